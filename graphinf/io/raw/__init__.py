"""From a path to plain bytes: archives, encodings, limits, and what kind of file they are."""
