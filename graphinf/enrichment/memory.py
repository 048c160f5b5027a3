"""What a job that keeps running carries from one run to the next."""

import time

from graphinf.db.read.edge_memory import EdgeMemory
from graphinf.db.scores.value_memory import ValueMemory
from graphinf.db.source import ResolvedSource

# A full read checks the memory once both have passed.
_SECONDS_TRUSTED = 3600.0
_RUNS_TRUSTED = 10


class Memory:
    """`source` and `fingerprint` are of the network that was last read."""

    def __init__(self) -> None:
        self.source: ResolvedSource | None = None
        self.fingerprint: str | None = None
        self._edges = EdgeMemory()
        self._values = ValueMemory()
        self._checked_at = time.monotonic()
        self._runs = 0

    def for_a_run(self) -> tuple[EdgeMemory, ValueMemory]:
        self._runs += 1
        if self._runs > _RUNS_TRUSTED and time.monotonic() - self._checked_at >= _SECONDS_TRUSTED:
            self._edges.doubt()
            self._values.forget()
            self._checked_at = time.monotonic()
            self._runs = 1
        return self._edges, self._values

    def note_read(self, source: ResolvedSource, fingerprint: str) -> None:
        self.source = source
        self.fingerprint = fingerprint
