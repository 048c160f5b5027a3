"""Compile kernels with Numba, and keep them on disk for every process to share.

This builds on classes that are private to Numba, which is why pyproject.toml caps its version.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType

from filelock import FileLock
from numba import types
from numba.core.base import BaseContext
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.typing import Signature

from graphinf.runtime.compile_ahead import compiling
from graphinf.runtime.kernel_key import Compilable, Options, is_kernel, kernel_key
from graphinf.runtime.pipeline import Pipeline

_SHARED_OPTIONS: Options = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_LONGEST_WAIT_SECONDS = 60
# Several Pythons may share a folder.
_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}{getattr(sys, 'abiflags', '')}"


class Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """A kernel's compiled forms, one for each set of argument types."""

    def __init__(self, kernel: Compilable, *, for_python: bool) -> None:
        """What only other kernels call needs no code to unpack Python's objects, which is slow to compile."""
        function = kernel.py_func
        copy = FunctionType(
            function.__code__, {**function.__globals__}, function.__name__, function.__defaults__
        )
        # Numba names the machine code's symbols after this, and two different ones must never share a name.
        copy.__qualname__ = f"{_keyed_name(kernel)}.{'outer' if for_python else 'inner'}"
        options = {**kernel.targetoptions, **_SHARED_OPTIONS, "no_cpython_wrapper": not for_python}
        super().__init__(copy, targetoptions=options, pipeline_class=Pipeline)
        self._compiler.compile = compiling(function)(self._compiler.compile)
        # No folder may be able to hold the cache, as in a read-only container.
        with suppress(RuntimeError):
            self._cache = _Cache(copy)

    @property
    def can_be_kept(self) -> bool:
        """Whether some folder can hold the code."""
        return isinstance(self._cache, _Cache)

    @property
    def is_compiled(self) -> bool:
        """Whether the code is in memory or on disk."""
        return bool(self.overloads) or (self.can_be_kept and self._cache.exists())

    def get_call_template(self, arguments: tuple[types.Type, ...], named: dict[str, types.Type]) -> object:
        """Numba would compile a kernel once more for each integer constant that it is called with."""
        general = [
            types.unliteral(each) if isinstance(each, types.IntegerLiteral) else each for each in arguments
        ]
        return super().get_call_template(general, named)

    def typeof_pyval(self, value: object) -> types.Type:
        return _with_any_strides(super().typeof_pyval(value))

    def compile(self, signature: Signature) -> object:
        # Always in this order, so that no two threads wait for each other.
        with global_compiler_lock, self._turn():
            return super().compile(signature)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Wait for a process that is compiling this kernel. Two that saved it at once could mix up its files."""
        with ExitStack() as stack:
            if self.can_be_kept:
                with suppress(OSError, NotImplementedError):
                    stack.enter_context(FileLock(self._cache.lock_file, _LONGEST_WAIT_SECONDS))
            yield


def _with_any_strides(given: types.Type) -> types.Type:
    """Weights of 1 are one number, repeated. Let the code for those serve a named tuple's real weights too."""
    if not isinstance(given, types.NamedTuple):
        return given
    fields = [
        each.copy(layout="A")
        if isinstance(each, types.Array) and not each.mutable and each.dtype in (types.float64, types.int64)
        else _with_any_strides(each)
        for each in given
    ]
    return types.NamedTuple(fields, given.instance_class)


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, for which a file that is damaged, or cannot be written, only costs compiling again."""

    def __init__(self, function: FunctionType) -> None:
        super().__init__(function)
        self._source = Path(function.__code__.co_filename)
        self._package_prefix = function.__module__.removesuffix(self._source.stem)
        # Numba's own name has the line's number, and its stamp changes with any edit of the file.
        name = f"{self._source.stem}.{function.__qualname__}.{_PYTHON}"
        self.lock_file = Path(self.cache_path, f"{name}.nbl")
        self._cache_file = IndexDataCacheFile(self.cache_path, name, name)
        # Numba passes over a folder that it cannot write to, though an image or an administrator may have filled it.
        beside = self._source.parent / "__pycache__"
        self._shipped = None if os.access(beside, os.W_OK) else IndexDataCacheFile(beside, name, name)

    def exists(self) -> bool:
        indexes = (self._cache_file, self._shipped)
        return any(Path(each._index_path).exists() for each in indexes if each is not None)

    def load_overload(self, signature: Signature, context: BaseContext) -> CompileResult | None:
        try:
            # Numba's own method first imports all that compiling would need: 0.3 s and 25 MB.
            rtsys.initialize(context)
            found = self._load_overload(signature, context)
            return self._load_shipped(signature, context) if found is None else found
        except Exception:
            # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def _load_shipped(self, signature: Signature, context: BaseContext) -> CompileResult | None:
        if self._shipped is None:
            return None
        found = self._shipped.load(self._index_key(signature, context.codegen()))
        return None if found is None else self._impl.rebuild(context, found)

    def save_overload(self, signature: Signature, result: CompileResult) -> None:
        with suppress(OSError):
            self._remove_stale_files()
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, result)

    def _remove_stale_files(self) -> None:
        """Only a process that compiles does this, so that one that merely loads starts sooner."""
        for path in Path(self.cache_path).glob(f"*.{_PYTHON}.*nb[icl]"):
            if self._is_stale(path.name):
                path.unlink(missing_ok=True)

    def _is_stale(self, file_name: str) -> bool:
        stem, kernel_name, key, *_ = file_name.split(".")
        module = sys.modules.get(self._package_prefix + stem)
        if module is None:
            return not self._source.with_stem(stem).exists()
        kernel = vars(module).get(kernel_name)
        return not is_kernel(kernel) or _keyed_name(kernel) != f"{kernel_name}.{key}"


@cache
def _generators_digest() -> str:
    """These files shape the machine code, though no kernel calls a function of theirs by name."""
    texts = (
        Path(__file__).with_stem(stem).read_bytes() for stem in ("pipeline", "new_arrays", "prefetching")
    )
    return hashlib.sha256(b"".join(texts)).hexdigest()


def _keyed_name(kernel: Compilable) -> str:
    return f"{kernel.py_func.__name__}.{kernel_key(kernel, {**_SHARED_OPTIONS, 'generators': _generators_digest()})}"
