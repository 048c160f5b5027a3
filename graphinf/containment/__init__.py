"""Stopping a spread: whom to block, which ties to cut, and where to watch."""
