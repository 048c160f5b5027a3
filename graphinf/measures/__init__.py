"""One module per measure or small family, and the catalogue."""
