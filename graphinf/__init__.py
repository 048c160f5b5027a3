"""Influence analytics for Neo4j: who spreads things furthest, and whom to seed.

The names in this namespace, which `__init__.pyi` lists, are the public interface; submodules are not.
Each is imported on first use, so that the command line starts at once.
"""

import importlib
from typing import Any

import lazy_loader

from graphinf.runtime import compile_ahead as _compile_ahead

_import_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_compile_ahead.take_exercises_from("graphinf.api.exercises")


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("graphinf.runtime.release").version()
    return _import_name(name)
