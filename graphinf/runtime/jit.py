"""The one way to compile a kernel, and the array types that kernels take."""

import hashlib
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

# Conversions inside kernels, where an integer of any width serves as an int.
int64 = cast(Callable[[Any], int], np.int64)
uint32 = cast(Callable[[Any], int], np.uint32)

_DECORATORS = re.compile(rb"\n@(?:kernel|inlined|subkernel)\b")
_IMPORTS = re.compile(rb"\nfrom graphinf\.([\w.]+) import")

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache the result on disk, and release the GIL while running."""
    return _compile(function)


def inlined(function: _Function) -> _Function:
    """Like `kernel`, for a small part of a hot loop: inlining spares the reference counts of its arrays."""
    return _compile(function, inline="always")


def subkernel(function: _Function) -> _Function:
    """Like `kernel`, for a small part of a hot loop that neither makes nor returns an array.

    Numba otherwise counts references to each array argument on each call, which can cost more than its work.
    """
    return _compile(function, _nrt=False, forceinline=True)


class _MendingCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, for which a file that is damaged, or cannot be written, only costs compiling again."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, result)


def _compile(function: _Function, **options: str | bool) -> _Function:
    options |= {"nogil": True, "error_model": "numpy"}
    # Numba notices a change only in a kernel's own file, though what it calls is compiled into it.
    # It names the cache's files after the function, so the digest of all the sources goes into that name.
    name = function.__qualname__
    function.__qualname__ = f"{name}.{_sources_digest()}"
    compiled = numba.njit(**options)(function)
    # No folder may be able to hold the cache, as in a read-only container.
    with suppress(RuntimeError):
        compiled._cache = _MendingCache(function)
        _remove_stale_files(compiled.stats.cache_path)
    function.__qualname__ = compiled.__qualname__ = name
    return cast(_Function, compiled)


@cache
def _sources_digest() -> str:
    """Digest the files that hold kernels, and all of ours that they import in turn."""
    root = Path(__file__).parents[1]
    texts = {_module(path.relative_to(root)): path.read_bytes() for path in root.rglob("*.py")}
    modules = [name for name, text in sorted(texts.items()) if _DECORATORS.search(text)]
    for module in modules:
        imported = dict.fromkeys(name.decode() for name in _IMPORTS.findall(texts[module]))
        modules.extend(name for name in imported if name in texts and name not in modules)
    return hashlib.sha256(b"".join(texts[module] for module in modules)).hexdigest()[:12]


def _module(path: Path) -> str:
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


@cache
def _remove_stale_files(folder: str) -> None:
    for path in Path(folder).glob("*.nb[ic]"):
        if _sources_digest() not in path.name:
            with suppress(OSError):
                path.unlink()
