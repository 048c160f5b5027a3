"""What a job that keeps running carries from one run to the next."""

import math
import time

import numpy as np

from graphinf.db.read.edge_memory import EdgeMemory
from graphinf.db.read.graph import StoredGraph
from graphinf.db.scores.value_memory import ValueMemory
from graphinf.db.source import ResolvedSource
from graphinf.runtime.durations import seconds_with_unit

# A full read checks the memory once both have passed.
_SECONDS_TRUSTED = 3600.0
_RUNS_TRUSTED = 10
_SHARE_BETWEEN_LOOKS = 0.01
_SECONDS_BETWEEN_LOOKS = (1.0, 60.0)


class Memory:
    """`source` and `fingerprint` are of the network that was last read."""

    def __init__(self) -> None:
        self.source: ResolvedSource | None = None
        self.fingerprint: str | None = None
        self.expires_at = math.inf
        """When its window will have slid so far that it may be another network, by the wall clock."""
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

    def note_read(self, stored: StoredGraph, fingerprint: str) -> None:
        self.source = source = stored.source
        self.fingerprint = fingerprint
        timeline = stored.graph.timeline
        since, until = map(seconds_with_unit, (source.since, source.until))
        self.expires_at = math.inf
        # An interval shrinks as the window slides, and a visit may be older than its meeting.
        has_instants = timeline is not None and source.edge_end is source.linger is None
        if not math.isnan(since) and timeline is not None and has_instants:
            self.expires_at = timeline.times.min() + since
        if not math.isnan(until) or (not math.isnan(since) and not has_instants):
            # What will come into the window was not read, so it takes a look to find out.
            pause = np.clip(np.fmin(since, until) * _SHARE_BETWEEN_LOOKS, *_SECONDS_BETWEEN_LOOKS)
            self.expires_at = min(self.expires_at, time.time() + pause)
