"""A model over contacts as plain numbers, and its draws.

Algorithm: a node's contacts that would carry an outbreak are found by geometric skips, from its last contact back.
Invariant: draws go by the run and the node's id, and count back from the end of its infectious period. So under SI a
run keeps the same contacts whoever starts it, and a new contact moves only the scores of those who reach its sender.
Cost: a draw for each contact that is kept.
"""

from typing import NamedTuple

import numpy as np

from graphinf.diffusion.temporal.stream import Stream, by_tail
from graphinf.graph.blockwise import firsts_of_runs
from graphinf.runtime.jit import Ints, int64, kernel
from graphinf.runtime.rng import exponential, geometric_table, hazard_of
from graphinf.times.ticks import FOREVER

# A node's own stream has its period, then whether it is a target, and then the skips.
TARGET_DRAW = 1
FIRST_SKIP = 2


class TimedContagion(NamedTuple):
    """`indices` and `times` have each node's contacts in order of time. `places` says where each is in the stream."""

    stream: Stream
    indptr: Ints
    indices: Ints
    times: Ints
    places: Ints
    keys: Ints  # by node, from its id
    starts: Ints  # by node: from when it can pass it on as a source
    hazard: float
    table: Ints  # the `geometric_table` of that hazard
    gap: int  # who is reached at t can pass it on from t + gap
    period: int  # and for so long, or FOREVER
    is_period_drawn: bool  # whether that is only the mean

    @classmethod
    def of(cls, stream: Stream, keys: Ints, starts: Ints, chance: float, gap: int) -> "TimedContagion":
        """Within an instant, contacts are put in the order of their heads' keys, which no other node affects."""
        instants = np.cumsum(firsts_of_runs(stream.times))
        ranks = np.empty(stream.size, np.int64)
        ranks[np.argsort(keys)] = np.arange(stream.size)
        stream = stream.take(np.argsort(instants << 32 | ranks.take(stream.heads)))
        indptr, places = by_tail(stream.tails, stream.size)
        grouped = indptr, stream.heads.take(places), stream.times.take(places), places
        hazard = hazard_of(chance)
        return cls(stream, *grouped, keys, starts, hazard, geometric_table(hazard), gap, FOREVER, False)

    @property
    def recovers(self) -> bool:
        return self.period < FOREVER

    @property
    def chance(self) -> float:
        return float(-np.expm1(-self.hazard))

    @property
    def is_certain(self) -> bool:
        return self.hazard == 0 or (self.hazard == np.inf and not self.is_period_drawn)

    @property
    def visits_per_run(self) -> int:
        """At most about so many nodes and contacts."""
        return self.stream.size + int(self.chance * len(self.times))

    def reversed(self) -> "TimedContagion":
        """Return it without recovery. An outbreak of that is the set of sources from which one of SI would arrive."""
        starts = np.full(self.stream.size, -FOREVER)
        turned = TimedContagion.of(self.stream.reversed(), self.keys, starts, 0, self.gap)
        return turned._replace(hazard=self.hazard, table=self.table)


@kernel
def infectious_period(own: np.uint64, period: int, is_drawn: bool) -> int:
    return int64(min(exponential(own, 0) * period, FOREVER)) if is_drawn else period
