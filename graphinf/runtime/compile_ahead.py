"""Say when kernels are being compiled, and let other processes compile those that will be needed next.

Numba compiles on one thread, so more cores take more processes. Each runs exercises, which are small jobs that call
the kernels, and leaves the compiled code on disk.
"""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from graphinf.runtime.notes import note
from graphinf.runtime.parallel import worker_count
from graphinf.runtime.progress import progress_bar
from graphinf.runtime.wording import in_caller_terms

# Each takes about 300 MB.
_MOST_HELPERS = 8
# A helper has one core, and idle BLAS threads would spin on the others.
_HELPERS_SETTINGS = {"GRAPHINF_INTERPRET": "0", "OPENBLAS_NUM_THREADS": "1"}

_on_next_compile: deque[Callable[[], None]] = deque()
_exercises_module: str


def take_exercises_from(module: str) -> None:
    """Name the module that helpers run. It calls every layer, so only the top of the package can know it."""
    global _exercises_module
    _exercises_module = module


def _announce() -> None:
    everything = in_caller_terms("graphinf compile", "graphinf.compile_kernels()")
    note(f"Compiling for this machine, which is needed only once. `{everything}` does it all beforehand.")


_on_next_compile.append(_announce)


@contextmanager
def compiling(function: Callable[..., Any]) -> Iterator[None]:
    """Wrap the compiling of a kernel that is not on disk."""
    while _on_next_compile:
        _on_next_compile.popleft()()
    with progress_bar(f"Compiling {function.__module__.rpartition('.')[2].replace('_', ' ')}", None):
        yield


def _start_helper(exercises: Sequence[str]) -> "subprocess.Popen[str]":
    """Start a process that prints each exercise's name once it is done."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", _exercises_module, *exercises],
        env=os.environ | _HELPERS_SETTINGS | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )


@contextmanager
def helpers(exercises: Sequence[str], cores: int) -> Iterator[list["subprocess.Popen[str]"]]:
    """Deal the exercises out. Those that are not done when the block ends are given up."""
    count = min(cores, len(exercises), _MOST_HELPERS)
    started = []
    try:
        for place in range(count):
            started.append(_start_helper(exercises[place::count]))
        yield started
    finally:
        for helper in started:
            with helper:
                helper.kill()


@contextmanager
def compiling_ahead(exercises: Sequence[str], *, at_once: bool = False) -> Iterator[None]:
    """If the block turns out to compile, or `at_once`, run these exercises on the other cores meanwhile."""
    spare_cores = worker_count() - 1
    with ExitStack() as stack:

        def start() -> None:
            # Without helpers, the block compiles for itself.
            with suppress(OSError):
                stack.enter_context(helpers(exercises, spare_cores))

        if at_once:
            start()
        else:
            _on_next_compile.append(start)
        try:
            yield
        finally:
            with suppress(ValueError):
                _on_next_compile.remove(start)
