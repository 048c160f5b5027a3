"""Which release of graphinf this is."""

from functools import cache

DISTRIBUTION = "graphinf-neo4j"


@cache
def version() -> str:
    import importlib.metadata

    return importlib.metadata.version(DISTRIBUTION)
