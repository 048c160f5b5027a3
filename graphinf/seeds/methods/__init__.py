"""One module for each seed method or small family."""
