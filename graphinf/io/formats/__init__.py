"""One module for each format of network file, named as the format is."""
