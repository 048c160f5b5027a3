"""Scores as node properties: writing them, and telling them from others' values."""
