"""Whether a log's timing follows the network's arcs, and which way.

Algorithm: the shuffle test (Anagnostopoulos, Kumar and Mahdian 2008). Count the actions that follow an
influencer's, in each direction, and again with each item's times shuffled among its adopters. Who adopted what is
kept, so busy people do not fool it. The shuffles keep each node as early as it tends to be, so nor do quick ones.
Invariant: the items are chosen without regard to their times, and the log itself counts as one of the shuffles.
Cost: for each shuffle, the actions and inner arcs of a bounded sample of items.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from graphinf.calibration.inner_arcs import inner_arcs
from graphinf.calibration.log import FEWEST_ITEMS, Log
from graphinf.calibration.shuffles import Deal, sweep, tuned_deal
from graphinf.calibration.trials import Trials
from graphinf.graph.rules import Flow
from graphinf.runtime import map_chunks, spans
from graphinf.runtime.jit import Floats, Ints, kernel
from graphinf.runtime.rng import bits, stream_key

LEVEL = 0.01
_SHUFFLES = 1000
_SHUFFLES_PER_CHUNK = 50
_VISITS_PER_SHUFFLE = 400_000
_PLAIN_SHUFFLES = 20
# Stages and kinds are coarse, so the shuffles miss about 3% of what quickness explains. On a large log that would count
# as evidence. So the log must beat them by a further share of what they add to plain shuffles.
_LEEWAY = 0.08
# Standard deviations.
_NO_SIGN = 1
_FLAWS = 0.05
_MORE_TIED = 1.5


class Evidence(NamedTuple):
    """`flow` is the direction that the log favours, if it does. `followed` and `shuffled` are shares of actions."""

    p_value: float
    flow: Flow | None = None
    followed: float = 0.0
    shuffled: float = 0.0

    @property
    def found(self) -> bool:
        return self.p_value <= LEVEL

    def describe(self) -> str:
        if not self.found:
            return (
                "The log shows no evidence of spreading along these edges: shuffled times, in which the quick stay "
                f"quick, follow them about as well (p-value {self.p_value:.2g}, over {LEVEL})."
            )
        return (
            f"The log shows spreading along these edges: on items with tied adopters, {self.followed:.1%} of actions "
            f"follow a neighbour's, against {self.shuffled:.1%} with shuffled times (p-value {self.p_value:.2g})."
        )


def weigh_evidence(trials: Trials, random_seed: int) -> Evidence:
    inner_by_item = trials.inner_by_item
    if not inner_by_item.any():
        return Evidence(1.0)
    costs = np.where(inner_by_item, inner_by_item + trials.log.sizes, 0)
    rng = np.random.default_rng(stream_key(random_seed, "evidence"))
    log = trials.log.sample(costs, _VISITS_PER_SHUFFLE, FEWEST_ITEMS, rng)
    tails, heads = _inner_ends(log)
    ticks = log.ages()
    shared = (
        ticks,
        tails,
        heads,
        float(log.clock.ticks_within(log.window)),
        stream_key(random_seed, "shuffle"),
    )

    def shuffle(deal: Deal, count: int) -> Ints:
        chunks = spans(count, _SHUFFLES_PER_CHUNK)
        return np.concatenate(list(map_chunks(_count_followers, (deal, *shared), chunks, "Shuffling")))

    tuned = tuned_deal(log, stream_key(random_seed, "leanings"))
    plain = tuned._replace(leanings=np.ones(len(tuned.leanings)))
    counts = shuffle(tuned, _SHUFFLES)
    by_chance = shuffle(plain, _PLAIN_SHUFFLES)[1:].mean(axis=0)
    evidence = _judge(log, counts, _LEEWAY * np.abs(counts[1:].mean(axis=0) - by_chance))
    if evidence.found:
        return evidence
    # Where creators always come before their audiences, order cannot tell them from the quick. Who adopts can.
    could_follow = np.array([[np.count_nonzero(ticks[np.unique(ends)])] for ends in (heads, tails)])
    flawless = (could_follow - counts[0] <= _FLAWS * (could_follow - by_chance)) & (could_follow > by_chance)
    if flawless[:, 0].any() and _adopters_are_tied_beyond_chance(trials):
        return _judge(log, shuffle(plain, _SHUFFLES), np.zeros((2, 2)))
    return evidence


def _judge(log: Log, counts: Ints, leeway: Floats) -> Evidence:
    excess = counts - counts.mean(axis=0)
    spread = np.maximum(counts.std(axis=0), 1e-9)
    scores = (excess[0] - leeway) / spread
    p_value = _share_as_high((excess / spread).max(axis=(1, 2)), scores.max())
    leads = (excess[:, 0] - excess[:, 1]).sum(axis=1)
    flow: Flow | None = None
    way = int(scores.max(axis=1).argmax())
    one_way_leads = _share_as_high(np.abs(leads), abs(leads[0]) - leeway.sum()) <= LEVEL
    # Evidence that lies wholly against the stated flow must not pass for evidence along it.
    if log.graph.directed and p_value <= LEVEL and (one_way_leads or scores[0].max() < _NO_SIGN):
        way = int(leads[0] < 0) if one_way_leads else 1
        flow = "along" if (way == 0) == (log.graph.flow == "along") else "against"
    shares = counts[:, way, scores[way].argmax()] / len(log.actions.nodes)
    return Evidence(p_value, flow, float(shares[0]), float(shares[1:].mean()))


def _adopters_are_tied_beyond_chance(trials: Trials) -> bool:
    """Compare each item's inner arcs with those among as many nodes, drawn by their activity."""
    log = trials.log
    shares = log.activity() / len(log.items)
    tied = (shares * (log.graph.upstream.matrix(weighted=False) @ shares)).sum()
    excess = trials.inner_by_item - _MORE_TIED * tied * log.sizes * (log.sizes - 1)
    return bool(excess.sum() > special.ndtri(1 - LEVEL) * np.sqrt((excess**2).sum()))


def _inner_ends(log: Log) -> tuple[Ints, Ints]:
    ends, offset = [], 0
    for inner in inner_arcs(log):
        ends.append(np.array([inner.tails, inner.heads]) + offset)
        offset += len(inner.log.items)
    tails, heads = np.concatenate(ends, axis=1)
    return tails, heads


def _share_as_high(values: Floats, observed: float) -> float:
    return float(np.mean(values >= observed - 1e-9))


@kernel
def _count_followers(
    deal: Deal, ticks: Floats, tails: Ints, heads: Ints, within: float, key: np.uint64, start: int, stop: int
) -> Ints:
    """Count by shuffle, of which the first shuffles nothing; with the flow and against it; and by two rules.

    The second rule also counts actions in the very tick of an influencer's. Coarse times need it, and items that
    several nodes start at once need the first.
    """
    counts, slots = np.zeros((stop - start, 2, 2), np.int64), deal.slots.copy()
    for shuffle in range(start, stop):
        sweep(deal, slots, bits(key, shuffle))
        dealt = ticks[slots] if shuffle else ticks
        # Bit 0 is for the first rule, and bit 1 for the second.
        follows = np.zeros((2, len(ticks)), np.uint8)
        for arc in range(len(tails)):
            lag = dealt[heads[arc]] - dealt[tails[arc]]
            in_time = abs(lag) < within
            follows[0, heads[arc]] |= in_time * ((lag > 0) + 2 * (lag >= 0))
            follows[1, tails[arc]] |= in_time * ((lag < 0) + 2 * (lag <= 0))
        for way in range(2):
            counts[shuffle - start, way, 0] = (follows[way] & 1).sum()
            counts[shuffle - start, way, 1] = (follows[way] >> 1).sum()
    return counts
