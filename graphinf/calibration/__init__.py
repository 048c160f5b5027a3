"""Models and rankings against a log of what really spread."""
