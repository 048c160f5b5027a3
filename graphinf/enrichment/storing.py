"""Where `api/verbs.py` finds `store_values`. `Analysis.store` does the same."""

from graphinf.db.scores.storing import store_values

__all__ = ["store_values"]
