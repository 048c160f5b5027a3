"""One module for each model that a spec can name."""
