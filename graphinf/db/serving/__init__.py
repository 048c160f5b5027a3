"""Answer an application's questions from the stored scores."""
