"""Keep a job that runs every few seconds from saying the same each time."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager

from graphinf.runtime import logger


class Repeats(logging.Filter):
    """Hides the first run's notes, whatever their figures have become, and what the last run said too."""

    def __init__(self) -> None:
        super().__init__()
        self._first: set[str] | None = None
        self._last: set[str] = set()
        self._said: set[str] = set()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """The block is one run."""
        logger.addFilter(self)
        try:
            yield
            if self._first is None:
                self._first = set(map(_without_figures, self._said))
        finally:
            logger.removeFilter(self)
            self._last = self._said
            self._said = set()

    def filter(self, record: logging.LogRecord) -> bool:
        message = record.getMessage()
        self._said.add(message)
        is_routine = record.levelno < logging.WARNING and _without_figures(message) in (self._first or ())
        return not (is_routine or message in self._last)


def _without_figures(message: str) -> str:
    """A note goes by its first three words, since later ones come and go with the figures."""
    return " ".join(re.sub(r"\d[\d,.]*|s\b", "", message).split()[:3])
