"""Block what saves most on sampled outbreaks, then try swaps. Savings are not submodular, so nothing is proved."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from graphinf.containment.articulation import ArticulationSavings
from graphinf.containment.curve import outbreak_curve
from graphinf.containment.dominators import DominatorSavings, misses_sources
from graphinf.containment.outbreaks import draw_outbreaks, entries_per_outbreak
from graphinf.containment.threat import BLOCKING_METHODS, Threat, TimedThreat
from graphinf.containment.timed_outbreaks import TimedSavings
from graphinf.diffusion.stochastic.contagion import Transmission
from graphinf.runtime import note
from graphinf.runtime.jit import Floats
from graphinf.runtime.rng import NEVER
from graphinf.seeds.campaign import Campaign

# Slots and arcs of all stored outbreaks, at about 16 bytes each.
_MOST_ENTRIES = 16_000_000
_FEWEST_OUTBREAKS = 32
_USUAL_OUTBREAKS = 8000
_OUTBREAKS_A_NODE = 200
# Over contacts nothing is stored, and each pick costs so many visits.
_WORK_ON_A_PRICE = 4_000_000
# Among few picks each swap matters more, so this is divided by the square of their number.
_WORK_ON_SWAPS = 1_000_000_000
_BOUNDS_ON_SWAP_WORK = (5_000_000, 150_000_000)
_MOST_PARTNERS_TRIED = 40
_SWAP_ROUNDS = 8
_RUNS_TO_COMPARE = 100
_HIGH_CHANCE = 0.4
_WEAKER_CHANCES = (0.5, 0.2)
_EFFORT_ON_HINTS = 0.25
_ROUNDING = 1e-9

_Savings: TypeAlias = DominatorSavings | TimedSavings


@BLOCKING_METHODS.register("greedy")
def greedy(threat: Threat | TimedThreat, *, effort: Annotated[float, Field(gt=0, le=100)] = 1.0) -> list[int]:
    """`effort` scales the samples, and with them the time and memory."""
    if isinstance(threat, TimedThreat) and threat.contagion.recovers:
        note(
            "Where nodes recover, greedy is approximate: it ignores that blocking shifts who is infectious when. "
            "The outbreak is measured under the model itself."
        )
    if isinstance(threat, Threat) and threat.contagion.steps != NEVER:
        note(
            "With steps, greedy is approximate: it does not count on blocking to make a route too slow. "
            "The outbreak is measured under the model itself."
        )
    # Where nearly every arc carries, none of several bridges saves anything alone. At a lower chance each does.
    hints = [
        _choose(threat.weakened(chance), _EFFORT_ON_HINTS * effort, [], swaps=False)
        for chance in _WEAKER_CHANCES
        if threat.chance > max(chance, _HIGH_CHANCE) + _ROUNDING
    ]
    return _choose(threat, effort, hints, swaps=True)


def _choose(threat: Threat | TimedThreat, effort: float, hints: list[list[int]], *, swaps: bool) -> list[int]:
    """A hint is a whole choice, which is taken if it does better than greedy's own."""
    if isinstance(threat, Threat) and threat.percolation:
        found = [_by_articulation(threat, effort, per_cost) for per_cost in threat.campaign.greedy_rules]
        found += hints
        return found[0] if len(found) == 1 else min(found, key=lambda picks: _measure(threat, picks))
    savings_after = _stored(threat, effort) if isinstance(threat, Threat) else _simulated(threat, effort)

    def improved(savings: _Savings, picks: list[int], per_cost: bool) -> tuple[float, list[int]]:
        if swaps and not savings.capped:
            work = effort * np.clip(_WORK_ON_SWAPS / max(len(picks), 1) ** 2, *_BOUNDS_ON_SWAP_WORK)
            picks = _Swaps(threat.campaign, savings, per_cost, work).improve(picks)
        return savings.outbreak, picks

    def by_rule(per_cost: bool) -> tuple[float, list[int]]:
        savings = savings_after([])
        return improved(savings, threat.campaign.fill(savings, per_cost=per_cost, frugal=True), per_cost)

    least, best = min(map(by_rule, threat.campaign.greedy_rules))
    for hint in hints:
        savings = savings_after([*threat.campaign.chosen, *hint])
        if savings.outbreak < least - _ROUNDING:
            least, best = improved(savings, hint, per_cost=False)
    return best


def _stored(threat: Threat, effort: float) -> Callable[[list[int]], _Savings]:
    entries = entries_per_outbreak(threat)
    wanted = _USUAL_OUTBREAKS + (0 if len(threat.sources) else _OUTBREAKS_A_NODE * threat.graph.node_count)
    count = max(_FEWEST_OUTBREAKS, int(effort * min(wanted, _MOST_ENTRIES / entries)))
    if (
        len(threat.sources)
        and threat.contagion.rule == Transmission.EVERY_NEIGHBOR
        and np.isinf(threat.contagion.hazard)
    ):
        count = 1
    # Few outbreaks show whom a node lets a large one out to, but not whom it lets one in from. Reversed ones do.
    mirror = threat.reversed() if misses_sources(threat, count) and threat.graph.directed else None
    return partial(
        DominatorSavings, threat, draw_outbreaks(threat, count, "choose blocking", entries, mirror)
    )


def _simulated(threat: TimedThreat, effort: float) -> Callable[[list[int]], _Savings]:
    affordable = _WORK_ON_A_PRICE / TimedSavings.work_per_run(threat)
    count = max(_FEWEST_OUTBREAKS, int(effort * min(_USUAL_OUTBREAKS, affordable)))
    return partial(TimedSavings, threat, 1 if threat.contagion.is_certain else count)


class _Swaps:
    """Greedy misses nodes that help only together, such as the sources' own neighbours."""

    def __init__(self, campaign: Campaign, savings: _Savings, per_cost: bool, work: float) -> None:
        self._campaign, self._savings, self._per_cost = campaign, savings, per_cost
        self._work_limit = savings.work + work
        self._partners = np.argsort(-savings.traffic(), kind="stable")
        self._partners = self._partners[campaign.eligible[self._partners]][
            : _MOST_PARTNERS_TRIED + campaign.k
        ].tolist()

    def improve(self, picks: list[int]) -> list[int]:
        best = np.inf
        while self._savings.outbreak < best - _ROUNDING:
            best = self._savings.outbreak
            for node in picks[::-1]:
                picks = self._try(picks, [node], [])
            for partner in self._partners if len(picks) > 1 else ():
                picks = self._try(picks, picks[-2:], [partner])
            for partner in self._partners if len(picks) > 2 else ():
                picks = self._try(picks, picks, [partner])
        return picks

    def _try(self, picks: list[int], released: list[int], forced: list[int]) -> list[int]:
        """Release some picks, take the forced ones and fill up greedily. Keep that only if it is better."""
        savings = self._savings
        if savings.work > self._work_limit or set(forced) & set(picks) or not set(released) <= set(picks):
            return picks
        kept = _without(picks, released)
        if (self._campaign.spent(kept + forced) or 0) > self._campaign.budget:
            return picks
        before = savings.outbreak
        self._exchange(released, forced)
        added = forced + list(
            self._campaign.picks(savings, kept + forced, per_cost=self._per_cost, frugal=True)
        )
        if savings.outbreak < before - _ROUNDING:
            return kept + added
        self._exchange(_without(added, released), _without(released, added))
        return picks

    def _exchange(self, released: list[int], taken: list[int]) -> None:
        for node in released:
            self._savings.release(node)
        for node in taken:
            self._savings.take(node)


def _without(picks: list[int], others: list[int]) -> list[int]:
    dropped = set(others)
    return [node for node in picks if node not in dropped]


def _by_articulation(threat: Threat, effort: float, per_cost: bool) -> list[int]:
    """Early picks were made against a large outbreak, and some are not worth keeping once it is small."""
    campaign, savings = threat.campaign, ArticulationSavings(threat, effort)
    picks = campaign.fill(savings, per_cost=per_cost, frugal=True)
    if campaign.costs is not None:
        return picks
    swapped = picks
    for _ in range(_SWAP_ROUNDS):
        swapped, before = (
            _swap_cheapest(campaign, swapped, savings.price(thoroughness=2), 2 * savings.batch),
            swapped,
        )
        savings.blocked[before] = False
        savings.blocked[swapped] = True
        if swapped == before:
            break
    return picks if swapped == picks else min(picks, swapped, key=lambda each: _measure(threat, each))


def _swap_cheapest(campaign: Campaign, picks: list[int], scores: Floats, most: int) -> list[int]:
    free = np.setdiff1d(np.flatnonzero(campaign.eligible), picks)
    entering = free[np.argsort(-scores[free], kind="stable")[:most]].tolist()
    leaving = sorted(picks, key=scores.__getitem__)
    swaps = {old: new for old, new in zip(leaving, entering, strict=False) if scores[new] > scores[old]}
    return [node for node in picks if node not in swaps] + list(swaps.values())


def _measure(threat: Threat, picks: list[int]) -> float:
    blocked = [*threat.campaign.chosen, *picks]
    return float(outbreak_curve(threat, blocked, _RUNS_TO_COMPARE, "compare blocking")[0][-1])
