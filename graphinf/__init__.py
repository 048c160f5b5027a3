"""Influence analytics for Neo4j: who spreads things furthest, and whom to seed.

The names in this namespace, which `__init__.pyi` lists, are the public interface; submodules are not.
Each is imported on first use, so that the command line starts at once.
"""

import importlib
from typing import Any

import lazy_loader

_import_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("graphinf.runtime.release").version()
    return _import_name(name)
