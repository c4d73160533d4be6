"""The Re-check page."""
