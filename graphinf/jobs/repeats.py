"""Keep a job that runs every few seconds from saying the same each time."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager

from graphinf.runtime import logger

_SECONDS_HIDDEN = 3600.0


class Repeats(logging.Filter):
    """Hides the first run's notes, whatever their figures have become, and all that was said in the last hour."""

    def __init__(self) -> None:
        super().__init__()
        self._routine: set[str] | None = None
        self._said_at: dict[str, float] = {}

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """The block is one run."""
        since = time.monotonic() - _SECONDS_HIDDEN
        self._said_at = {message: when for message, when in self._said_at.items() if when > since}
        logger.addFilter(self)
        try:
            yield
        finally:
            logger.removeFilter(self)
        if self._routine is None:
            self._routine = set(map(_opening, self._said_at))

    def filter(self, record: logging.LogRecord) -> bool:
        message = record.getMessage()
        is_routine = record.levelno < logging.WARNING and _opening(message) in (self._routine or ())
        if is_routine or message in self._said_at:
            return False
        self._said_at[message] = time.monotonic()
        return True


def _opening(message: str) -> str:
    """Three words, without figures or plurals. Later ones come and go with the figures."""
    return " ".join(re.findall(r"[^\W\d]+", re.sub(r"s\b", "", message))[:3])
