"""Paths, archives and workbooks to the bytes or cells of each file."""
