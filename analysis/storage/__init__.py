"""The data folder: each user's analyses, kept as JSON and arrays."""
