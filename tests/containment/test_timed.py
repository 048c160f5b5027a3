"""Blocking an outbreak over contacts."""

import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf import InputError
from graphinf.containment.threat import plan_blocking, threat_of
from graphinf.containment.timed_outbreaks import TimedSavings
from graphinf.diffusion.model import parse_model
from graphinf.seeds.constraints import Constraints
from tests.support.contacts import WORKED, timed
from tests.support.routes import arcs_of, mean_outbreak, outbreak, random_contacts, small_contacts

WAYS = st.sampled_from([{"directed": True}, {"directed": True, "flow": "against"}, {"directed": False}])


@settings(max_examples=150)
@given(st.integers(0, 10**6), WAYS, st.sampled_from([0, 2]), st.booleans(), st.sampled_from([4, 30]))
def test_a_saving_is_what_blocking_takes_from_the_outbreak(seed, way, delay, cuts_edges, instants):
    graph, sources = (
        timed(random_contacts(seed, 12, 40, instants), **way),
        np.array([0, 1][: 1 + seed % 2], np.int32),
    )
    values = np.arange(graph.node_count) + 1.0
    campaign = plan_blocking(
        graph, Constraints(1, value=graph.series(values)), sources, cuts_edges=cuts_edges
    )
    threat = threat_of(
        graph, parse_model(f"temporal:p=1,delay={delay}"), sources, campaign, 0, cuts_edges=cuts_edges
    )
    ends = [tuple(graph.ids[each]) for each in threat.ends]
    ends = [each[::-1] for each in ends] if graph.flow == "against" else ends

    def left(units):
        cut = {ends[unit] for unit in units} if cuts_edges else set()
        cut |= set() if graph.directed else {each[::-1] for each in cut}
        arcs = [arc for arc in arcs_of(graph) if arc[:2] not in cut]
        immune = () if cuts_edges else graph.ids[units]
        return values[graph.locate(outbreak(arcs, list(graph.ids[sources]), 0, delay, immune=immune))].sum()

    first, *others = np.flatnonzero(campaign.eligible)
    savings = TimedSavings(threat, 1, [first])
    assert savings.outbreak == left([first])
    assert savings.scores()[others].tolist() == [left([first]) - left([first, each]) for each in others]


@settings(max_examples=30)
@given(small_contacts(8, nodes=6), st.booleans(), st.sampled_from([math.inf, 3]))
def test_blocks_are_near_the_best_and_measured_truly(rows, directed, period):
    graph = timed(rows, directed=directed)
    assume(graph.node_count > 2)
    source, *others = graph.ids
    model = "temporal:p=0.7" + (f",duration={period}" if period < math.inf else "")
    result = gi.block(graph, 2, sources=[source], model=model, runs=10_000)

    def left(blocked):
        return mean_outbreak(graph, 0.7, [source], period=period, immune=blocked)

    expected = [left(result.blocked[:count]) for count in range(3)]
    assert [result.before, *result.steps["spread"]] == pytest.approx(expected, abs=0.05)
    assert expected[-1] <= min(map(left, combinations(others, 2))) + 0.05


@pytest.mark.parametrize("p", [0.6, 1])
def test_the_bridges_that_are_crossed_in_time_are_blocked_and_not_the_one_crossed_too_soon(p):
    rows = [
        ("s", "x", 5),
        ("s", "y", 5),
        ("s", "late", 5),
        ("x", 0, 6),
        ("y", 0, 6),
        *[("s", leaf, 7) for leaf in "abc"],
    ]
    rows += [(0, node, 7) for node in range(1, 30)] + [("late", node, 4) for node in range(100, 190)]
    graph = timed([(str(u), str(v), t) for u, v, t in rows], flow="along")
    options = {"sources": ["s"], "model": f"temporal:p={p}"}
    assert sorted(gi.block(graph, 2, exclude=["0"], **options).blocked) == ["x", "y"]
    assert gi.block(graph, 2, edges=True, **options).after == pytest.approx(1 + 5 * p, abs=1.1)
    assert gi.block(graph, 1, method="adaptive_degree", **options).blocked == ["late"]


def test_it_needs_known_sources():
    with pytest.raises(InputError, match="only from known sources"):
        gi.block(timed(WORKED), 1, model="temporal")
