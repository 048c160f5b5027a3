"""Standard errors of simulated scores, and models in which chance has no part."""

import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from graphinf.diffusion import random_model
from graphinf.diffusion.model import parse_model
from tests.diffusion.exact import exact
from tests.support.graphs import graph_of, graphs

DIAMOND = "a>b a>c b>d c>d d>e"
DEPENDENCIES = gi.Graph.from_networkx(nx.balanced_tree(2, 4, create_using=nx.DiGraph), flow="along")


def estimates(edges, spec, copies):
    """Return scores and errors, with a row for each of many copies of a graph, which are independent."""
    graph = graph_of(" ".join(re.sub(r"\b(\w)", rf"n{copy:03}\1", edges) for copy in range(copies)))
    table = gi.rank(graph, f"{spec},as=x", stderr=True).sort_index()
    return (table[column].to_numpy().reshape(copies, -1) for column in ("x", "x_stderr"))


@pytest.mark.parametrize("model", ["ic:p=0.4", "sir:beta=0.3,gamma=0.5", "ic:p=0.6,steps=2", "lt:steps=9"])
def test_the_error_is_the_exact_deviation_over_the_root_of_the_runs(model):
    graph = graph_of(f"{DIAMOND} e>a")
    deviations = np.sqrt([exact(graph, [node], model)[1] for node in graph.ids])
    _, errors = estimates(f"{DIAMOND} e>a", f"{model},runs=1050", 20)
    assert errors.mean(axis=0) == pytest.approx(
        deviations / np.sqrt(1050), rel=0.05, abs=0.005 * ("lt" in model)
    )


def test_intervals_cover_the_exact_value_95_times_in_100():
    truth = [exact(graph_of(DIAMOND), [node], "ic:p=0.4")[0].sum() for node in "abcde"]
    scores, errors = estimates(DIAMOND, "ic:p=0.4,runs=1000", 600)
    assert 0.935 <= (abs(scores - truth) <= 1.96 * errors)[:, :4].mean() <= 0.965


def test_the_error_of_icr_includes_that_of_the_best_node():
    """The hub reaches 3 ± 1 in a run, and a, independently, 1.5 ± 0.5."""
    table = gi.rank(graph_of("h>w h>x h>y h>z a>b"), "icr:p=0.5,runs=10000,as=x", stderr=True)
    expected = [np.hypot(0.5, 1.5 / 3) / 3 / 100, 1 / 9 / 100]
    assert table["x_stderr"][["a", "b"]].tolist() == pytest.approx(expected, rel=0.15)


def test_intervals_cover_nodes_that_seldom_set_off_a_large_outbreak():
    """Each of 200 nodes reaches the hub once in 200 runs, so over a third never do."""
    graph = graph_of(
        " ".join([*(f"f{each}>hub:0.005" for each in range(200)), *(f"hub>x{each}:1" for each in range(99))])
        + " a>b:0.5"
    )
    table = gi.rank(graph, "ic:p=weight,runs=200,as=x", stderr=True)
    fringe = table[table.index.str.startswith("f")]
    assert (fringe["x"] == 1).mean() > 0.25
    assert ((fringe["x"] - 1.5).abs() <= 1.96 * fringe["x_stderr"]).mean() >= 0.95
    # What cannot reach the hub is not widened by it.
    assert table["x_stderr"][["a", "b", "x0"]].tolist() == pytest.approx([0.036, 0, 0], abs=0.006)


@pytest.mark.parametrize("spec", ["ic:runs=333", "icr", "lt:runs=7", "sir:steps=2,runs=150"])
def test_asking_for_errors_changes_no_score(spec):
    graph = gi.read("lesmis")
    plain, fuller = (gi.rank(graph, [spec, "degree"], stderr=each) for each in (False, True))
    assert list(fuller) == [plain.columns[0], f"{plain.columns[0]}_stderr", "degree"]
    assert fuller[plain.columns].equals(plain)


def test_one_run_has_no_error_to_give():
    assert gi.rank(graph_of(DIAMOND), "ic:runs=1", stderr=True)["ic_1_stderr"].isna().all()


@pytest.mark.parametrize(
    ("specs", "said"),
    [(["degree"], "measures that simulate"), (["ic", "degree:as=ic_stderr"], "another name")],
)
def test_errors_that_cannot_be_given_are_refused(specs, said):
    with pytest.raises(gi.InputError, match=said):
        gi.rank(graph_of(DIAMOND), specs, stderr=True)


@pytest.mark.parametrize("spec", ["ic:p=1", "ic:p=wc", "sir:beta=1,gamma=0.5", "lt", "icr:p=1"])
@pytest.mark.parametrize("stderr", [False, True])
def test_a_certain_model_runs_once_and_draws_no_warning(notes, caplog, monkeypatch, spec, stderr):
    asked, percolate = [], random_model.percolate_from_each
    monkeypatch.setattr(
        random_model, "percolate_from_each", lambda *given: asked.append(given[-1]) or percolate(*given)
    )
    table = gi.rank(DEPENDENCIES, spec, stderr=stderr)
    reach = table.iloc[:, 0] * (31 if spec.startswith("icr") else 1)
    assert reach.to_dict() == pytest.approx(
        {node: 2 ** (6 - (node + 1).bit_length()) - 1 for node in range(31)}
    )
    assert asked == [[(0, 1)]]
    assert not table.iloc[:, 1:].any(axis=None)
    assert "one run gives the exact scores" in notes()
    assert {each.levelname for each in caplog.records} == {"INFO"}


@given(
    graphs(max_nodes=4),
    st.sampled_from(
        [
            "ic:p=1",
            "ic:p=0",
            "ic:p=wc",
            "ic:steps=0",
            "ic",
            "lt",
            "sir:beta=1,contact=one",
            "sir:beta=1,duration=2",
        ]
    ),
)
def test_no_spread_varies_under_a_model_that_is_called_certain(graph, spec):
    varies = any(exact(graph, [node], spec)[1] > 1e-9 for node in graph.ids)
    assert not (varies and parse_model(spec).is_certain(graph))


@pytest.mark.parametrize("model", ["ic:p=1", "ic:p=0.97"])
def test_where_few_nodes_reach_each_other_it_matters_who_starts(notes, model):
    gi.rank(DEPENDENCIES, model)
    gi.spread(DEPENDENCIES, [0], model)
    said = repr(gi.evaluate(DEPENDENCIES, "degree", model, runs=20))
    assert "saturates" not in notes()
    assert ("times from each node" in said) == (model != "ic:p=1")


def test_a_directed_network_that_is_strongly_connected_still_saturates(notes):
    gi.ic(gi.Graph.from_networkx(nx.gnp_random_graph(40, 0.3, seed=1, directed=True)), p=0.6)
    assert "hardly matters who starts" in notes()


def test_one_sure_contact_is_certain_only_where_there_is_no_choice_of_whom():
    model = parse_model("sir:beta=1,contact=one")
    assert [model.is_certain(graph_of(edges)) for edges in ("a>b b>c", "a>b a>c b>d")] == [True, False]
