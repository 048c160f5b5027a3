"""The key of a kernel's compiled code: a digest of all that is compiled into it, and of nothing else.

Numba's own cache watches a kernel's file, so it misses a change in a callee elsewhere and minds one in a neighbour.
"""

import dis
import hashlib
from collections.abc import Callable, Hashable, Iterator, Mapping
from enum import Enum, EnumType
from functools import cache
from types import CodeType, ModuleType
from typing import NamedTuple, Protocol, TypeAlias, TypeGuard, get_args, get_type_hints

import numpy as np

Options: TypeAlias = Mapping[str, str | bool]


class Compilable(Hashable, Protocol):
    @property
    def py_func(self) -> Callable[..., object]: ...

    @property
    def targetoptions(self) -> Options: ...


def is_kernel(value: object) -> TypeGuard[Compilable]:
    return "py_func" in getattr(value, "__dict__", ())


def kernel_key(kernel: Compilable, shared_options: Options) -> str:
    reached = [kernel]
    for each in reached:
        reached.extend(callee for callee in _summary(each).callees if callee not in reached)
    texts = [repr(sorted(shared_options.items())), *(_summary(each).text for each in reached)]
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:12]


class _Summary(NamedTuple):
    """One kernel, with its callees by name only."""

    text: str
    callees: list[Compilable]


@cache
def _summary(kernel: Compilable) -> _Summary:
    function = kernel.py_func
    used = list(_globals_used(function.__code__, function.__globals__))
    # Only the annotations tell which tuples a kernel is given, and it finds their fields by position.
    given = _our_types(tuple(get_type_hints(function).values()))
    options = sorted(kernel.targetoptions.items())
    parts = (kernel, function.__code__, function.__defaults__, options, used, given)
    return _Summary(_describe(parts), [each for each in used if is_kernel(each)])


@cache
def _instructions(code: CodeType) -> list[dis.Instruction]:
    return list(dis.get_instructions(code))


def _globals_used(code: CodeType, namespace: Mapping[str, object]) -> Iterator[object]:
    """Each global that the code reads. For `module.name`, that is the module and then the attribute."""
    loaded: object = None
    for instruction in _instructions(code):
        if instruction.opname == "LOAD_GLOBAL" and instruction.argval in namespace:
            loaded = namespace[instruction.argval]
            yield loaded
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(loaded, ModuleType):
            loaded = getattr(loaded, instruction.argval)
            yield loaded
        elif instruction.opname != "EXTENDED_ARG":
            loaded = None
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_used(constant, namespace)


def _our_types(annotations: tuple[object, ...]) -> list[type]:
    """The enums and named tuples that these annotations mention."""
    found: list[type] = []
    for annotation in annotations:
        if isinstance(annotation, type) and issubclass(annotation, Enum | tuple):
            found.append(annotation)
        found += _our_types(get_args(annotation))
    return found


def _describe(value: object) -> str:
    """The same text in every process, so with no address, path or line number, and no order of a set."""
    if is_kernel(value):
        return _name(value.py_func)
    if isinstance(value, CodeType):
        return _describe_code(value)
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, type):
        return _describe_type(value)
    if isinstance(value, Enum):
        return f"{_describe_type(type(value))}.{value.name}"
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    if isinstance(value, np.generic):
        return f"{value.dtype}({value.item()!r})"
    if isinstance(value, frozenset):
        return repr(sorted(map(_describe, value)))
    if isinstance(value, tuple | list):
        return f"{_describe_type(type(value))}({', '.join(map(_describe, value))})"
    return _name(value) if callable(value) else repr(value)


def _describe_code(code: CodeType) -> str:
    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    # The docstring is a constant too, but no instruction loads it.
    loads = {each.arg for each in _instructions(code) if each.opcode in dis.hasconst}
    constants = [constant for place, constant in enumerate(code.co_consts) if place in loads]
    return _describe((code.co_code, code.co_exceptiontable, arguments, code.co_names, constants))


@cache
def _describe_type(kind: type) -> str:
    if isinstance(kind, EnumType):
        members: Mapping[str, Enum] = kind.__members__
        values = [(name, member.value) for name, member in members.items()]
        return _name(kind) + _describe((kind.__bases__, values))
    if hasattr(kind, "_fields") and hasattr(kind, "_field_defaults"):
        inner = _our_types(tuple(get_type_hints(kind).values()))
        return _name(kind) + _describe((kind._fields, list(kind._field_defaults.items()), inner))
    return _name(kind)


def _name(value: object) -> str:
    return f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', type(value).__name__)}"
