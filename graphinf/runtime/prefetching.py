"""A hint for kernels that wait for memory: `prefetch(array, index)` starts fetching an item that will soon be read.

It changes no result. The index may lie outside the array, and in plain Python nothing happens.
"""

from functools import cached_property
from typing import Any

MOST_CACHED_NODES = 400_000
"""With fewer, a value for each node stays in the cache, and a loop of hints costs more than it saves."""


class _Prefetch:
    def __call__(self, array: Any, index: Any) -> None:
        return None

    @cached_property
    def _numba_type_(self) -> object:
        from llvmlite import ir
        from numba import types
        from numba.core.registry import cpu_target
        from numba.extending import intrinsic

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            array_type, index_type = signature.args
            array = context.make_array(array_type)(context, builder, arguments[0])
            index = context.cast(builder, arguments[1], index_type, types.intp)
            # Of a table, this is the row.
            offset = builder.mul(index, builder.extract_value(array.strides, 0))
            word, address = ir.IntType(32), ir.IntType(8).as_pointer()
            item = builder.gep(builder.bitcast(array.data, address), [offset])
            kind = ir.FunctionType(ir.VoidType(), [address, word, word, word])
            function = builder.module.declare_intrinsic("llvm.prefetch", [address], kind)
            # For reading, into every level of the cache, as data.
            builder.call(function, [item, word(0), word(3), word(1)])
            return context.get_dummy_value()

        def prefetch(context: Any, array: Any, index: Any) -> Any:
            return types.none(array, index), generate

        self._intrinsic = intrinsic(prefetch)
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(self._intrinsic)


prefetch = _Prefetch()
