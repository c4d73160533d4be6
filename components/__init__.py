"""What people see: pages, figures, reports and commands. No statistics are computed here."""
