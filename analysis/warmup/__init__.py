"""From replication output to a warm-up, and the verdict on any warm-up."""
