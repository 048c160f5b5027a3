"""The one way to declare a kernel, and the array types that kernels take. Numba is imported when one is compiled."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from graphinf.runtime import interpreter

if TYPE_CHECKING:
    from graphinf.runtime.compiler import Dispatcher

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

# Conversions inside kernels, where an integer of any width serves as an int.
int64 = cast(Callable[[Any], int], np.int64)
uint32 = cast(Callable[[Any], int], np.uint32)

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache the result on disk, and release the GIL while running."""
    return cast(_Function, Kernel(function))


def inlined(function: _Function) -> _Function:
    """Like `kernel`, for a small part of a hot loop: inlining spares the reference counts of its arrays."""
    return cast(_Function, Kernel(function, inline="always"))


def subkernel(function: _Function) -> _Function:
    """Like `kernel`, for a small part of a hot loop that neither makes nor returns an array.

    Numba otherwise counts references to each array argument on each call, which can cost more than its work.
    """
    return cast(_Function, Kernel(function, _nrt=False, forceinline=True))


def interpretable(function: _Function) -> _Function:
    """Mark a kernel whose bytes are the same in plain Python, so that a small input need not wait for a compiler.

    It must not sum arrays of floats, which NumPy does in another order, nor shift a narrow integer.
    """
    cast(Kernel, function).seconds_to_interpret = interpreter.SECONDS_PER_KERNEL
    return function


def dispatcher_of(function: Callable[..., object]) -> "Dispatcher":
    """What compiles a kernel, and knows whether it has. Asking for it imports Numba."""
    return cast(Kernel, function).compiled


class Kernel:
    """A function over arrays. `py_func`, `targetoptions` and `_numba_type_` let other kernels call it."""

    _numba_is_loaded: ClassVar[bool] = False

    def __init__(self, function: Callable[..., Any], **options: str | bool) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self.targetoptions = options
        self.seconds_to_interpret = 0.0

    def __call__(self, *arguments: Any) -> Any:
        if interpreter.is_running():
            return self.py_func(*arguments)
        if self.seconds_to_interpret > 0 and interpreter.suits(arguments) and not self._is_at_hand():
            try:
                result, seconds = interpreter.run(self.py_func, arguments, self.seconds_to_interpret)
            except interpreter.GaveUpError:
                self.seconds_to_interpret = 0
            else:
                self.seconds_to_interpret -= seconds
                return result
        return self.compiled(*arguments)

    def _is_at_hand(self) -> bool:
        """Once Numba is loaded, fetching compiled code takes less time than interpreting."""
        return Kernel._numba_is_loaded and self.compiled.is_compiled

    @cached_property
    def compiled(self) -> "Dispatcher":
        from graphinf.runtime.compiler import Dispatcher

        Kernel._numba_is_loaded = True
        return Dispatcher(self, for_python=True)

    @cached_property
    def _numba_type_(self) -> object:
        from graphinf.runtime.compiler import Dispatcher

        # The type holds its dispatcher only weakly.
        self._for_kernels = Dispatcher(self, for_python=False)
        return self._for_kernels._numba_type_

    def __reduce__(self) -> str:
        return self.py_func.__qualname__
