"""One process at a time. The operating system frees the lock of a process that dies."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from graphinf.runtime import note


@contextmanager
def locked(file: Path, rival: str) -> Iterator[None]:
    """Hold the lock, and say what we wait for if it is not free at once."""
    lock = FileLock(file)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        note(f"Waiting for {rival}.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
