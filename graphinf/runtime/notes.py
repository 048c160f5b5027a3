"""Notes to the user: what was understood, assumed or left out. They go to the `graphinf` logger."""

import logging
import re
import sys
from contextlib import AbstractContextManager
from contextvars import ContextVar

import graphinf.runtime.notebook as notebook
from graphinf.runtime.context import holding

logger = logging.getLogger("graphinf")
_silent = ContextVar("graphinf.silent", default=False)
_subject = ContextVar("graphinf.subject", default="")

# Control codes, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out what a terminal would obey."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


class _StderrUnlessConfigured(logging.Handler):
    """Show notes in a notebook or script, and step aside once the application sets up logging."""

    def emit(self, record: logging.LogRecord) -> None:
        if len(logger.handlers) == 1 and not logging.getLogger().handlers:
            if notebook.is_open():
                notebook.show_note(printable(record.getMessage()), warning=record.levelno > logging.INFO)
            else:
                print(printable(record.getMessage()), file=sys.stderr)


logger.addHandler(_StderrUnlessConfigured())
if logger.level == logging.NOTSET:
    logger.setLevel(logging.INFO)


def silenced() -> AbstractContextManager[None]:
    """Say nothing in the block, which repeats what has been commented on already."""
    return holding(_silent, True)


def warning_about(subject: str) -> AbstractContextManager[None]:
    """Open each warning in the block with what it is true of."""
    return holding(_subject, f"{subject}: ")


def note(message: str) -> None:
    """Tell the user something in one line. `--quiet` hides it."""
    if not _silent.get():
        logger.info("%s", message)


def warn(message: str) -> None:
    """Tell the user something that may make a result wrong for them. `--quiet` does not hide it."""
    if not _silent.get():
        logger.warning("%s", _subject.get() + message)


def plural(number: int, noun: str, irregular: str | None = None) -> str:
    """Return "1 node" or "1,200 nodes"."""
    return f"{number:,} {noun if number == 1 else irregular or noun + 's'}"


def percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.0995 or share == 0 else f"{100 * share:.2g}%"
