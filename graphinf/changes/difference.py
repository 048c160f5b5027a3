"""A measure on two networks."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphinf.changes.result import Changes, Moves, ranks_of, say_who
from graphinf.diffusion.epidemic_threshold import defaults_from
from graphinf.graph.captions import Captions
from graphinf.graph.core import Graph
from graphinf.measures import Scorer, attributes_needed, follow_time, merits
from graphinf.measures.estimates import Estimate
from graphinf.runtime import InputError, warn
from graphinf.runtime.jit import Floats, Ints
from graphinf.runtime.notes import silenced
from graphinf.runtime.specs import Spec

_FALSE_ALARMS = 0.01
# Solvers stop within this share of the limit.
_ROUNDING = 1e-8


def difference_of(before: Graph, after: Graph, spec: Spec, random_seed: int) -> Changes:
    after = _comparable(before, after, spec)
    there = after.locate(before.ids)
    stayed = np.flatnonzero(there >= 0)
    there = there[stayed]
    if not len(stayed):
        raise InputError(
            f"The two networks have no node in common: one has {str(before.ids[0])!r}, and the other "
            f"{str(after.ids[0])!r}. Name their nodes in the same way."
        )
    with defaults_from(before):
        old, old_estimate = _score(before, spec, random_seed)
        model = Scorer(before).resolved_model(spec.name, spec.arguments)
        try:
            with silenced():
                new, new_estimate = _score(after, spec, random_seed)
        except InputError as error:
            raise InputError(f"After the change: {error}") from None

    change = new[there] - old[stayed]
    noise = _ROUNDING * np.maximum(np.abs(old[stayed]), np.abs(new[there]))
    change[np.abs(change) <= noise] = 0
    is_noisy = old_estimate is not None and new_estimate is not None
    if old_estimate is not None and new_estimate is not None:
        noise = _noise(old_estimate, stayed, new_estimate, there)
    common = pd.DataFrame(
        {"node": before.ids[stayed], "before": old[stayed], "after": new[there], "change": change}
    )
    ranked = common.assign(rank_before=ranks_of(old)[stayed], rank_after=ranks_of(new)[there])
    order = np.argsort(-np.abs(change), kind="stable")
    risers, fallers = (
        ranked.iloc[order[(sign * change > noise)[order]]].reset_index(drop=True) for sign in (1, -1)
    )
    moves = Moves(
        risers, fallers, _others(after, there, "after", new), _others(before, stayed, "before", old)
    )
    table = pd.concat([common.iloc[order], *filter(len, (moves.left, moves.joined))], ignore_index=True)
    captions = _captions(before, after)
    sentences = _sentences(spec, moves, captions, is_noisy=is_noisy)
    return Changes(
        str(spec), model, table.set_index("node")[["before", "after"]], table, moves, sentences, captions
    )


def _comparable(before: Graph, after: Graph, spec: Spec) -> Graph:
    """Give the later network the flow, and the attributes, that only the earlier states."""
    if not (before.node_count and after.node_count):
        raise InputError("No node is left to compare.")
    for name in ("directed", "weighted"):
        if getattr(before, name) != getattr(after, name):
            warn(f"Only one of the two networks is {name}, which changes scores by itself.")
    if follow_time([spec]) and before.has_timed_rows != after.has_timed_rows:
        raise InputError(
            f"{spec.name} follows the order of contacts, and only one of the two networks has times."
        )
    if after.stated_flow is None:
        after = replace(after, stated_flow=before.stated_flow)
    elif after.directed and after.flow != before.flow:
        warn("The flow runs along the arcs in only one of the two networks, which changes scores by itself.")
    lacking = [
        name
        for name in attributes_needed([spec])
        if name in before.attributes and name not in after.attributes
    ]
    with silenced():
        return after.with_attributes(before.attributes[lacking]) if lacking else after


def _score(graph: Graph, spec: Spec, random_seed: int) -> tuple[Any, Estimate | None]:
    scorer = Scorer(graph, random_seed=random_seed)
    estimate = scorer.estimates([spec]).get(spec.column)
    return merits(scorer.table([spec]), are_shown=True)[spec.column].to_numpy(), estimate


def _noise(old: Estimate, stayed: Ints, new: Estimate, there: Ints) -> Floats:
    """Return the change that the simulation's chance would pass, for any node, only once in a hundred diffs.

    Both networks get the same draws, so a batch of runs strays much the same way in each.
    """
    from scipy.special import stdtrit

    batches = min((len(each.sizes) for each in (old, new) if len(each.sizes)), default=0)
    if batches < 2:
        return np.full(len(stayed), np.inf if batches else 0.0)
    if np.array_equal(old.sizes, new.sizes):
        errors = np.sqrt(old.variances(new.score_strays[:, there] - old.score_strays[:, stayed]))
    else:
        errors = np.hypot(old.errors[stayed], new.errors[there])
    noise: Floats = errors * stdtrit(batches - 1, 1 - _FALSE_ALARMS / 2 / len(stayed))
    return noise


def _others(graph: Graph, shared: Ints, column: str, scores: Floats) -> pd.DataFrame:
    nodes = np.setdiff1d(np.arange(graph.node_count), shared)
    nodes = nodes[np.argsort(-scores[nodes], kind="stable")]
    return pd.DataFrame({"node": graph.ids[nodes], column: scores[nodes]})


def _captions(before: Graph, after: Graph) -> Captions:
    old, new = before.captions, after.captions
    if old.texts.empty or new.texts.empty:
        return old
    return Captions.joined((old, new), stated=old.stated, ids_are_opaque=old.ids_are_opaque)


def _sentences(spec: Spec, moves: Moves, captions: Captions, *, is_noisy: bool) -> list[str]:
    beyond = " beyond the simulation's noise" if is_noisy else ""
    said = [
        say_who(table, did, captions)
        for table, did in zip(moves, (f"rose{beyond}", f"fell{beyond}", "joined", "left"), strict=True)
        if len(table)
    ]
    if moves.risers.empty and moves.fallers.empty:
        said.insert(0, f"Nobody rose or fell{beyond}.")
    return [f"Scored {spec.column} before and after.", *said]
