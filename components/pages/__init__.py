"""One module per page: its layout and its short callbacks, side by side."""
