"""The web server around the pages: identity, guards, uploads and caches."""
