"""Influence analytics for Neo4j: who spreads things furthest, and whom to seed.

The names in this namespace are the public interface; submodules are not. Each measure is here as a
function of its name. Everything is imported on first use, so that the command line starts at once.
"""

import importlib.util
from typing import Any

_HOMES = {
    "ExternalError": "errors",
    "Graph": "graph",
    "GraphinfError": "errors",
    "InputError": "errors",
    "compare": "evaluation.comparison",
    "connect": "enrichment.database",
    "evaluate": "evaluation.against_spread",
    "plot": "report.figures",
    "rank": "measures.scoring",
    "read": "io.reading",
    "select_seeds": "selection.selecting",
    "spread": "diffusion.spreading",
    "stats": "evaluation.statistics",
    "write": "io.writing",
    "write_report": "report.page",
}


def _measure_functions() -> dict[str, Any]:
    catalogue = importlib.import_module("graphinf.measures.registry")
    return dict(catalogue.MEASURES.entries and catalogue.PUBLIC_FUNCTIONS)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"graphinf.{_HOMES[name]}"), name)
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("graphinf-neo4j")
    if name == "__all__":
        return sorted([*_HOMES, *_measure_functions()])
    # `from graphinf import cli` asks here before it imports the submodule.
    is_submodule = name.isidentifier() and importlib.util.find_spec(f"graphinf.{name}")
    if not (name.startswith("_") or is_submodule) and name in _measure_functions():
        return _measure_functions()[name]
    raise AttributeError(f"module 'graphinf' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
