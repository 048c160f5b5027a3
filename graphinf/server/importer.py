"""A database that is built beside the server's own, and then takes its place.

A database is two folders. They are swapped by four renames, the first of which decides: until it, the old database
is whole, and after it, the server's next start makes the rest.
"""

import os
import shutil
import subprocess
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from graphinf.runtime import ExternalError, pause, progress_bar
from graphinf.server.java import class_path_argument
from graphinf.server.process import find, find_cause

_STORE, _LOGS = Path("data/databases/neo4j"), Path("data/transactions/neo4j")
_PREFIX = "import-"
_READY, _PID = "ready", "pid"


class ImportFailedError(ExternalError):
    """The server's own database is untouched."""


def has_store(folder: Path) -> bool:
    return (folder / _STORE).exists() or any(folder.glob(f"{_PREFIX}*/{_READY}"))


def log_state(folder: Path) -> list[tuple[str, int, int]]:
    """Return something that changes with each commit."""
    logs = {path.name: path.stat() for path in (folder / _LOGS).glob("neostore.transaction.db.*")}
    return sorted((name, log.st_size, log.st_mtime_ns) for name, log in logs.items())


@contextmanager
def staged_store(folder: Path) -> Iterator[Path]:
    """Yield a new folder to build in. It goes when the block ends, unless a swap is half made."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    remove_abandoned(folder)
    staging = folder / f"{_PREFIX}{uuid.uuid4().hex[:8]}"
    try:
        with FileLock(staging.with_suffix(".lock")):
            staging.mkdir()
            yield staging
    finally:
        remove_abandoned(folder)


def run_importer(command: list[str], staging: Path) -> None:
    (staging / "conf").mkdir()
    (staging / "conf" / "neo4j.conf").write_text("db.tx_log.preallocate=false\n")
    environment = dict(os.environ, NEO4J_HOME=str(staging), NEO4J_CONF=str(staging / "conf"))
    log = staging / "console.log"
    with log.open("wb") as out, progress_bar("Importing", None):
        importer = subprocess.Popen(
            command,
            cwd=staging,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=subprocess.STDOUT,
        )
        try:
            (staging / _PID).write_text(str(importer.pid))
            while importer.poll() is None:
                pause(0.05)
        finally:
            importer.kill()
            importer.wait()
    if importer.returncode or not (staging / _STORE).is_dir():
        cause = find_cause(log.read_text(errors="replace")).rstrip(".")
        raise ImportFailedError(f"The importer failed: {cause}.")


def swap_in(staging: Path, folder: Path) -> None:
    """The server must be stopped and locked, and its database of no worth."""
    (staging / _READY).touch()
    if (folder / _STORE).exists():
        (folder / _STORE).rename(staging / "old-store")
    finish_swap(folder)


def finish_swap(folder: Path) -> None:
    """Make a swap that was cut short whole, or forget one that had not begun. The server is stopped and locked."""
    for ready in folder.glob(f"{_PREFIX}*/{_READY}"):
        staging = ready.parent
        if not (folder / _STORE).exists():
            if (staging / _LOGS).exists():
                if (folder / _LOGS).exists():
                    (folder / _LOGS).rename(staging / "old-logs")
                _move(staging / _LOGS, folder / _LOGS)
            _move(staging / _STORE, folder / _STORE)
        ready.unlink()
    remove_abandoned(folder)


def _move(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    source.rename(destination)


def remove_abandoned(folder: Path) -> None:
    """Delete what killed loads have left."""
    for staging in folder.glob(f"{_PREFIX}*/"):
        with suppress(Timeout, OSError):
            with FileLock(staging.with_suffix(".lock"), timeout=0):
                if (staging / _READY).exists():
                    continue
                _end_importer(staging)
                shutil.rmtree(staging)
            staging.with_suffix(".lock").unlink(missing_ok=True)


def _end_importer(staging: Path) -> None:
    """It outlives a load that is killed."""
    with suppress(OSError, ValueError, psutil.Error):
        importer = find(int((staging / _PID).read_text()), class_path_argument(staging))
        if importer is not None:
            importer.kill()
            importer.wait(10)
