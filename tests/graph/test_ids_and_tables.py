"""No table puts attributes on the wrong nodes, and no id is split or merged in silence."""

import io

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf import Graph, InputError

EDGES = pd.DataFrame({"source": [1, 2], "target": [2, 3]})
USERS = pd.DataFrame({"id": [1, 2, 3], "cost": [20, 30, 10]})
LONG = 1234567890123456789

ROUTES = {
    "from_pandas": lambda table: Graph.from_pandas(EDGES, nodes=table),
    "with_attributes": lambda table: Graph.from_pandas(EDGES).with_attributes(table),
    "read": lambda table: gi.read(io.StringIO(EDGES.to_csv(index=False)), nodes=table),
}
TABLES = {
    "as it is": USERS,
    "sorted": USERS.sort_values("cost"),
    "filtered": pd.concat(
        [pd.DataFrame({"id": [9], "cost": [0]}), USERS.iloc[::-1]], ignore_index=True
    ).query("cost > 0"),
    "stacked": pd.concat([USERS[:1], USERS[1:].reset_index(drop=True)]),
    "another name": USERS.rename(columns={"id": "user_id"}).sort_values("cost"),
    "floats": USERS.astype({"id": float}).sort_values("cost"),
    "indexed": USERS.set_index("id").sort_values("cost"),
    "indexed, unnamed": USERS.set_index("id").rename_axis(None).sort_values("cost"),
}


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("route", ROUTES)
def test_row_numbers_are_not_taken_for_ids(route, table):
    assert ROUTES[route](TABLES[table]).attributes["cost"].to_dict() == {1: 20, 2: 30, 3: 10}


def test_ids_under_an_unknown_name_are_asked_about():
    with pytest.raises(InputError, match=r"set_index\('who'\)"):
        Graph.from_pandas(EDGES, nodes=USERS.rename(columns={"id": "who"}))


def test_a_table_of_scores_goes_by_its_ids_too():
    result = gi.compare(Graph.from_pandas(EDGES), USERS.sort_values("cost"))
    assert result.scores["cost"].to_dict() == {1: 20, 2: 30, 3: 10}


def test_a_node_file_with_row_numbers_goes_by_the_column_that_fits(tmp_path):
    USERS.rename(columns={"id": "account_id"}).to_csv(tmp_path / "users.csv", index_label="id")
    graph = gi.read(io.StringIO(EDGES.to_csv(index=False)), nodes=tmp_path / "users.csv")
    assert graph.attributes["cost"].to_dict() == {1: 20, 2: 30, 3: 10}


def test_one_id_as_number_and_as_text_is_one_node():
    text = "source,target\n1,2\n2,3\n3,1\n3,x9\n"
    graph = Graph.from_pandas(pd.read_csv(io.StringIO(text)), nodes=USERS)
    assert graph.ids.tolist() == gi.read(io.StringIO(text)).ids.tolist() == ["1", "2", "3", "x9"]
    assert graph.attributes["cost"].dropna().to_dict() == {"1": 20, "2": 30, "3": 10}


def test_ids_that_print_alike_stay_apart_with_a_warning(notes):
    assert Graph.from_edges([7, "7"], ["a", "a"]).node_count == 3
    assert "print alike" in notes()


def test_long_ids_that_were_floats_are_refused(tmp_path):
    edges = pd.DataFrame({"source": [LONG, LONG + 1], "target": np.array([LONG + 1, LONG + 2], np.float64)})
    edges.to_parquet(tmp_path / "edges.parquet")
    for read in (
        lambda: Graph.from_pandas(edges),
        lambda: Graph.from_edges(edges["source"], edges["target"]),
        lambda: gi.read(tmp_path / "edges.parquet"),
        lambda: Graph.from_pandas(EDGES.astype(np.float32) + 2**24),
    ):
        with pytest.raises(InputError, match="too few digits"):
            read()


def test_long_ids_that_a_csv_file_got_from_floats_are_warned_of(notes):
    gi.read(io.StringIO(f"source,target\n{LONG},{float(LONG + 1)}\n{LONG + 1},{float(LONG + 2000)}\n"))
    assert "rounded as a float" in notes()


def test_long_ids_beside_a_fraction_are_not_rounded():
    assert set(Graph.from_edges([LONG, LONG + 1], [0.5, LONG]).ids) == {0.5, LONG, LONG + 1}


@pytest.mark.parametrize(
    ("step", "options", "warned"),
    [(1, {}, True), (-1, {}, True), (1, {"directed": True}, False), (1, {"flow": "along"}, False)],
)
def test_arcs_that_all_run_in_the_order_of_the_ids_suggest_undirected(notes, step, options, warned):
    Graph.from_edges(range(20), range(step, 20 + step), **options)
    assert ("directed=False" in notes()) is warned


def test_one_arc_against_the_order_is_enough(notes):
    Graph.from_edges([*range(20), 9], [*range(1, 21), 3])
    assert not notes()
