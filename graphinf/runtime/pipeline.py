"""Numba's compiler, less the work that no kernel needs. Like `compiler.py`, this builds on Numba's private classes."""

from types import FunctionType
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.functions import BaseFunction

# How Numba's symbols begin.
_WRAPPER, _ENVIRONMENT = "_ZN7cpython", "_ZN08NumbaEnv"

_find_call_type = BaseFunction.get_call_type
_call_types: dict[tuple[Any, ...], tuple[BaseFunction, Any]] = {}


class Pipeline(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: FunctionType) -> Any:
        """The function's globals must be a copy of its module's."""
        # This loads much that a process needs only if it compiles.
        from graphinf.runtime.new_arrays import numpy_for_kernels

        self.state.targetctx.refresh()
        function.__globals__["np"] = numpy_for_kernels
        # No other thread compiles meanwhile, since Numba holds its lock.
        functions: Any = BaseFunction
        before, functions.get_call_type = functions.get_call_type, _remembered_call_type
        try:
            return super().compile_extra(function)
        finally:
            functions.get_call_type = before

    def define_pipelines(self) -> Any:
        kind = _ForKernels if self.state.flags.no_cpython_wrapper else _ForPython
        self.state.library = kind(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()


def _remembered_call_type(function: BaseFunction, context: object, given: Any, named: Any) -> Any:
    """Numba tries dozens of templates for each `+`, `<` or index, whenever it looks at one."""
    if named or getattr(function.typing_key, "__module__", None) not in ("_operator", "builtins"):
        return _find_call_type(function, context, given, named)
    key = (id(function), *given)
    if key not in _call_types:
        found = _find_call_type(function, context, given, named)
        # Code that returns an array depends on whether its caller counts references.
        if found is None or not isinstance(found.return_type, types.Number | types.Boolean | types.NoneType):
            return found
        # Keeping the function keeps its id unique.
        _call_types[key] = function, found
    return _call_types[key][1]


class _ForPython(JITCodeLibrary):  # type: ignore[misc]
    def add_ir_module(self, module: ir.Module) -> None:
        """The wrapper that unpacks Python's objects is long, and runs too seldom to be worth optimising."""
        for function in module.functions:
            if function.name.startswith(_WRAPPER):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


class _ForKernels(JITCodeLibrary):  # type: ignore[misc]
    """Each caller optimises and translates its own copy of this code, so doing that here too would be wasted."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True
        names = [each.name for each in self._get_module_for_linking().global_variables]
        # All that is loaded is a slot for each pointer that Numba will store.
        slots = self._codegen._create_empty_module(self.name)
        for name in filter(lambda name: name.startswith(_ENVIRONMENT), names):
            slot = ir.GlobalVariable(slots, ir.IntType(8).as_pointer(), name)
            slot.linkage, slot.initializer = "common", slot.value_type(None)
        self._final_module = binding.parse_assembly(str(slots))
        super()._finalize_final_module()
