"""Seed sets."""
