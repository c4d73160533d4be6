"""What follows from a warm-up: estimates, comparisons and plans."""
