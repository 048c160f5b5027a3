"""Run a kernel as plain Python, for as long as that is quicker than compiling it."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

# About what it takes to compile a kernel.
SECONDS_PER_KERNEL = 0.8
_MOST_ELEMENTS = 20_000


class GaveUpError(Exception):
    """The call has left no trace, and is for the compiled kernel."""


class _ThisThread(threading.local):
    deadline: float | None = None


_thread = _ThisThread()


def suits(arguments: tuple[Any, ...]) -> bool:
    if os.environ.get("GRAPHINF_INTERPRET") == "0":
        return False
    return sum(array.size for array in _arrays(arguments)) <= _MOST_ELEMENTS


def is_running() -> bool:
    """Whether an interpreted kernel is the caller. This is also where one that takes too long is ended."""
    if _thread.deadline is not None and time.monotonic() > _thread.deadline:
        raise GaveUpError
    return _thread.deadline is not None


def run(function: Callable[..., Any], arguments: tuple[Any, ...], seconds: float) -> tuple[Any, float]:
    """Return the result, and the seconds that it took."""
    before = [(array, array.copy()) for array in _arrays(arguments) if array.flags.writeable]
    began = time.monotonic()
    _thread.deadline = began + seconds
    try:
        # Compiled code widens its integers, and divides by zero without a word.
        with np.errstate(all="raise", under="ignore"):
            return _as_numba_returns(function(*arguments)), time.monotonic() - began
    except (GaveUpError, ArithmeticError):
        for array, copy in before:
            np.copyto(array, copy)
        raise GaveUpError from None
    finally:
        _thread.deadline = None


def _arrays(value: Any) -> Iterator[NDArray[Any]]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from _arrays(item)


def _as_numba_returns(value: Any) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_numba_returns, value))
    return value.item() if isinstance(value, np.generic) else value
