"""Seed sets: the methods that choose them, and the simulation that measures them."""
