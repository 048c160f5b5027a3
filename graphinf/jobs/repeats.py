"""Keep a job that runs every few seconds from saying the same each time."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager

from graphinf.runtime import logger

_SECONDS_HIDDEN = 3600.0


class Repeats(logging.Filter):
    """Hides what earlier runs said in the last hour: the same warning, or a note with other figures."""

    def __init__(self) -> None:
        super().__init__()
        self._said_at: dict[str, float] = {}
        self._began = time.monotonic()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """The block is one run."""
        self._began = time.monotonic()
        since = self._began - _SECONDS_HIDDEN
        self._said_at = {gist: when for gist, when in self._said_at.items() if when > since}
        logger.addFilter(self)
        try:
            yield
        finally:
            logger.removeFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        message = record.getMessage()
        gist = _opening(message) if record.levelno < logging.WARNING else message
        return self._said_at.setdefault(gist, time.monotonic()) >= self._began


def _opening(message: str) -> str:
    """Three words, without figures or plurals. Later ones come and go with the figures."""
    return " ".join(re.findall(r"[^\W\d]+", re.sub(r"s\b", "", message))[:3])
