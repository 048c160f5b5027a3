"""The five papers' experiments, rerun. `python -m experiments` writes docs/papers.md."""
