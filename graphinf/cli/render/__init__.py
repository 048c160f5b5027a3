"""From a result to standard output or a file."""
