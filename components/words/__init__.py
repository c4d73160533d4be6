"""The sentences that pages, reports and commands share."""
