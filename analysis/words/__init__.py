"""Numbers, times and notes as people say them."""
