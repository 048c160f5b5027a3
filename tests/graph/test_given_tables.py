"""Tables of Polars and Arrow, and NetworkX's dicts, mean what the same values mean in pandas."""

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import graphinf as gi

KARATE = nx.karate_club_graph()
# The ids are 0 to 33 and the rows run backwards, so to take row numbers for ids gives other answers.
VALUES = {node: KARATE.degree[node] for node in reversed(range(34))}
FORMS = {
    "dict": VALUES,
    "view": KARATE.degree,
    "polars": pl.DataFrame({"x": list(VALUES.values()), "node": list(VALUES)}),
    "arrow": pa.table({"user_id": list(VALUES), "x": list(VALUES.values())}),
    "indexed arrow": pa.table(pd.Series(VALUES, name="x").rename_axis("who").to_frame()),
    "pandas": pd.DataFrame({"id": list(VALUES), "x": list(VALUES.values())}),
}
USES = {
    "value": lambda graph, given: gi.spread(graph, [0], "threshold:threshold=0.3", value=given).mean,
    "cost": lambda graph, given: list(gi.select_seeds(graph, method="degree", cost=given, budget=9).seeds),
    "group": lambda graph, given: gi.rank(graph, "degree", group=given)["group"].to_dict(),
    "base": lambda graph, given: gi.gravity(graph, base=given).tolist(),
    "mass": lambda graph, given: gi.ira(graph, base=given).tolist(),
    "participation": lambda graph, given: gi.participation(graph, group=given).tolist(),
    "personalization": lambda graph, given: gi.pagerank(graph, personalization=given).tolist(),
    "threshold": lambda graph, given: gi.ltr(graph, threshold=given).tolist(),
    "compare": lambda graph, given: gi.compare(graph, given).scores.to_numpy().tolist(),
    "evaluate": lambda graph, given: gi.evaluate(graph, given, "threshold").scores.to_numpy().tolist(),
}


@pytest.fixture(scope="module")
def graph():
    return gi.Graph.from_networkx(KARATE, None)


@pytest.mark.parametrize("use", USES)
def test_every_form_of_values_gives_what_a_series_does(graph, use):
    expected = USES[use](graph, pd.Series(VALUES).rename_axis("node"))
    for name, given in FORMS.items():
        assert USES[use](graph, given) == expected, name


@pytest.mark.parametrize(
    "given",
    [
        pl.DataFrame({"big": [None, 2**60 + 1], "person": ["b", "a"]}),
        pl.DataFrame({"name": ["b", "a"], "big": [None, 2**60 + 1]}).cast({"name": pl.Categorical}),
        {"big": {"b": None, "a": 2**60 + 1}},
        {"big": pd.Series({"a": 2**60 + 1})},
        {"a": {"big": 2**60 + 1}, "b": {}},
        pd.Series({"a": 2**60 + 1}, name="big"),
    ],
)
def test_attributes_keep_their_node_and_their_digits(given):
    found = gi.Graph.from_edges(["a"], ["b"]).with_attributes(given).attributes
    assert {name: column.dropna().to_dict() for name, column in found.items()} == {"big": {"a": 2**60 + 1}}


def test_a_dict_of_scores_is_not_taken_for_the_measures_that_its_keys_name(graph):
    scores = gi.compare(graph, {"pagerank": VALUES, "degree": nx.core_number(KARATE)}).scores
    assert scores.to_dict() == {"pagerank": VALUES, "degree": nx.core_number(KARATE)}


def test_a_column_of_ids_in_row_order_is_no_score(graph):
    assert gi.compare(graph, FORMS["polars"].sort("node")).scores.columns.tolist() == ["x"]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (pl.DataFrame({"x": range(34)}), "needs one column of the network's node ids.* are 'x'"),
        (pl.DataFrame({"user": [1], "post_id": [2]}), "needs one column"),
        (pl.DataFrame({"node": ["nobody"], "x": [2]}), "needs one column"),
        (pl.DataFrame({"node": [1, 1], "x": [2, 3]}), "has node 1 twice"),
        (pl.Series("x", range(34)), "needs node ids, which a polars.Series lacks"),
        (VALUES, "has no name for its values"),
        ({0: {1: 5}}, "both its outer and its inner keys"),
        ([1, 2], "by node id; not list"),
    ],
)
def test_a_table_whose_nodes_are_in_doubt_is_refused(graph, given, said):
    with pytest.raises(gi.InputError, match=said):
        graph.with_attributes(given)


def test_one_value_for_each_node_is_one_column(graph):
    with pytest.raises(
        gi.InputError, match="value takes one column beside the node ids, and the table has 2"
    ):
        gi.spread(graph, [0], value=FORMS["polars"].with_columns(y=1))


def test_columns_and_tables_name_nodes_and_edges():
    edges = pl.DataFrame({"a": [1, 2], "b": [2, 3], "w": [2.0, 3.0]})
    graph = gi.Graph.from_edges(edges["a"], pa.chunked_array([[2, 3]]), edges["w"])
    assert graph.to_pandas().to_numpy().tolist() == [[1, 2, 2], [2, 3, 3]]
    assert list(gi.spread(graph, edges["b"], "threshold").seeds) == [2, 3]
    assert graph.edited(cut=edges.select("a", "b").head(1)).edge_count == 1
    with pytest.raises(gi.InputError, match="Pass its column of ids"):
        gi.spread(graph, edges)


def test_a_table_of_polars_is_saved_and_drawn(graph, tmp_path):
    gi.write(FORMS["polars"].head(1), tmp_path / "x.csv")
    assert (tmp_path / "x.csv").read_text().split() == ["x,node", "17,33"]
    gi.write(FORMS["arrow"], tmp_path / "x.graphml", graph)
    assert gi.read(tmp_path / "x.graphml").attributes["x"].to_dict() == VALUES
    for given in (FORMS["polars"], VALUES):
        assert gi.plot(given).axes[0].get_yticklabels()[0].get_text() == "33"


@pytest.mark.parametrize(
    "nodes", [{"a": {"age": 3}, "c": {"age": 5}}, pd.Series({"a": 3, "c": 5}, name="age")]
)
def test_a_node_table_may_be_a_dict_or_a_series(nodes):
    edges = pd.DataFrame({"source": ["a"], "target": ["b"]})
    for graph in (gi.read(edges, nodes=nodes), gi.Graph.from_pandas(edges, nodes=nodes)):
        assert graph.attributes["age"].dropna().to_dict() == {"a": 3, "c": 5}
