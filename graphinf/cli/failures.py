"""How a command that fails says so: in words, or under `--format json` as one line of JSON."""

import json
import os
import re
import signal
import sys
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import typer

from graphinf.runtime import GraphinfError, InputError, printable

INTERRUPTED = 128 + signal.SIGINT
_TERMINATED = 128 + signal.SIGTERM
_LOGIN = re.compile(r"(?<=:/)(/?[^/\s:@]*):\S*@")


class Reported(SystemExit):
    """The command has told of its failure by itself, so only the exit code is left to give."""


class Failure(NamedTuple):
    code: int
    message: str
    was_asked_for: bool = False
    """People who stop a command need not be told that they did."""

    def line(self, *, as_json: bool) -> str:
        if as_json:
            # These two are keys of a JSON log's lines too, so one parser serves both.
            return json.dumps({"level": "error", "message": self.message})
        return "\n".join(map(printable, f"error: {self.message}".split("\n")))

    def tell(self, *, as_json: bool) -> None:
        if as_json or not self.was_asked_for:
            print(self.line(as_json=as_json), file=sys.stderr, flush=True)


def failure_of(error: BaseException) -> Failure | None:
    """Return None for an exit that has nothing to say."""
    if isinstance(error, KeyboardInterrupt):
        return Failure(INTERRUPTED, "Stopped by the user.", was_asked_for=True)
    if not isinstance(error, Exception):
        is_sigterm = getattr(error, "code", None) == _TERMINATED and not isinstance(error, Reported)
        return Failure(_TERMINATED, "Stopped by SIGTERM.", was_asked_for=True) if is_sigterm else None
    code = 2 if isinstance(error, InputError | typer.TyperException) else 1
    # A message may repeat an address that was typed in the wrong place.
    return Failure(code, _LOGIN.sub(r"\1:***@", _message(error)))


def is_unexpected(error: BaseException) -> bool:
    expected = GraphinfError | OSError | MemoryError | typer.TyperException | typer.Abort
    return isinstance(error, Exception) and not isinstance(error, expected)


def _message(error: Exception) -> str:
    if is_unexpected(error):
        said = str(error)
        if password := os.environ.get("NEO4J_PASSWORD"):
            said = said.replace(password, "***")
        return f"Unexpected {type(error).__name__}: {said}. GRAPHINF_DEBUG=1 shows where it arose."
    if isinstance(error, typer.TyperException):
        command = getattr(getattr(error, "ctx", None), "command_path", "graphinf")
        said = error.format_message()
        return f"{said}{'.' * (said[-1] not in '.?')} See `{command} -h`."
    if isinstance(error, MemoryError):
        return "Out of memory. Try a smaller selection, fewer --workers, or a larger machine."
    return "Stopped by the user." if isinstance(error, typer.Abort) else str(error)


def asks_for_json(words: Sequence[str]) -> bool:
    """Go by the bare words, since a line that does not parse has errors too."""
    flags = list(takewhile(lambda word: word != "--", words))
    return "--format=json" in flags or ("--format", "json") in pairwise(flags)
