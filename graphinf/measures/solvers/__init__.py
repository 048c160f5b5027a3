"""Algorithms that several measures share."""
