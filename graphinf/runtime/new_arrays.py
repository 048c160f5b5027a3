"""`np.empty`, `np.zeros` and `np.full` for kernels. Numba's own compile several functions for each type of array."""

from types import ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing.npydecl import parse_dtype, parse_shape
from numba.extending import lower_builtin, type_callable
from numba.np.arrayobj import _empty_nd_impl, _parse_empty_args, store_item


def _type_blank(shape: Any, dtype: Any = None) -> types.Array | None:
    return _type_full(shape, types.float64, dtype)


def _type_full(shape: Any, fill_value: Any, dtype: Any = None) -> types.Array | None:
    item = types.unliteral(fill_value) if dtype is None else parse_dtype(dtype)
    dimensions = parse_shape(shape)
    return None if item is None or dimensions is None else types.Array(item, dimensions, "C")


def _allocate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _empty_nd_impl(context, builder, *_parse_empty_args(context, builder, signature, arguments))


def _empty(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _allocate(context, builder, signature, arguments)._getvalue()


def _zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = _allocate(context, builder, signature, arguments)
    cgutils.memset(builder, array.data, builder.mul(array.itemsize, array.nitems), 0)
    return array._getvalue()


def _full(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = _allocate(context, builder, signature, arguments)
    value = context.cast(builder, arguments[1], signature.args[1], signature.return_type.dtype)
    with cgutils.for_range(builder, array.nitems) as loop:
        store_item(context, builder, signature.return_type, value, builder.gep(array.data, [loop.index]))
    return array._getvalue()


def _declared(generate: Any, typer: Any) -> Any:
    """The function that generates the code also stands for it in a kernel."""
    type_callable(generate)(lambda _context: typer)
    return lower_builtin(generate, types.VarArg(types.Any))(generate)


numpy_for_kernels = ModuleType("numpy")
vars(numpy_for_kernels).update(
    vars(np),
    empty=_declared(_empty, _type_blank),
    zeros=_declared(_zeros, _type_blank),
    full=_declared(_full, _type_full),
)
