"""Sample until a share of the optimum is proved: OPIM-C (Tang et al. 2018) with sentinels (Guo et al. 2020).

Why the proof holds. The sample only ever has one of `_ROUNDS` sizes, fixed beforehand, and its sets depend on
the random seed alone: a sentinel cuts a search short, but only once the set is known to be covered. So at each
size, the optimal seeds' cover is a sum of independent trials, and `max_cover` bounds it from above whatever
was picked. Each check of the picks draws sets of its own, and there are at most `_ROUNDS` checks. That makes
2 × `_ROUNDS` statements, which share the allowed chance of error equally.

Beside seeds that were chosen beforehand, a set counts only if it meets none of those: what is proved, and
sampled for, is the spread that the picks add. The same two statements on the total make 4 × `_ROUNDS`.
"""

import math
from itertools import compress
from typing import NamedTuple

import numpy as np

from graphinf.seeds.max_cover import Cover, max_cover
from graphinf.seeds.sample import MOST_SETS, ReverseSample

GREEDY_SHARE = 1 - 1 / math.e

_ROUNDS = MOST_SETS.bit_length()
# Sampling goes on until the picks' standard errors add up to this part of epsilon, as a share of their spread,
_NOISE = 0.4
# and until the spread's own standard error is this part of epsilon.
_PRECISION = 0.1
# The check may lose this part of epsilon.
_CHECK_SLACK = 0.5
_LONGEST_LEAP = 16
# A pick is worth fixing once the sets that it meets hold this many members, and are this many.
_HEAVY_MEMBERS = 2_500_000
_HEAVY_SETS = 200
# Where chosen seeds leave next to nothing, no share of it can be proved. Sampling ends once the picks can add
# at most this part of a node, or at this many sets.
_NEGLIGIBLE_NODES = 0.1
_MOST_SETS_FOR_ADDED = 2**22


class Certificate(NamedTuple):
    """The picks reach at least `lower` of the total value, and no seeds reach more than `upper`.

    `added_share` is the proved share of the most that any picks could add to the chosen seeds.
    """

    picks: list[int]
    lower: float
    upper: float
    added_share: float
    memory_limited: bool
    sets: int

    @property
    def share(self) -> float:
        return max(min(self.lower / self.upper, 1.0), self.added_share)


def certify_picks(sample: ReverseSample, epsilon: float, confidence: float) -> Certificate:
    """Double the sample until the picks are steady and their share of the optimum is proved, or memory runs out."""
    campaign = sample.campaign
    risk = math.log((4 if len(campaign.chosen) else 2) * _ROUNDS / (1 - confidence))
    upper, added_upper, next_look = 1.0, 1.0, 0.0
    while True:
        sample.double()
        if sample.size < next_look and len(sample.members) < _HEAVY_MEMBERS and not sample.full:
            continue
        cover, bound = max_cover(sample)
        picks = [*sample.sentinels, *cover.picks]
        upper = min(upper, upper_bound(sample.given + bound, risk) / sample.size)
        added_upper = min(added_upper, upper_bound(bound, risk) / sample.size)
        little_left = sample.given > cover.total and (
            added_upper * len(campaign.values) < _NEGLIGIBLE_NODES or sample.size >= _MOST_SETS_FOR_ADDED
        )
        growth = _growth_needed(cover, epsilon, sample.given if little_left else 0)
        next_look = sample.size * min(growth, _LONGEST_LEAP)
        if sentinels := _sentinels(cover, pressed=sample.full):
            sample.add_sentinels(sentinels)
        if growth > 1 and not sample.full:
            continue

        lower, added_lower = _spread_lower_bounds(sample, picks, cover, epsilon, risk)
        added_share = min(added_lower / added_upper, 1.0)
        # Under a budget or quotas, greedy may fall short of its usual share however many sets there are.
        reachable = 1 if campaign.is_plain else cover.total / max(bound, 1)
        done = growth <= 1 and (little_left or added_share >= min(GREEDY_SHARE, reachable) - epsilon)
        if done or sample.full:
            return Certificate(picks, lower, upper, added_share, not done, sample.size)


def percent_at_least(share: float) -> str:
    """Round down, so as to claim no more than was proved."""
    return f"{math.floor(1000 * share) / 1000:.1%}"


def upper_bound(hits: float, risk: float) -> float:
    """Return what the mean of a sum of independent trials exceeds with a chance of at most exp(−risk)."""
    return (math.sqrt(hits + risk / 2) + math.sqrt(risk / 2)) ** 2


def lower_bound(hits: float, risk: float) -> float:
    """Return what the mean of a sum of independent trials is under with a chance of at most exp(−risk)."""
    return max(0.0, hits + 2 * risk / 3 - math.sqrt(2 * risk * hits + (2 * risk / 3) ** 2))


def _growth_needed(cover: Cover, epsilon: float, given: int) -> float:
    """Return about how many times larger the sample must be for noise to cost the picks little."""
    total = max(given + cover.total, 1)
    noise = float(np.sqrt(cover.gains).sum()) / total
    return max((noise / (_NOISE * epsilon)) ** 2, 1 / total / (_PRECISION * epsilon) ** 2)


def _spread_lower_bounds(
    sample: ReverseSample, picks: list[int], cover: Cover, epsilon: float, risk: float
) -> tuple[float, float]:
    """Return lower bounds on the spread of all seeds, and on what the picks add, as shares of the total value."""
    enough_hits = 2 * risk / (_CHECK_SLACK * epsilon) ** 2
    count = math.ceil(sample.size * min(1, enough_hits / max(cover.total, 1)))
    hits = sample.fresh_hits(picks, count)
    given = sample.fresh_hits([], count) if len(sample.campaign.chosen) else 0
    return lower_bound(hits, risk) / count, lower_bound(hits - given, risk) / count


def _sentinels(cover: Cover, *, pressed: bool) -> list[int]:
    """Return the picks that make sets large, clearly belong, and leave the greedy share provable."""
    gains, members = cover.gains, np.diff(cover.members)
    heavy = (members >= _HEAVY_MEMBERS) & (gains >= _HEAVY_SETS)
    if pressed:
        heavy |= members >= cover.members[-1] / 2
    clear = gains - 3 * np.sqrt(gains) > cover.best_left
    # Once a pick is fixed, only the bounds that come after it can be taken.
    provable = cover.total >= GREEDY_SHARE * np.minimum.accumulate(cover.bounds[::-1])[::-1][1:]
    return list(compress(cover.picks, heavy & clear & provable))
