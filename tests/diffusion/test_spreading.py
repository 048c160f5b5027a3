import math
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf.runtime.rng import geometric, geometric_table, hazard_of, stream_key, tabled_geometric
from tests.diffusion.exact import MODELS, exact
from tests.support.graphs import as_networkx, graph_of, graphs

RUNS = 20_000


@pytest.mark.parametrize(
    ("edges", "seeds", "model", "expected"),
    [
        ("a>b b>c c>d", "a", "ic:p=0.5", 1.875),
        ("1>2 1>3 2>4 3>4", [1], "ic:p=0.4", 2.0944),
        ("a>b", "a", "sir:beta=0.5,gamma=0.5", 5 / 3),
        ("a>c b>c", "ab", "sir:beta=0.5,gamma=1", 2.75),
        ("c-x c-y c-z", "c", "ic:p=wc", 4),
        ("c-x c-y c-z", "x", "ic:p=wc", 2),
        ("a-b b-c a-c", "a", "ic:p=0.5", 2.25),
        ("a>b:0.25 b>c:1", "a", "ic:p=weight", 1.5),
    ],
)
def test_known_values(edges, seeds, model, expected):
    graph = graph_of(edges)
    assert exact(graph, list(seeds), model)[0].sum() == pytest.approx(expected)
    result = gi.spread(graph, list(seeds), model, runs=RUNS)
    assert abs(result.mean - expected) <= 4 * result.stderr


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=4)
@given(graph=graphs(max_nodes=5, min_nodes=4), count=st.integers(1, 2))
def test_agrees_with_enumeration(model, graph, count):
    seeds = list(range(count))
    chances, variance, curve = exact(graph, seeds, model)
    result = gi.spread(graph, seeds, model, runs=RUNS)
    assert result.mean == pytest.approx(chances.sum(), abs=4.5 * math.sqrt(variance / RUNS) + 1e-5)
    assert result.stderr == pytest.approx(math.sqrt(variance / RUNS), rel=0.15, abs=1e-4)
    assert result.probability.to_numpy() == pytest.approx(chances, abs=0.016)
    steps = min(len(curve), len(result.curve))
    assert result.curve.reached.to_numpy()[:steps] == pytest.approx(curve[:steps, 0], abs=0.05)
    assert result.curve.reached.iloc[-1] == result.mean
    if model.startswith("sir"):
        assert result.curve.recovered.to_numpy()[:steps] == pytest.approx(curve[:steps, 1], abs=0.05)
        states = result.curve[["susceptible", "infected", "recovered"]]
        assert states.sum(axis=1).to_numpy() == pytest.approx(graph.node_count)


@pytest.mark.parametrize("chance", [0, 1e-9, 0.003, 0.1, 0.9, 1])
def test_the_table_of_skips_changes_no_draw(chance):
    key, hazard = stream_key(0, "test"), hazard_of(chance)
    table = geometric_table(hazard)
    draws = [geometric(key, index, hazard) for index in range(20_000)]
    assert draws == [tabled_geometric(key, index, hazard, table) for index in range(20_000)]
    if chance:
        assert np.mean(draws) == pytest.approx((1 - chance) / chance, rel=0.1)


def test_seventh_graders(network_file):
    graph = gi.read(network_file("out.moreno_seventh_seventh"), flow="against")
    result = gi.spread(graph, [6, 5, 9, 8, 11], "sir:beta=0.08,gamma=0.8,steps=10", runs=RUNS)
    assert result.curve.recovered[10] == pytest.approx(16.6, abs=0.2)


@given(graphs())
def test_a_sure_cascade_is_a_breadth_first_search(graph):
    result = gi.spread(graph, [0], "ic:p=1", runs=3, trace=True)
    distances = nx.single_source_shortest_path_length(as_networkx(graph, by_flow=True), 0)
    assert dict(zip(result.trace.node, result.trace.step, strict=True)) == distances
    assert (result.mean, result.stderr) == (len(distances), 0)
    assert result.curve.new.tolist() == np.bincount(list(distances.values())).tolist()


@given(graphs(min_nodes=3), st.sampled_from([*MODELS, "threshold"]))
def test_a_trace_is_the_first_run_and_could_have_happened(graph, model):
    result = gi.spread(graph, [1, 0], model, runs=1, trace=True)
    trace, network = result.trace.set_index("node"), as_networkx(graph, by_flow=True)
    assert set(trace.index) == set(result.probability[result.probability == 1].index)
    assert list(trace.index[trace.reached_by.isna()]) == list(trace.index[trace.step == 0]) == [0, 1]
    for row in trace[trace.step > 0].itertuples():
        cause = trace.loc[row.reached_by]
        assert network.has_edge(row.reached_by, row.Index)
        last_try = cause.get("recovered_at", cause.step + 1)
        assert cause.step < row.step <= (row.step if pd.isna(last_try) else last_try)


def test_threshold_runs_once():
    result = gi.spread(graph_of("a>b b>c d>c"), ["a"], "threshold")
    assert (result.mean, result.stderr, result.runs, result.trace) == (2, 0, 1, None)


def test_one_random_run_has_no_standard_error():
    assert math.isnan(gi.spread(graph_of("a-b"), "a", runs=1).stderr)


def test_the_curve_lasts_until_the_last_recovery_or_the_step_asked_for():
    graph = graph_of("a>b")
    assert gi.spread(graph, "a", "sir:beta=1,duration=40").curve.infected.tolist() == [1, *[2] * 39, 1, 0]
    assert gi.spread(graph, "a", "ic:p=1,steps=3").curve.reached.tolist() == [1, 2, 2, 2]
    assert gi.spread(graph, "a", "ic:p=1,steps=0").curve.reached.tolist() == [1]
    assert gi.spread(graph, "a", f"ic:p=1,steps={10**30}").mean == 2


def test_repeats_and_order_of_seeds_do_not_matter():
    graph = graph_of("ann-bob bob-cy cy-di")
    once, twice = (
        gi.spread(graph, ["ann", "cy"], "ic:p=0.5"),
        gi.spread(graph, ["cy", "ann", "cy"], "ic:p=0.5"),
    )
    assert twice.seeds == ["cy", "ann"]
    assert once.probability.equals(twice.probability)
    assert gi.spread(graph, "ann").seeds == ["ann"]
    assert gi.spread(graph, {"di", "cy", "ann"}).seeds == ["ann", "cy", "di"]


def test_workers_and_chunks_change_nothing_but_the_seed_does(monkeypatch):
    graph = gi.read("examples/retweets.csv", flow="against")
    arguments = (graph, ["u1", "u2"], "sir:beta=0.2,gamma=0.5")
    whole = gi.spread(*arguments, workers=1)
    monkeypatch.setattr("graphinf.diffusion.random_model._RUNS_PER_CHUNK", (7, 7))
    pieces = gi.spread(*arguments, workers=3)
    assert (whole.mean, whole.stderr) == (pieces.mean, pieces.stderr)
    assert whole.curve.equals(pieces.curve)
    assert whole.probability.equals(pieces.probability)
    assert gi.spread(*arguments, random_seed=1).mean != whole.mean


def test_hash_seed_and_row_order_change_nothing(tmp_path, cli, monkeypatch):
    shuffled = tmp_path / "shuffled.csv"
    pd.read_csv("examples/retweets.csv").sample(frac=1, random_state=0).to_csv(shuffled, index=False)
    flags = [
        "--from-top",
        "sir:gamma=0.5",
        "-k",
        "5",
        "--model",
        "lt",
        "--trace",
        "--per-node",
        "--format",
        "json",
    ]
    here = cli("spread", "examples/retweets.csv", *flags).out
    monkeypatch.setenv("PYTHONHASHSEED", "12345")
    command = [sys.executable, "-m", "graphinf", "spread", shuffled, *flags]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == here


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "ic:p=1.5"}, "p must be a probability from 0 to 1, auto, wc or weight, not 1.5"),
        ({"model": "ic:p=wx"}, "wc or weight, not 'wx'"),
        ({"model": "sir:beta=-0.1"}, "beta must be .* not -0.1"),
        ({"model": "sir:gamma=2"}, "gamma must be .* not 2"),
        ({"model": "sir:gamma=0"}, "never ends"),
        ({"model": "sir:gamma=1e-9"}, "infected for over 100,000 steps"),
        ({"model": "sir:gamma=0.5,duration=2"}, "not both"),
        ({"model": "ic:p=weight"}, "ann → bob has weight 2"),
        ({"model": "sri"}, "Did you mean 'sir'"),
        ({"seeds": ["anne"]}, "seed 'anne' is not in the network. Did you mean 'ann'"),
        ({"seeds": []}, "at least one seed"),
        ({"seeds": pd.Series([1.0], pd.Index(["ann"], name="node"))}, "Pass its ids"),
        ({"runs": 0}, "runs must be"),
        ({"runs": 2.5}, "runs must be"),
        ({"graph": nx.Graph()}, "from_networkx"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(gi.InputError, match=message):
        gi.spread(**{"graph": graph_of("ann>bob:2"), "seeds": ["ann"]} | arguments)


def test_the_default_beta_is_stated(notes):
    gi.spread(graph_of("c-w c-x c-y c-z c-v"), "c", "sir")
    assert "beta=0.75" in notes()


def test_display_escapes_text():
    graph = graph_of("a-b").with_attributes(pd.DataFrame({"<i>": [1, 1]}, index=["a", "b"]))
    result = gi.spread(graph, "a", "threshold:threshold=<i>")
    assert "1 seed reached 2 of 2 nodes" in repr(result)
    assert "&lt;i&gt;" in result._repr_html_()
