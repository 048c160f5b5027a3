"""One module for each way to choose what to block."""
