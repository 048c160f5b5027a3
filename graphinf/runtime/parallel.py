"""Run a kernel over chunks, on threads or on a Dask cluster, with progress and prompt Ctrl-C."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from graphinf.runtime.context import holding
from graphinf.runtime.errors import check_count
from graphinf.runtime.progress import progress_bar

Item = TypeVar("Item")
Result = TypeVar("Result")

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class _Settings:
    workers: int | None = None
    cluster: Any = None
    check: Callable[[], None] | None = None
    seats: threading.Semaphore | None = None
    """Where two calls share the workers, a thread holds one of these while it works."""


_settings: ContextVar[_Settings] = ContextVar("graphinf.runtime.parallel", default=_Settings())  # noqa: B039


@contextmanager
def running(
    workers: int | None = None, scheduler: Any = None, *, check: Callable[[], None] | None = None
) -> Iterator[None]:
    """Say where the chunked work inside this block runs. What is not given stays as it was.

    `scheduler` is a Dask scheduler's address or a `distributed.Client`. `check` is called while waiting
    for chunks, and ends the work by raising.
    """
    if workers is not None:
        check_count("workers", workers)
    outer = _settings.get()
    with ExitStack() as stack:
        inner = replace(outer, workers=workers or outer.workers, check=check or outer.check)
        if scheduler is not None:
            from graphinf.runtime.cluster import connect_cluster

            inner = replace(inner, cluster=stack.enter_context(connect_cluster(scheduler)))
        stack.enter_context(holding(_settings, inner))
        yield


def worker_count() -> int:
    """Return how many threads may work at once on this machine."""
    if chosen := _settings.get().workers:
        return chosen
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def checkpoint() -> None:
    """Let the enclosing `running(check=...)` end the work. Long loops outside `map_chunks` call this."""
    if check := _settings.get().check:
        check()


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """Start what mostly waits, such as a query. If the caller fails first, nothing waits for it."""
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(copy_context().run, work)
    finally:
        pool.shutdown(wait=False)


def pause(seconds: float) -> None:
    """Sleep, unless the enclosing run is ended meanwhile."""
    until = time.monotonic() + seconds
    while (left := until - time.monotonic()) > 0:
        checkpoint()
        time.sleep(min(left, _POLL_SECONDS))


def interruptibly(call: Callable[[], Result]) -> Result:
    """Wait for a long call, with checkpoints. If one of them or a signal ends the wait, the call is left behind."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name="graphinf-call", daemon=True).start()
    while not wait([future], _POLL_SECONDS).done:
        checkpoint()
    return future.result()


def spans(total: int, size: int) -> list[tuple[int, int]]:
    """Cut range(total) into (start, stop) pairs of at most `size`."""
    size = max(1, size)
    return [(start, min(start + size, total)) for start in range(0, total, size)]


def map_chunks(
    kernel: Callable[..., Result], shared: tuple[Any, ...], chunks: Sequence[tuple[Any, ...]], label: str
) -> Iterator[Result]:
    """Yield `kernel(*shared, *chunk)` for each chunk, in order, holding only a few results at a time.

    A kernel returns its result and never writes to `shared`, since it may run on another machine, or twice.
    Chunks must not depend on the number of workers where that could change a sum's rounding. Keep each
    under about half a second: that is how long Ctrl-C takes.
    """
    cluster = _settings.get().cluster
    if cluster is not None:
        results = cluster.map_chunks(kernel, shared, chunks, checkpoint)
    else:
        results = _on_threads(kernel, shared, chunks)
    with closing(results), progress_bar(label, len(chunks)) as advance:
        for result in results:
            advance(1)
            yield result


def map_on_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Return `function(item)` for each item. This is for short work on arrays, not worth sending to a cluster."""
    return list(_on_threads(function, (), [(item,) for item in items]))


def _on_threads(
    kernel: Callable[..., Result], shared: tuple[Any, ...], chunks: Sequence[tuple[Any, ...]]
) -> Generator[Result, None, None]:
    if len(chunks) == 1:
        checkpoint()
        yield kernel(*shared, *chunks[0])
        return
    workers = worker_count()
    pool = ThreadPoolExecutor(workers, thread_name_prefix="graphinf")
    submitted = (pool.submit(copy_context().run, _seated, kernel, *shared, *chunk) for chunk in chunks)
    try:
        pending: deque[Future[Result]] = deque(islice(submitted, 4 * workers))
        while pending:
            checkpoint()
            if _is_done_soon(pending[0]):
                pending.extend(islice(submitted, 1))
                yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _seated(call: Callable[..., Result], *arguments: Any) -> Result:
    with _settings.get().seats or nullcontext():
        return call(*arguments)


def _is_done_soon(future: Future[Any]) -> bool:
    """Wait a little, and leave the seat to others meanwhile. Windows cannot interrupt a wait with no limit."""
    with ExitStack() as stack:
        if not future.done() and (seats := _settings.get().seats):
            seats.release()
            stack.callback(seats.acquire)
        return bool(wait([future], _POLL_SECONDS).done)


def side_by_side(work: Callable[[], Result], other_work: Callable[[], object]) -> Result:
    """Do both, and return what the first gives. They share the workers, so each fills the other's gaps."""
    settings, workers = _settings.get(), worker_count()
    if workers == 1 or settings.cluster is not None:
        result = work()
        other_work()
        return result
    seats = threading.Semaphore(workers)
    with holding(_settings, replace(settings, seats=seats)), closing(Background()) as background, seats:
        finish = background.start(partial(_seated, other_work))
        result = work()
        finish()
        return result


def consume_alongside(items: Iterable[Item], consume: Callable[[Item], object]) -> None:
    """Call `consume` on each item in turn, while this thread makes the next. A lone item starts no thread."""
    items = iter(items)
    for item in islice(items, None if worker_count() == 1 else 1):
        consume(item)
    with closing(Background()) as background:
        finish: Callable[[], object] = checkpoint
        for item in items:
            finish()
            finish = background.start(partial(consume, item))
        finish()


class Background:
    """Calls that run one after another beside this thread, under its settings, until `close`."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1, thread_name_prefix="graphinf-background")
        self._ended = threading.Event()

    def start(self, call: Callable[[], Result]) -> Callable[[], Result]:
        """Return the function that waits for the call's result."""
        future = self._pool.submit(copy_context().run, self._run, call)

        def result() -> Result:
            while not _is_done_soon(future):
                checkpoint()
            return future.result()

        return result

    def _run(self, call: Callable[[], Result]) -> Result:
        def check() -> None:
            if self._ended.is_set():
                raise CancelledError

        with running(check=check):
            checkpoint()
            return call()

    def close(self) -> None:
        """End the present call at its next checkpoint, and wait for that."""
        self._ended.set()
        self._pool.shutdown(cancel_futures=True)
