"""What a result shows of itself, and how that is laid out for people."""
