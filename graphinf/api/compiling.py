"""Compile every kernel beforehand."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from subprocess import Popen

from graphinf.api.exercises import EVERYTHING
from graphinf.runtime import ExternalError, progress_bar, running
from graphinf.runtime.compile_ahead import helpers
from graphinf.runtime.jit import dispatcher_of
from graphinf.runtime.parallel import worker_count
from graphinf.runtime.rng import bits


def compile_kernels(*, workers: int | None = None) -> None:
    """Compile every algorithm now, so that no later call waits for that. The code is kept on disk until an upgrade.

    Parameters:
        workers: The most processes to use; by default, one for each core.

    Returns:
        Nothing.

    Raises:
        ExternalError: No folder can keep the code, or a compiling process failed.

    Examples:
        >>> gi.compile_kernels() is None
        True
    """
    if not dispatcher_of(bits).can_be_kept:
        raise ExternalError(
            "No folder can keep compiled code. Set NUMBA_CACHE_DIR to one that can be written to."
        )
    with (
        running(workers),
        progress_bar("Compiling", len(EVERYTHING)) as advance,
        ThreadPoolExecutor(len(EVERYTHING)) as pool,
        helpers(list(EVERYTHING), worker_count()) as started,
    ):
        list(pool.map(lambda helper: _follow(helper, advance), started))


def _follow(helper: "Popen[str]", advance: Callable[[float], None]) -> None:
    last_words = "It may have run out of memory."
    for line in map(str.strip, helper.stdout or ()):
        if line in EVERYTHING:
            advance(1)
        else:
            last_words = line
    if helper.wait():
        raise ExternalError(f"A process that was compiling failed. {last_words}")
