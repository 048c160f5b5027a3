"""A job: read, compute, write, record."""
