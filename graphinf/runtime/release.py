"""Which release of graphinf this is."""

DISTRIBUTION = "graphinf-neo4j"


def version() -> str:
    import importlib.metadata

    return importlib.metadata.version(DISTRIBUTION)
