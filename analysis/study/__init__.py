"""The saved decision: its format, signing and verification."""
