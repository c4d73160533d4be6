"""The Overview page: the whole study on one screen."""
