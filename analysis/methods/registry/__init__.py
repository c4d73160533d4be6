"""What every method has: its entry, settings, help, refusals and measured record."""
