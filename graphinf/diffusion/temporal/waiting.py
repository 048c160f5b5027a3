"""How many nodes each source reaches over contacts, with a waiting limit.

Algorithm: one pass from the first contact to the last, for a block of sources side by side.
Invariant: `until[v, s]` is when source s's latest exposure of v runs out. An exposure is entered `gap` after its time.
Cost: contacts × sources, of which a processor does several at once; less where nothing is passed on.
"""

import numpy as np

from graphinf.diffusion.temporal.stream import Stream
from graphinf.runtime.jit import Ints, int64, kernel
from graphinf.times.ticks import FOREVER

SOURCES_AT_ONCE = 32


@kernel
def count_while_waiting(
    stream: Stream, starts: Ints, gap: int, wait: int, counted: Ints, start: int, stop: int
) -> Ints:
    """No source has a contact before its start. `counted` is 1 for each node that counts."""
    size, tails, heads, times, _ = stream
    until, latest = np.full((size, SOURCES_AT_ONCE), -FOREVER, np.int64), np.full(size, -FOREVER, np.int64)
    # A bit for each source.
    reached, passed = np.zeros(size, np.int64), np.empty(len(times), np.int64)
    for source in range(start, stop):
        until[source, source - start] = latest[source] = starts[source] + wait
        reached[source] = 1 << (source - start)
    entered = 0
    for contact, now in enumerate(times):
        while times[entered] + gap <= now:
            if passed[entered]:
                head, which, end = np.uint32(heads[entered]), passed[entered], times[entered] + gap + wait
                latest[head] = max(latest[head], end)
                for lane in range(SOURCES_AT_ONCE):
                    until[head, lane] = max(until[head, lane], end if which >> lane & 1 else -FOREVER)
            entered += 1
        tail, which = np.uint32(tails[contact]), 0
        if latest[tail] > now:
            for lane in range(SOURCES_AT_ONCE):
                which |= int64(until[tail, lane] > now) << lane
            reached[np.uint32(heads[contact])] |= which
        passed[contact] = which
    counts = np.zeros(stop - start, np.int64)
    for node, which in enumerate(reached):
        for lane in range(stop - start):
            counts[lane] += which >> lane & counted[node]
    return counts
