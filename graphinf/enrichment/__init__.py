"""Runs that write scores: `enrich`, `write` and `clean`."""
