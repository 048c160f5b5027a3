"""The model `temporal`, against every outcome of the contacts."""

import math
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf import InputError
from graphinf.diffusion.counting import Counting, as_flags
from graphinf.diffusion.model import parse_model
from graphinf.diffusion.temporal import every_node, marks, waves
from graphinf.runtime.rng import stream_key
from tests.support.contacts import WORKED, timed
from tests.support.graphs import graph_of
from tests.support.routes import (
    arcs_of,
    lasting,
    mean_outbreak,
    outbreak,
    random_contacts,
    small_contacts,
    worlds,
)

WAYS = st.sampled_from([{"directed": True}, {"directed": True, "flow": "against"}, {"directed": False}])
RUNS = 20_000


def spec_of(p, delay=0, period=math.inf):
    return f"temporal:p={p},delay={delay}" + (f",duration={period}" if period < math.inf else "")


@pytest.mark.parametrize(
    ("model", "expected"), [("p=0.5", 2.3125), ("p=0.8,duration=3", 2.1904), ("p=1,duration=3", 2)]
)
def test_the_worked_example(model, expected):
    graph = timed(WORKED)
    result = gi.spread(graph, ["a"], f"temporal:{model}", runs=200_000)
    assert result.mean == pytest.approx(expected, abs=4 * result.stderr)
    score, error = gi.rank(graph, f"temporal:{model},runs=200000", stderr=True).loc["a"]
    assert score == pytest.approx(expected, abs=4 * error)


@settings(max_examples=200)
@given(small_contacts(), WAYS, st.sampled_from([0, 1]), st.sampled_from([math.inf, 1, 2.5]), st.booleans())
def test_a_certain_outbreak_is_the_plain_one(rows, way, delay, period, has_immune):
    graph, spec = timed(rows, **way), spec_of(1, delay, period)
    seeds, immune = (
        list(graph.ids[: 1 + (len(rows) % 2 and graph.node_count > 2)]),
        list(graph.ids[-1:])[:has_immune],
    )
    arcs, start = arcs_of(graph), graph.contacts.times.min()
    expected = outbreak(arcs, seeds, start, delay, period, immune)
    result = gi.spread(graph, seeds, spec, runs=2, trace=True, without=immune)
    assert dict(zip(result.trace["node"], result.trace["time"], strict=True)) == expected
    assert all(
        (row.reached_by, row.node, row.time) in arcs for row in result.trace[len(seeds) :].itertuples()
    )
    assert result.curve["reached"].tolist() == [
        sum(t <= by for t in expected.values()) for by in result.curve.index
    ]
    if period < math.inf:
        ends = [t + period + delay * (node not in seeds) for node, t in expected.items()]
        assert result.curve["recovered"].tolist() == [
            sum(end <= by for end in ends) for by in result.curve.index
        ]
    alone = [len(outbreak(arcs, [node], start, delay, period)) for node in graph.ids]
    assert gi.rank(graph, spec).iloc[:, 0].sort_index().tolist() == alone


@given(
    small_contacts(7),
    WAYS,
    st.sampled_from([0, 1]),
    st.sampled_from([math.inf, 2]),
    st.sampled_from([0.2, 0.7]),
)
def test_every_route_to_a_mean_gives_that_of_all_outcomes(rows, way, delay, period, p):
    graph, spec, rules = timed(rows, **way), spec_of(p, delay, period), {"delay": delay, "period": period}
    alone = [mean_outbreak(graph, p, [node], **rules) for node in graph.ids]
    scores = gi.rank(graph, f"{spec},runs={RUNS}").iloc[:, 0].sort_index()
    assert scores.tolist() == pytest.approx(alone, abs=0.04)
    both = mean_outbreak(graph, p, list(graph.ids[:2]), **rules)
    assert gi.spread(graph, graph.ids[:2], spec, runs=RUNS).mean == pytest.approx(both, abs=0.04)
    means, _ = parse_model(spec).prefix_spreads(
        graph, np.array([1, 0]), Counting.of(np.ones(graph.node_count)), RUNS, 0
    )
    assert means.tolist() == pytest.approx([alone[1], both], abs=0.04)


def test_a_drawn_period_is_exponential_and_one_for_all_of_a_nodes_contacts():
    graph, mean = timed([("a", "b", 0), ("b", "c", 1), ("b", "d", 3), ("a", "d", 2), ("c", "d", 4)]), 2
    lengths = {
        each + 0.5: math.exp(-each / mean) - (each < 4) * math.exp(-(each + 1) / mean) for each in range(5)
    }
    sizes = np.zeros(5)
    for periods, (chance, kept) in product(product(lengths, repeat=3), list(worlds(graph, 0.8))):
        size = len(outbreak(kept, ["a"], 0, period=dict(zip("abc", periods, strict=True))))
        sizes[size] += chance * math.prod(map(lengths.get, periods))
    result = gi.spread(graph, ["a"], f"temporal:p=0.8,mean_duration={mean}", runs=400_000)
    assert result.mean == pytest.approx(sizes @ range(5), abs=4 * result.stderr)
    assert result.stderr**2 * result.runs == pytest.approx(
        sizes @ (np.arange(5) - result.mean) ** 2, rel=0.01
    )


def test_a_static_graph_repeated_in_time_gives_sir():
    network = nx.karate_club_graph()
    graph = timed([(u, v, t) for u, v in network.edges for t in range(70)], directed=False)
    ours = gi.spread(graph, [0], "temporal:p=0.1,duration=2", runs=RUNS)
    theirs = gi.spread(graph, [0], "sir:beta=0.1,duration=2", runs=RUNS)
    assert ours.mean == pytest.approx(theirs.mean, abs=4 * math.hypot(ours.stderr, theirs.stderr))


@pytest.mark.parametrize(("instants", "delay"), [(3000, 0), (12, 0), (300, 20)])
def test_one_scan_gives_each_nodes_own_outbreak_draw_for_draw(instants, delay):
    graph = timed(random_contacts(1, 200, 3000, instants, skew=2), directed=False)
    contagion, key = parse_model(spec_of(0.2, delay)).contagion(graph), stream_key(0, "any")
    alone = every_node._totals_alone(contagion, key, as_flags(None), np.arange(200, dtype=np.int32), 0, 30)
    assert alone.mean() > 5 * 30
    assert (
        every_node.totals_from_each(contagion, key, [(0, 10), (10, 30)]).sum(axis=0).tolist()
        == alone.tolist()
    )


@pytest.mark.parametrize("p", [0.05, 0.4])
def test_a_sample_of_targets_has_no_bias_and_its_errors_hold(p, monkeypatch, notes):
    graph = timed(random_contacts(2, 400, 6000, skew=2))
    truth = gi.temporal(graph, p=p, runs=RUNS, random_seed=1)
    monkeypatch.setattr(every_node, "_MOST_TARGETS", 50)
    scores, errors = gi.rank(graph, f"temporal:p={p},runs=2000", stderr=True).sort_index().to_numpy().T
    assert "each run counts a random 1 in 8 of the nodes" in notes()
    assert scores.mean() == pytest.approx(truth.mean(), rel=0.02)
    assert (np.abs(scores - truth) <= 2 * errors).mean() > 0.9


@given(st.sets(st.integers(0, 12_288) | st.sampled_from([0, 63, 64, 4095, 4096, 12_288])))
def test_marks_come_back_in_order(places):
    flags, found = marks.blank_marks(12_289), np.empty(len(places), np.int32)
    for place in places:
        marks.mark(flags, place)
    assert found[: marks.take_marked(flags, found)].tolist() == sorted(places)
    assert not flags.any()


def test_on_pure_noise_no_order_is_claimed(notes):
    ring = [(node, (node + hop) % 40, t) for t, hop in enumerate([1, 7, 3, 11, 5, 2]) for node in range(40)]
    gi.rank(timed(ring), "temporal:p=0.4", stderr=True)
    assert "differ by little more than the simulation's noise" in notes()


@pytest.mark.parametrize("model", ["p=0.2", "p=0.4,mean_duration=9,start=own"])
def test_draws_go_by_ids_and_not_by_rows_workers_or_strangers(model):
    rows, spec = random_contacts(3, 120, 900, 30), f"temporal:{model},runs=200"
    expected = gi.rank(timed(rows), spec, workers=1).sort_index()
    assert gi.rank(timed(rows[::-1]), spec, workers=3).sort_index().equals(expected)
    as_text = [(str(u), str(v), t) for u, v, t in rows] + [("!new", "5", 3)]
    assert gi.rank(timed(as_text), spec).drop("!new").rename(index=int).sort_index().equals(expected)


def test_intervals_get_a_try_in_each_step(notes):
    graph = lasting([("x", "y", 5, 10), ("y", "z", 10, 20), ("z", "w", 12, 15)])
    cut = timed(
        [("x", "y", t) for t in (5, 7, 9)]
        + [("y", "z", t) for t in range(10, 20, 2)]
        + [("z", "w", 12), ("z", "w", 14)]
    )
    assert gi.temporal(graph, p=0.3, step=2).equals(gi.temporal(cut, p=0.3))
    assert gi.spread(graph, ["x"], "temporal:p=1,step=5,start=6", runs=2).mean == 4
    assert "has weights" not in notes()
    with pytest.raises(InputError, match=r"the intervals make 18,000,000,000 contacts\. Take a longer one"):
        gi.temporal(graph, step=1e-9)


@pytest.mark.parametrize(
    ("begin", "length", "rules", "step"),
    [
        (0, 5, {}, "1"),
        (0, 2500, {}, "100"),
        (0, 0.5, {}, "0.01"),
        (0, 50, {"time_unit": "ms"}, "0.001s"),
        (0, 30, {"time_unit": "d"}, "1d"),
        (1_700_000_000, 1800, {}, "1m"),
        (1_700_000_000, 2.5, {}, "1s"),
    ],
)
def test_the_usual_step_is_round_and_lets_intervals_chain(begin, length, rules, step, notes):
    graph = lasting([(node, node + 1, begin, begin + length) for node in range(3)], **rules)
    result = gi.spread(graph, [0], "temporal:p=1", runs=2)
    assert (result.resolved_model, result.mean) == (f"temporal:p=1,step={step}", 4)
    assert "p is the chance in each step" in notes()


@pytest.mark.parametrize("period", [15, 40])
def test_a_large_outbreak_takes_its_nodes_in_order(period):
    graph = timed(random_contacts(period, 150, 2500, 200), directed=False)
    arcs = arcs_of(graph)
    expected = [len(outbreak(arcs, [node], 0, period=period)) for node in graph.ids]
    assert gi.temporal(graph, p=1, duration=period, start=0).tolist() == expected
    contagion = parse_model("temporal:p=1").contagion(graph)
    wave = waves.blank_wave(contagion)
    _, tries = waves.spread(
        contagion, waves.no_barrier(contagion), np.zeros(1, np.int32), np.uint64(0), wave, 0
    )
    assert len(set(wave.tried[:tries])) == tries > 1000


def test_the_curve_is_in_real_time():
    days = pd.Timestamp("2024-03-01 09:00") + pd.to_timedelta(np.arange(600) * 7, "min")
    graph = timed([(node, node + 1, day) for node, day in enumerate(days)])
    result = gi.spread(graph, [0], "temporal:p=1,duration=1h", runs=2, trace=True)
    assert result.curve.index[[0, 1, -1]].tolist() == [days[0], pd.Timestamp("2024-03-01 10:00"), days[-1]]
    assert result.curve["reached"].tolist() == [1 + (days <= by).sum() for by in result.curve.index]
    assert result.trace["recovered_at"].iloc[[1, -1]].tolist() == [days[0] + pd.Timedelta("1h"), pd.NaT]
    assert gi.spread(graph, [0], result.resolved_model, runs=2).curve.equals(result.curve)
    assert gi.plot(result).axes[0].get_xlabel() == "Time"


def test_it_is_the_truth_for_evaluate(tmp_path):
    """Hubs that are busy only before anyone else is spread far, and their twins that are busy afterwards do not."""
    early = [(hub, node, 0) for hub in range(5) for node in range(10, 20 + 4 * hub)]
    late = [(hub, node, 2000) for hub in range(5, 10) for node in range(10, 60)]
    graph = timed(early + late + [(u + 10, v + 10, t + 1) for u, v, t in random_contacts(4, 200, 2500)])
    result = gi.evaluate(graph, ["degree:mode=out", "reach"], "temporal:p=0.3", top=5, by="top_spread")
    assert (result.best, result.clear) == ("reach", True)
    assert gi.plot(result, "exclusive_curves").axes[0].get_xlabel() == "Time"
    page = gi.write_report(graph, tmp_path / "report.html", model="temporal:p=0.3", runs=40).read_text()
    assert "in order of time, each contact passes it on 30% of the time" in page
    assert "that needs known sources" in page


def test_a_static_model_says_that_it_ignores_order(notes):
    gi.spread(graph_of("a>b"), ["a"])
    gi.spread(timed(WORKED, repeats="sum"), ["a"], "temporal")
    assert "ignores" not in notes()
    gi.spread(timed(WORKED), ["a"])
    assert "The edges have times, and ic ignores their order" in notes()


def test_a_period_that_is_over_too_soon_is_named_and_the_chance_is_not_blamed(notes):
    gi.spread(timed([*WORKED, *[("c", "e", 6)] * 500]), ["c"], "temporal:p=0.00001,duration=1")
    assert "The source makes no contact within the duration" in notes()
    assert "barely spreads" not in notes()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("duration=1,mean_duration=1", "duration or mean_duration, not both"),
        ("duration=0", "duration must be a time above zero"),
        ("delay=soon", "delay must be a time from zero up"),
        ("duration=2d", "Say what they count"),
        ("start=9", "The start, 9, is outside the data"),
        ("step=1", "step is for edges that last"),
        ("steps=2", "no parameter 'steps'"),
    ],
)
def test_it_refuses_what_it_does_not_state(model, message):
    with pytest.raises(InputError, match=message):
        gi.spread(timed(WORKED), ["a"], f"temporal:{model}")


def test_every_verb_refuses_it_without_times():
    graph = graph_of("a>b b>c")
    for verb in (
        lambda: gi.spread(graph, ["a"], "temporal"),
        lambda: gi.rank(graph, "temporal"),
        lambda: gi.evaluate(graph, "degree", "temporal"),
        lambda: gi.select_seeds(graph, 1, "temporal", "degree"),
        lambda: gi.select_sensors(graph, 1, "temporal"),
        lambda: gi.block(graph, 1, model="temporal"),
    ):
        with pytest.raises(InputError, match="The model temporal needs times on the edges"):
            verb()
