"""Sentences and tables, as a terminal and a notebook show them."""
