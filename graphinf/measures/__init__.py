"""One module for each measure or small family, and what finds and runs them."""
