"""The methods that cover reverse-reachable sets."""

from typing import Annotated, TypeAlias

from pydantic import Field

from graphinf.diffusion.timed_model import TimedModel
from graphinf.runtime import InputError, note, plural, warn
from graphinf.seeds import fairness
from graphinf.seeds.certificate import certify_picks, percent_at_least
from graphinf.seeds.greedy import greedy_picks
from graphinf.seeds.max_cover import max_cover
from graphinf.seeds.method import METHODS, Choice, Problem
from graphinf.seeds.overlaps import choose_by_overlap, simulate_candidates
from graphinf.seeds.sample import MOST_SETS, ReverseSample

Gigabytes: TypeAlias = Annotated[float, Field(gt=0)]

_RUNS_TO_COMPARE = 2000


@METHODS.register("auto")
def auto(
    problem: Problem,
    *,
    epsilon: Annotated[float, Field(ge=0.001, lt=0.6)] = 0.1,
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.99,
    memory: Gigabytes = 1.0,
) -> Choice:
    """Sample until 1 − 1/e − `epsilon` of the optimum is proved, and noise costs the picks little."""
    graph, model, campaign = problem.graph, problem.model, problem.campaign
    if campaign.is_fair:
        fairness.require_paths(problem)
    if not model.is_random:
        picks = greedy_picks(model.gain_function(graph, campaign.values, campaign.eligible), campaign)
        return (
            Choice(fairness.fair_by_exact_gains(problem, picks), for_spread=picks)
            if campaign.is_fair
            else Choice(picks)
        )
    if isinstance(model, TimedModel) and not model.reverse_sets_are_exact:
        return _with_recovery(problem, model, epsilon, memory)
    found = certify_picks(sample := _sample(problem, memory), epsilon, confidence)
    if campaign.is_fair:
        del sample
        picks, cut_short = fairness.fair_by_sampling(
            problem, model.reverse_rule(graph), found, epsilon, memory
        )
        if cut_short is not None:
            _warn_of_limit("auto", cut_short, memory)
        return Choice(
            picks, memory_limited=found.memory_limited or cut_short is not None, for_spread=found.picks
        )
    if found.memory_limited:
        proved = f", with {percent_at_least(found.added_share)} of the optimum proved"
        _warn_of_limit("auto", sample, memory, proved if model.reverse_sets_are_exact else "")
    if model.reverse_sets_are_exact:
        return Choice(found.picks, found.share, confidence, found.memory_limited, found.added_share)
    return Choice(found.picks, memory_limited=found.memory_limited)


@METHODS.register("ris")
def ris(
    problem: Problem, *, sets: Annotated[int, Field(ge=1, le=MOST_SETS)] = 10_000, memory: Gigabytes = 1.0
) -> Choice:
    """Cover a given number of reverse-reachable sets greedily (Borgs et al. 2014)."""
    sample, before = _sample(problem, memory), -1
    while before < sample.size < sets:
        before = sample.size
        sample.double(sets)
    if sample.size < sets:
        _warn_of_limit("ris", sample, memory)
    return Choice(max_cover(sample)[0].picks, memory_limited=sample.size < sets)


def _with_recovery(problem: Problem, model: TimedModel, epsilon: float, memory: float) -> Choice:
    """Neither of two choices is always the better, so the model itself decides between them."""
    note(
        "Where nodes recover, one more seed can make an outbreak smaller, so nothing is proved. The seeds' spread "
        "is measured under the model itself."
    )
    graph, campaign, random_seed = problem.graph, problem.campaign, problem.scorer.random_seed
    contagion = model.contagion(graph)
    outbreaks = simulate_candidates(contagion, campaign, random_seed, memory)
    reverse = contagion.reversed()
    for_si = certify_picks(ReverseSample(reverse, campaign, random_seed, memory), epsilon, 0.5)

    best = max(
        choose_by_overlap(outbreaks, campaign),
        for_si.picks,
        key=lambda picks: problem.chances(picks, _RUNS_TO_COMPARE) @ campaign.values,
    )
    if not campaign.is_fair:
        return Choice(best, memory_limited=outbreaks.is_limited)
    fair_for_si, _ = fairness.fair_by_sampling(problem, reverse, for_si, epsilon, memory)
    picks = fairness.fairest(problem, [best, fairness.fair_by_overlap(problem, outbreaks, best), fair_for_si])
    return Choice(picks, memory_limited=outbreaks.is_limited, for_spread=best)


def _sample(problem: Problem, memory: float) -> ReverseSample:
    model = problem.model
    if not model.is_random:
        raise InputError(f"ris needs a random model, and {model.name} is not one. Use the method auto.")
    sample = ReverseSample(
        model.reverse_rule(problem.graph), problem.campaign, problem.scorer.random_seed, memory
    )
    if not model.reverse_sets_are_exact:
        note(
            f"This {model.name} model does not percolate, so the seeds are chosen for a cascade with its mean "
            "chances, and nothing is proved. Their spread is measured under the model itself."
        )
    return sample


def _warn_of_limit(method: str, sample: ReverseSample, memory: float, proved: str = "") -> None:
    stopped = f"{method} stopped sampling at {plural(sample.size, 'set')}{proved}"
    if 2 * sample.size > MOST_SETS:
        warn(f"{stopped}: it can hold no more.")
    else:
        warn(
            f"{stopped}: more would not fit its memory bound of {memory:g} GB. Raise it with {method}:memory=GB."
        )
