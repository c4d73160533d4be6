"""Files with a structure of their own to tables, with the roles that the format declares."""
