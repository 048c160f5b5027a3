"""Correlation, rankings against simulation, and network statistics."""
