"""Times as people write them, for edges and logs alike, and the windows that select by them."""
