"""The one way to compile a kernel, and the array types that kernels take."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

# Conversions inside kernels, where an integer of any width serves as an int.
int64 = cast(Callable[[Any], int], np.int64)
uint32 = cast(Callable[[Any], int], np.uint32)

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache the result on disk, and release the GIL while running."""
    return _compile(function)


def inlined(function: _Function) -> _Function:
    """Like `kernel`, for a small step in a hot loop: inlining spares the reference counts of its arrays."""
    return _compile(function, inline="always")


def subkernel(function: _Function) -> _Function:
    """Like `kernel`, for a step in a hot loop that neither makes nor returns an array.

    Numba otherwise counts references to each array argument on each call, which can cost more than the step.
    """
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: _Function, **options: str | bool) -> _Function:
    try:
        compiled = numba.njit(nogil=True, cache=True, error_model="numpy", **options)(function)
    except RuntimeError:
        # No folder can hold the cache, as in a read-only container.
        compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    return cast(_Function, compiled)
