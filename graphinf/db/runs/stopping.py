"""Ending a run from outside: by SIGTERM, or at its time limit.

Both raise `Stopped` in the main thread through a signal, which also breaks a wait on a socket. In another thread,
or where the application handles SIGTERM itself, a run stops at its next checkpoint instead, and its transactions
are ended so that it gets there.
"""

import _thread
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, Self

from graphinf.runtime import ExternalError

# Tidying up can hang too, on a network that has gone silent; each step of it gets this long.
_SECONDS_TO_TIDY = 5.0
_POLL_SECONDS = 0.05
_SECONDS_BETWEEN_ENDINGS = 0.5


class Stopped(SystemExit):
    """Not an Exception, so that no library takes it for an error to handle. It exits as SIGTERM does."""

    def __init__(self) -> None:
        super().__init__(128 + signal.SIGTERM)


def exit_on_sigterm(_number: int, _frame: Any) -> None:
    """A handler for the time between runs, which a run replaces with its own."""
    raise SystemExit(0)


def _stop(_number: int, _frame: Any) -> None:
    raise Stopped


def _may_handle_sigterm() -> bool:
    unhandled = signal.getsignal(signal.SIGTERM) in (signal.SIG_DFL, exit_on_sigterm, _stop)
    return unhandled and threading.current_thread() is threading.main_thread()


@contextmanager
def stopped_by_sigterm() -> Iterator[None]:
    """Let SIGTERM interrupt a run also before it is supervised, as while it connects."""
    with ExitStack() as stack:
        if _may_handle_sigterm():
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, _stop))
        yield


class Stopper:
    def __init__(self, time_limit: float | None, end_transactions: Callable[[], None]) -> None:
        self._end_transactions = end_transactions
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self._ended = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="graphinf-stopper", daemon=True)
        self._outer_handler: Any = None
        self._own_signal = False
        self._raised_at: float | None = None
        self.terminated = False

    def __enter__(self) -> Self:
        if _may_handle_sigterm():
            self._outer_handler = signal.signal(signal.SIGTERM, self._on_signal)
            self._watcher.start()
        elif self._deadline is not None:
            threading.Thread(target=self._watch_without_signals, name="graphinf-stopper", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        if self._outer_handler is not None:
            self._watcher.join()
            signal.signal(signal.SIGTERM, self._outer_handler)

    def check(self) -> None:
        if self._due():
            self._raised_at = time.monotonic()
            raise Stopped

    def spare(self) -> None:
        """The work is over: leave time to record that, even if the limit passes meanwhile."""
        self._raised_at = time.monotonic()

    def _due(self) -> bool:
        return self.terminated or (self._deadline is not None and time.monotonic() >= self._deadline)

    def _tidying(self) -> bool:
        return self._raised_at is not None and time.monotonic() < self._raised_at + _SECONDS_TO_TIDY

    def _on_signal(self, _number: int, _frame: Any) -> None:
        self.terminated |= not self._own_signal
        self._own_signal = False
        if not (self._ended.is_set() or self._tidying()):
            self.check()

    def _watch_without_signals(self) -> None:
        while not self._ended.wait(_POLL_SECONDS):
            if self._due() and not self._tidying():
                with suppress(ExternalError):
                    self._end_transactions()
                self._ended.wait(_SECONDS_BETWEEN_ENDINGS)

    def _watch(self) -> None:
        while not self._ended.wait(_POLL_SECONDS):
            if self._due() and not (self._tidying() or self._own_signal):
                self._own_signal = True
                if hasattr(signal, "pthread_kill"):
                    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
                else:
                    _thread.interrupt_main(signal.SIGTERM)
