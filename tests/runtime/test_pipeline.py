"""What the compiler leaves out changes no result."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numba.core.types.functions import BaseFunction

from graphinf.runtime import pipeline
from graphinf.runtime.compiler import Dispatcher
from graphinf.runtime.jit import Kernel


def uncached(function):
    """A kernel's key does not cover the compiler."""
    dispatcher = Dispatcher(Kernel(function), for_python=True)
    dispatcher._cache.disable()
    return dispatcher


def _new_arrays(rows, columns, value):
    # What is freed here would show through in an array that was not filled.
    np.full((rows, columns), -1)
    return (
        np.zeros((rows, columns)),
        np.zeros(rows, dtype=np.uint8),
        np.full((rows, columns), value),
        np.full(columns, value, np.float32),
        np.full(rows, True),
        np.empty((rows, 0), np.int32),
    )


_compiled_arrays = uncached(_new_arrays)


@given(st.integers(0, 40), st.integers(0, 5), st.integers(-9, 9))
def test_a_kernels_new_arrays_are_numpys(rows, columns, value):
    made, plain = _compiled_arrays(rows, columns, value), _new_arrays(rows, columns, value)
    assert [(each.dtype, each.shape, each.tolist()) for each in made] == [
        (each.dtype, each.shape, each.tolist()) for each in plain
    ]


def _sum(one, other):
    return one + other


def test_an_operator_is_typed_by_its_arguments_and_numba_is_left_as_it_was():
    add = uncached(_sum)
    assert [repr(add(*pair)) for pair in [(1, 2), (1, 2.5)]] == ["3", "3.5"]
    assert BaseFunction.get_call_type is pipeline._find_call_type
