"""The server's process: launching it, recognising it later, waiting for it and ending it."""

import re
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from graphinf.runtime import ExternalError, warn

_START_SECONDS = 600
_STOP_SECONDS = 120
_POLL_SECONDS = 0.05


class PortTakenError(ExternalError):
    """Another program took the port between our choosing it and the server's binding it."""


def console_log(folder: Path) -> Path:
    return folder / "logs" / "console.log"


def launch(command: list[str], folder: Path) -> psutil.Process:
    """Start the server apart from this terminal, so that it outlives us and Ctrl-C does not reach it."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    console_log(folder).parent.mkdir(exist_ok=True)
    with console_log(folder).open("wb") as log:
        child = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=flags,
        )
    process = psutil.Process(child.pid)
    threading.Thread(target=child.wait, name="reap the server", daemon=True).start()
    return process


def find(pid: int | None, argument: str) -> psutil.Process | None:
    """Return the process only if its command has this argument: ids are reused, above all after a reboot."""
    if pid is not None:
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            if argument in process.cmdline():
                return process
    return None


def wait_until_started(process: psutil.Process, folder: Path) -> None:
    log = console_log(folder)
    deadline = time.monotonic() + _START_SECONDS
    while time.monotonic() < deadline:
        alive = _is_alive(process)
        text = log.read_text(errors="replace")
        if not alive:
            failure = PortTakenError if "Address already in use" in text else ExternalError
            raise failure(f"The local Neo4j did not start: {find_cause(text)}\nIts log is {log}.")
        if re.search(r" Started\.$", text, re.MULTILINE):
            return
        time.sleep(_POLL_SECONDS)
    raise ExternalError(f"The local Neo4j did not start in {_START_SECONDS} s. Its log is {log}.")


def is_stopping(folder: Path) -> bool:
    """A server goes on stopping though the command that asked for that is killed, and no longer answers."""
    with suppress(OSError):
        return b" shutdown initiated by request" in console_log(folder).read_bytes()
    return False


def find_cause(log: str) -> str:
    """Return the line of a log that best says what went wrong."""
    for pattern in (r"^Caused by: (.+)", r" ERROR (.+)", r"^(\S.*(?:Exception|Error|option).*)", r"^(\S.*)"):
        if found := re.findall(pattern, log, re.MULTILINE):
            return str(found[-1]).strip()[:300]
    return "it ended without a word, perhaps for lack of memory."


def end(process: psutil.Process) -> None:
    """Ask the server to stop, and wait until it has."""
    with suppress(psutil.NoSuchProcess):
        process.terminate()
        if not _ends_within(process, _STOP_SECONDS):
            warn(
                f"The local Neo4j did not stop in {_STOP_SECONDS} s, so it is killed. Its next start recovers."
            )
            process.kill()
            _ends_within(process, _STOP_SECONDS)


def _ends_within(process: psutil.Process, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while _is_alive(process) and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    return not _is_alive(process)


def _is_alive(process: psutil.Process) -> bool:
    try:
        if not process.is_running():
            return False
        # A zombie with threads left is still exiting, and still holds its files and its port.
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.NoSuchProcess:
        return False
