"""Fair seeds under each kind of model, and what they cost."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.stochastic.reverse_sets import ReverseRule
from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.graph.partition import Partition
from graphinf.presentation import Record
from graphinf.runtime import InputError, option, percent, warn
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.notes import silenced
from graphinf.runtime.rng import derived_seed
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.certificate import Certificate
from graphinf.seeds.group_cover import GroupCover, GroupGains
from graphinf.seeds.maximin import Maximin, Reach, standard_error
from graphinf.seeds.method import Problem
from graphinf.seeds.overlaps import Outbreaks
from graphinf.seeds.sample import ReverseSample

_FEWEST_SETS_A_GROUP = 256
# Sampling ends once the smallest share's standard error is this part of epsilon, as a share of itself.
_PRECISION = 0.3
_LONGEST_LEAP = 16
# It goes on to half as many sets as the seeds for spread took, while they hold no more members than this.
_CHEAP_MEMBERS = 4_000_000
# Picks look better on the sets that chose them. A lead of fewer standard errors than this is checked by simulation.
_CLEAR_LEAD = 5
_RUNS_TO_COMPARE = 1000
# While some group gets nothing, no precision can be had.
_MOST_SETS_A_GROUP_IF_MISSED = 4096
_MOST_SETS_IF_MISSED = 2**20


class Stakes:
    """The groups in which anything counts, numbered from 0, and each node's part of its group."""

    def __init__(self, campaign: Campaign) -> None:
        assert campaign.groups is not None
        self.groups = groups = campaign.groups
        totals = groups.totals(campaign.values)
        self.codes = np.flatnonzero(totals[:-1])
        self.count, self.totals = len(self.codes), totals[self.codes]
        numbers = np.full(len(totals), -1)
        numbers[self.codes] = np.arange(self.count)
        self.number_of = numbers[groups.codes]
        self.parts = np.where(
            self.number_of >= 0, campaign.values / np.where(totals > 0, totals, 1)[groups.codes], 0
        )

    def shares(self, chances: Floats) -> Floats:
        return self.groups.totals(chances * self.parts)[self.codes]

    def require_reachable(self, is_reachable: Floats, why: str) -> None:
        if not self.count:
            raise InputError(
                f"{option('fair', True)} has no group to serve: none of the nodes that count has one."
            )
        if len(lost := self.codes[is_reachable == 0]):
            raise InputError(
                f"No candidate can reach {self.groups.named(lost)}: {why}. So the smallest share is 0 whatever the "
                f"seeds. Allow candidates there, or leave such groups out with {_way_out(self.groups)}."
            )


def require_paths(problem: Problem) -> None:
    campaign, stakes = problem.campaign, Stakes(problem.campaign)
    reached = problem.graph.downstream.reached_from(np.r_[campaign.chosen, np.flatnonzero(campaign.eligible)])
    stakes.require_reachable(stakes.shares(reached.astype(np.float64)), "no path leads there")


def fair_by_sampling(
    problem: Problem,
    reverse: ReverseRule | TimedContagion,
    rival: Certificate,
    epsilon: float,
    gigabytes: float,
) -> tuple[list[int], ReverseSample | None]:
    """Return the picks, and the sample if memory cut it short. Each group gets about equally many sets."""
    campaign, stakes = problem.campaign, Stakes(problem.campaign)
    drawn_for = replace(campaign, values=stakes.parts, chosen=campaign.chosen[:0])
    # The cover takes as much memory again.
    sample = ReverseSample(
        reverse, drawn_for, derived_seed(problem.scorer.random_seed, "fair"), gigabytes / 2
    )
    wanted = _FEWEST_SETS_A_GROUP * stakes.count
    while True:
        while sample.size < wanted and not (sample.size and sample.full):
            sample.double(wanted)
        groups = stakes.number_of[sample.members[sample.starts[:-1]]]
        sets = np.bincount(groups, minlength=stakes.count)
        cover = GroupCover(
            sample.members, sample.starts, groups, 1 / sets[groups], len(stakes.parts), stakes.count
        )
        search = Maximin(cover, campaign)
        guesses = search.guesses(rival.picks)
        shares = max(map(search.shares_of, (rival.picks, *guesses)), key=min)
        enough = _sets_needed(shares, epsilon)
        cheap = min(rival.sets // 2, _CHEAP_MEMBERS * sample.size // len(sample.members))
        if (sample.size >= enough and 2 * sample.size > cheap) or sample.full:
            break
        # A little more than enough, so that the next look is likely to be the last.
        wanted = math.ceil(min(max(1.2 * enough, cheap), _LONGEST_LEAP * sample.size))
    if sample.size >= enough:
        _require_any_gain(problem, stakes, cover)
    picks = search.best(rival.picks, guesses, stakes.totals, sets.mean())
    ours, theirs = (search.shares_of(each).min() for each in (picks, rival.picks))
    if 0 < ours - theirs < _CLEAR_LEAD * standard_error(ours, sets.mean()) and theirs:
        picks = fairest(problem, [picks, rival.picks])
    return picks, sample if sample.size < enough else None


def fairest(problem: Problem, rivals: list[list[int]]) -> list[int]:
    """Let the model itself decide."""
    stakes = Stakes(problem.campaign)
    return max(rivals, key=lambda picks: sorted(stakes.shares(problem.chances(picks, _RUNS_TO_COMPARE))))


def _sets_needed(shares: Floats, epsilon: float) -> float:
    if not (worst := float(shares.min())):
        return min(_MOST_SETS_A_GROUP_IF_MISSED * len(shares), _MOST_SETS_IF_MISSED)
    return len(shares) * (1 - worst) / worst / (_PRECISION * epsilon) ** 2


def _require_any_gain(problem: Problem, stakes: Stakes, cover: GroupCover) -> None:
    chosen = problem.campaign.chosen.tolist()
    offsets, groups, gains = cover.gains(chosen)
    offered = np.bincount(
        groups, gains * np.repeat(problem.campaign.eligible, np.diff(offsets)), stakes.count
    )
    why = f"under {problem.model.resolve(problem.graph)}, no simulated outbreak got there"
    stakes.require_reachable(offered + cover.shares(chosen), why)


def fair_by_overlap(problem: Problem, outbreaks: Outbreaks, rival: list[int]) -> list[int]:
    """Each node in each run is a set, of the candidates whose own outbreak reaches it."""
    stakes, size = Stakes(problem.campaign), problem.graph.node_count
    by_set = outbreaks.reached.tocsc()
    kept = np.flatnonzero((np.diff(by_set.indptr) > 0) & np.tile(stakes.parts > 0, outbreaks.runs))
    by_set, nodes = by_set[:, kept], kept % size
    sets = outbreaks.nodes[by_set.indices], by_set.indptr.astype(np.int64)
    cover = GroupCover(
        *sets, stakes.number_of[nodes], stakes.parts[nodes] / outbreaks.runs, size, stakes.count
    )
    return _search(cover, problem.campaign, rival)


def fair_by_exact_gains(problem: Problem, rival: list[int]) -> list[int]:
    with silenced():
        return _search(_ExactReach(problem), problem.campaign, rival)


def _search(reach: Reach, campaign: Campaign, rival: list[int]) -> list[int]:
    search = Maximin(reach, campaign)
    return search.best(rival, search.guesses(rival), Stakes(campaign).totals)


class _ExactReach:
    """For a model without chance, whose gains are taken anew for each group."""

    # As steps of a cover, for each node and arc: every candidate runs a cascade.
    _WORK = 50

    def __init__(self, problem: Problem) -> None:
        self._problem, self._stakes = problem, Stakes(problem.campaign)
        self.work = self._WORK * self._stakes.count * (problem.graph.node_count + problem.graph.edge_count)

    def shares(self, seeds: list[int]) -> Floats:
        graph, nodes = self._problem.graph, np.array(seeds, np.int32)
        totals = self._problem.model.simulate(graph, nodes, nodes[:0], Counting.of(self._stakes.parts), 1, 0)
        return self._stakes.shares(totals.hits.astype(np.float64))

    def gains(self, seeds: list[int]) -> GroupGains:
        problem, stakes, rows = self._problem, self._stakes, []
        for group in range(stakes.count):
            values = stakes.parts * (stakes.number_of == group)
            gains = problem.model.gain_function(problem.graph, values, problem.campaign.eligible)(seeds)
            rows.append(sparse.csr_array(gains[None]))
        by_node = sparse.vstack(rows).tocsc()
        return GroupGains(by_node.indptr.astype(np.int64), by_node.indices.astype(np.int32), by_node.data)


def price_fairness(
    groups: Partition, fair: pd.DataFrame, plain: pd.DataFrame, spreads: tuple[float, float], are_same: bool
) -> tuple[Record, str]:
    """Set fair seeds against those for spread, given each one's `tabulate_shares`. Return figures and a sentence."""
    fair, plain = (each.drop(index=groups.count, errors="ignore") for each in (fair, plain))
    ours, theirs = (each.iloc[each["share"].argmin()] for each in (fair, plain))
    price = 1 - spreads[0] / spreads[1] if spreads[1] else 0.0
    figures = {
        "worst_share": float(ours["share"]),
        "plain_worst_share": float(theirs["share"]),
        "plain_spread": spreads[1],
        "price": price,
    }
    _warn_of_missed(groups, fair.index[fair["share"] == 0].to_numpy())
    if are_same:
        return (
            figures,
            "No seeds were found that are fairer than those chosen for spread, so fairness costs nothing.",
        )
    is_clear = ours["share"] - theirs["share"] > 2 * math.hypot(ours["stderr"], theirs["stderr"])
    cost = f"costs {percent(price)} of the total spread" if price > 0 else "costs no spread"
    return figures, (
        f"The worst served group gets {100 * ours['share']:.3g}%, against {100 * theirs['share']:.3g}% with seeds "
        f"chosen for spread{'' if is_clear else ', which is no clear gain'}. That {cost}: {spreads[0]:,.2f} against "
        f"{spreads[1]:,.2f}. No share of the fairest possible is proved."
    )


def _warn_of_missed(groups: Partition, missed: Ints) -> None:
    if len(missed):
        warn(
            f"Even fair seeds miss {len(missed):,} of {groups.counted(groups.count)} ({groups.named(missed)}), so they "
            f"reach as many as they can. Allow more seeds, or leave some out with {_way_out(groups)}."
        )


def _way_out(groups: Partition) -> str:
    return option("largest_component", True) if groups.name is None else option("audience")
