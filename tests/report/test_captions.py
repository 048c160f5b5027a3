"""What the page says of a chart is what the chart draws, and what it lights up is true."""

import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.report import captions, drawing
from graphinf.report.charts import spread
from graphinf.report.charts.layout import lay_out
from graphinf.report.pictures import PHONE
from graphinf.report.wording import told_apart
from tests.calibration.cascades import cascades, follower_network
from tests.report.pages import findings_for, plain
from tests.support.graphs import graph_of


@pytest.mark.parametrize(
    ("figures", "shown"),
    [
        ((1.0991, 1.0972), ("1.099", "1.097")),
        ((0.9899, 0.98916), ("0.9899", "0.9892")),
        ((1200.4, 1200.1), ("1,200.4", "1,200.1")),
        ((31.55, 1.62), ("31.55", "1.62")),
        ((5, 5), ("5", "5")),
    ],
)
def test_two_figures_have_the_decimals_that_tell_them_apart(figures, shown):
    assert told_apart(*figures) == shown


def test_a_rival_that_loses_is_given_the_worse_figure():
    ours = gi.block(gi.read("lesmis"), 2, model="ic:p=0.01", runs=20)

    def ending_at(method, end):
        return replace(
            ours, method=method, stderr=1e-4, steps=ours.steps.assign(**{ours._outcome: [1.2, end]})
        )

    said = captions.blocking_methods([ending_at("greedy", 1.0972), ending_at("adaptive_degree", 1.0991)])
    assert said.endswith("leaves 1.099 against 1.097, which is worse.")
    said = captions.blocking_methods([ending_at("greedy", 1.0972), ending_at("adaptive_degree", 1.0973)])
    assert said.endswith("which is about the same.")


def test_ties_among_the_best_are_all_drawn_however_dense_the_network():
    graph = gi.Graph.from_networkx(nx.gnp_random_graph(300, 0.6, seed=0))
    layout = lay_out(graph, graph.ties.degrees().astype(float))
    tied = graph.to_networkx().subgraph(graph.ids[layout.nodes[:10]]).number_of_edges()
    assert (layout.edges.max(axis=1) < 10).sum() == tied > 20
    assert f"Among the top 10, {tied} of 45 pairs" in captions.network(graph, layout, by_group=False)


def test_calibration_speaks_of_the_points_that_are_drawn():
    network, graph = follower_network(60, 4)
    points = {"model": ["one_p", "factors", "factors"], "exposures": [10, 30, 10]}
    points |= {"predicted": [0.131, 0.1, 0.5], "observed": [0.001, 0.1, 0.1]}
    fit = replace(gi.fit(graph, cascades(network, 0.15, 40)), calibration=pd.DataFrame(points))
    assert re.findall(r"([\d.e+]+) times", captions.calibration(fit)) == ["130", "2"]


@pytest.mark.parametrize("model", ["ic:p=0.2", "sir:beta=0.1,gamma=0.5", "sir:beta=0.1,gamma=0.1,steps=3"])
def test_the_outbreak_is_described_by_a_line_that_is_drawn(model):
    outbreak = gi.spread(gi.read("lesmis"), ["Valjean"], model, runs=100)
    axes = spread.curve(outbreak, PHONE).axes[0]
    name, line = ("new", axes.lines[1]) if model.startswith("ic") else ("infected", axes.lines[-2])
    assert name in [each.get_text() for each in axes.texts]
    step, height = re.search(r"at step (\d+), (?:at|by) ([\d.]*\d)", plain(captions.curve(outbreak))).groups()
    assert int(step) == line.get_ydata().argmax()
    assert float(height) == pytest.approx(line.get_ydata().max(), rel=0.01)


@pytest.mark.parametrize(("runs", "must_find"), [(20, False), (3000, True)])
def test_only_nodes_that_are_truly_likely_light_up(runs, must_find):
    """Two arcs carry one time in ten, and two hundred one time in thirty."""
    graph = gi.Graph.from_edges([0] * 202, range(1, 203), [0.1] * 2 + [0.033] * 200, flow="along")
    found = findings_for(graph, "ic:p=weight", runs=runs)
    lit = {int(found.layout.nodes[at]): chance for at, chance in drawing.describe_nodes(found)[0]["reaches"]}
    assert set(lit) == {1, 2} if must_find else set(lit) <= {1, 2}
    assert not must_find or np.allclose(list(lit.values()), 10, atol=2)


def test_where_nothing_is_left_to_chance_all_who_are_reached_light_up():
    hub = drawing.describe_nodes(findings_for(graph_of("hub>a a>b x>a"), "threshold:threshold=0.5"))[0]
    assert (len(hub["reaches"]), hub["runs"]) == (2, None)
