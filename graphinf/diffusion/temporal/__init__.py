"""Spread that follows the order of contacts: tracing, and simulating."""
