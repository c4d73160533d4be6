"""Text and sheets to tables: their separator, their header, their blocks and their orientation."""
