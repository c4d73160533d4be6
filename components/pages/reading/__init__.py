"""The page on how the files were read, and its questions."""
