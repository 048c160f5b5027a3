"""Why one node scores as it does."""
