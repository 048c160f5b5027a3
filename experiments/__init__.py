"""The five papers' experiments, rerun. `python -m experiments` writes experiments/README.md."""
