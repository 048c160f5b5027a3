import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import matplotlib as mpl
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from matplotlib.figure import Figure

import graphinf as gi
from graphinf.report.charts import layout
from graphinf.report.charts.figures import save_figure
from tests.support.graphs import graph_of, graphs

RETWEETS = Path(__file__).parents[2] / "examples" / "retweets.csv"
MEASURES = ["degree", "pagerank"]


@pytest.fixture(scope="module")
def graph():
    return gi.read("lesmis")


@pytest.fixture(scope="module")
def evaluation(graph):
    return gi.evaluate(graph, MEASURES, "ic", runs=100)


def texts(figure):
    return [each.get_text() for each in figure.axes[0].texts]


def lines(figure):
    return [each.get_ydata().tolist() for each in figure.axes[0].lines]


def test_the_curve_of_an_outbreak(graph):
    result = gi.spread(graph, ["Valjean"], "sir:beta=0.3", runs=50)
    figure = gi.plot(result)
    assert isinstance(figure, Figure)
    assert set(texts(figure)) == {"susceptible", "infected", "recovered"}
    assert lines(figure)[1][:5] == result.curve["infected"].tolist()[:5]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_spread_against_k_has_a_line_for_each_selection(graph):
    selections = [
        gi.select_seeds(graph, 3, "ic", method, runs=50) for method in ["degree", "kshell", "degree"]
    ]
    assert lines(gi.plot(selections)) == [each.steps["spread"].tolist() for each in selections]
    assert texts(gi.plot(selections[0])) == ["degree"]


def test_the_heat_map_and_the_rich_club(graph):
    result = gi.compare(graph, MEASURES)
    assert texts(gi.plot(result)) == ["1", ".75", ".75", "1"]
    assert lines(gi.plot(result, "rich_club"))[0][:5] == result.rich_club()["degree"].tolist()[:5]


def test_the_scatter_has_every_node_in_each_panel(evaluation):
    panels = gi.plot(evaluation).axes
    assert [each.get_title("left") for each in panels] == evaluation.table["measure"].tolist()
    assert sorted(panels[0].collections[0].get_offsets()[:, 1]) == sorted(evaluation.spreads["ic"])


@pytest.mark.parametrize("kind", ["top_spread", "within_degree", "exclusive_curves"])
def test_further_figures_have_a_line_for_each_measure(evaluation, kind):
    assert set(texts(gi.plot(evaluation, kind))) == set(MEASURES)


def test_a_sweep_draws_lines_and_several_models_draw_bars(graph):
    swept = gi.evaluate(graph, MEASURES, "ic", sweep={"p": [0.2, 0.1]}, runs=40)
    by_p = swept.table.query("measure == 'degree'").sort_values("p")["tau_a"]
    assert by_p.tolist() in lines(gi.plot(swept))
    assert texts(gi.plot(gi.evaluate(graph, "ira", "ic", sweep={"alpha": [1, 2]}, runs=40))) == ["ira"]
    several = gi.evaluate(graph, MEASURES, ["ic", "ic:p=0.2"], runs=40)
    widths = [bar.get_width() for bar in gi.plot(several).axes[0].patches]
    assert widths == pytest.approx(sorted(several.table.groupby("measure")["tau_a"].mean(), reverse=True))


def test_the_network_names_its_leaders(graph, evaluation):
    assert texts(gi.plot(graph))[0] == "Valjean"
    assert texts(gi.plot(evaluation, "network"))[0] == evaluation.spreads["ic"].idxmax()
    assert lines(gi.plot(graph, "degrees"))[0][0] == 77


@given(graphs())
def test_any_small_graph_has_a_layout_with_nodes_apart(graph):
    part = layout.lay_out(graph, graph.ties.degrees().astype(float))
    assert np.isfinite(part.points).all()
    assert len(np.unique(part.points.round(2), axis=0)) == graph.node_count
    assert 2 * len(part.edges) == len(graph.ties.indices)


def test_a_large_graph_is_drawn_by_its_influential_part():
    ends = np.random.default_rng(0).integers(600, size=(2, 20_000))
    graph = gi.Graph.from_edges(*ends, directed=False)
    part = layout.lay_out(graph, np.arange(600.0))
    assert len(set(part.nodes)) == layout.MOST_NODES
    assert part.nodes[:3].tolist() == [599, 598, 597]
    assert len(part.edges) < part.edges_among
    assert graph.adjacency()[part.nodes[part.edges[:, 0]], part.nodes[part.edges[:, 1]]].all()


def test_names_stay_text_in_an_svg(tmp_path, notes):
    names = ["$x$", r"$\frac{$", "<script>", "東京", "a\x00b"]
    figure = gi.plot(gi.Graph.from_edges(names[:-1], names[1:], directed=False))
    save_figure(figure, tmp_path / "names.svg")
    shown = {each.text for each in ElementTree.parse(tmp_path / "names.svg").iterfind(".//{*}text")}
    assert shown >= {*names[:-1], "a b"}
    assert "lacks" not in notes()
    save_figure(figure, tmp_path / "names.png")
    assert "Its font lacks some characters" in notes()


@pytest.mark.parametrize(
    ("result", "kind", "message"),
    [
        ("text", None, "not this str"),
        ([], None, "not this list"),
        (graph_of("a-b"), "curve", "It has: network, degrees"),
    ],
)
def test_what_cannot_be_drawn_is_refused(result, kind, message):
    with pytest.raises(gi.InputError, match=message):
        gi.plot(result, kind)


def test_a_sweep_figure_needs_a_sweep(evaluation):
    with pytest.raises(gi.InputError, match="needs a sweep"):
        gi.plot(evaluation, "sweep")


def test_matplotlib_is_left_as_it_was(tmp_path):
    before = dict(mpl.rcParams.copy().items())
    save_figure(gi.plot(graph_of("a-b")), tmp_path / "figure.svg")
    assert dict(mpl.rcParams.copy().items()) == before
    script = (
        "import sys, graphinf as gi; gi.plot(gi.Graph.from_edges([1], [2]))._repr_png_();"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "name", "start"),
    [
        (["spread", "--from", "u1"], "a.png", b"\x89PNG"),
        (["seeds", "-k", 2, "--method", "degree"], "b.PDF", b"%PDF"),
        (["compare", "-m", "degree", "-m", "kshell"], "c.svg", b"<?xml"),
        (["evaluate", "-m", "degree", "--runs", 20], "d.png", b"\x89PNG"),
    ],
)
def test_commands_save_a_figure(cli, tmp_path, arguments, name, start):
    assert cli(*arguments, RETWEETS, "--plot", tmp_path / name).code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_thinning_a_drawing_cuts_no_group_off():
    network = nx.ring_of_cliques(10, 20)
    part = layout.lay_out(gi.Graph.from_networkx(network), np.ones(200))
    assert len(part.edges) < part.edges_among
    assert nx.is_connected(nx.Graph(part.edges.tolist()))
