"""What each mode of `load` stores, keeps and refuses."""

import datetime
import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings

from graphinf import Graph, InputError
from graphinf.db import connection
from graphinf.db.load import plan as load_plan
from graphinf.db.load import transactions
from tests.db.load.support import assert_holds, changes, everything, load, read, shape
from tests.support.graphs import graph_of, graphs
from tests.support.servers import loaded_before

FIRST_FORMAT = Path(__file__).with_name("load_format_1.cypher").read_text()


def with_attributes(graph, **columns):
    return graph.with_attributes(pd.DataFrame(columns))


def values(server, name):
    return {
        row["id"]: row["value"]
        for row in server.query("MATCH (n:User) RETURN n.id AS id, n[$name] AS value", name=name)
    }


def test_a_loaded_graph_reads_back_and_a_second_load_writes_nothing(neo4j):
    graph = graph_of("a>b:2 b>c:0.5 c>b:3", nodes=["alone"], flow="against")
    result = load(neo4j, graph)
    assert (result["status"], changes(result)) == ("loaded", {"nodes_created": 4, "relationships_created": 3})
    assert_holds(neo4j, graph)
    assert read(neo4j).flow == "against"
    assert neo4j.query("SHOW CONSTRAINTS YIELD labelsOrTypes, properties WHERE labelsOrTypes = ['User']") == [
        {"labelsOrTypes": ["User"], "properties": ["id"]}
    ]
    before = everything(neo4j)
    for mode in ("create", "append", "replace"):
        assert load(neo4j, graph, mode=mode)["status"] == "unchanged"
    assert everything(neo4j) == before


@loaded_before("User")
def test_any_graph_replaces_any_other(neo4j, monkeypatch):
    monkeypatch.setattr(transactions, "BATCH", 16)
    monkeypatch.setattr(load_plan, "IDS_PER_READ", 8)
    monkeypatch.setattr("graphinf.db.connection.IDS_PER_READ", 8)
    monkeypatch.setattr(load_plan, "_IDS_AT_ONCE", 5)

    @settings(max_examples=12)
    @given(graphs(min_nodes=2).filter(lambda graph: graph.edge_count))
    def check(graph):
        load(neo4j, graph, mode="replace")
        assert_holds(neo4j, graph)

    check()


def test_append_adds_what_is_new_and_takes_the_new_weights(neo4j):
    load(neo4j, graph_of("b-c:1 c-d:1"), type="KNOWS", key="name", weight="w")
    result = load(neo4j, graph_of("a-b:1 c-b:5"), mode="append")
    assert changes(result) == {"nodes_created": 1, "relationships_created": 1, "relationships_updated": 1}
    assert (result["type"], result["key"], result["weight"]) == ("KNOWS", "name", "w")
    assert_holds(neo4j, graph_of("a-b:1 b-c:5 c-d:1"))


@loaded_before("User")
def test_replace_writes_only_the_difference(neo4j):
    load(neo4j, graph_of("a>b:1 b>c:1 c>d:1"))
    result = load(neo4j, graph_of("a>b:1 b>c:2 c>e:1"), mode="replace")
    assert changes(result) == dict.fromkeys(
        [
            "nodes_created",
            "nodes_deleted",
            "relationships_created",
            "relationships_updated",
            "relationships_deleted",
        ],
        1,
    )


def test_replace_may_change_every_name(neo4j):
    graph = graph_of("a>b:1 b>c:2")
    load(neo4j, graph)
    load(neo4j, graph, mode="replace", type="KNOWS", key="name", weight="w")
    assert_holds(neo4j, graph)
    assert neo4j.query("MATCH (a)-[r]->() WHERE a.id IS NOT NULL OR r.weight IS NOT NULL RETURN r") == []
    assert neo4j.query(
        "SHOW INDEXES YIELD labelsOrTypes AS on, properties WHERE on = ['User'] RETURN properties"
    ) == [{"properties": ["name"]}]


@loaded_before("User")
def test_replace_deletes_nothing_that_others_made_or_lean_on(neo4j, notes):
    load(neo4j, graph_of("a>b:1 b>buyer:1 b>admin:1 b>friend:1 b>gone:1"))
    neo4j.query("""
        MATCH (a:User {id: 'a'}), (b:User {id: 'b'}), (buyer:User {id: 'buyer'}), (admin:User {id: 'admin'}),
            (friend:User {id: 'friend'})
        SET admin:Admin, a.email = 'a@example.org'
        CREATE (buyer)-[:BOUGHT]->(:Item), (friend)-[:LINK {weight: 9}]->(a), (b)-[:LINK {weight: 7}]->(a),
            (:User {id: 'signed_up'})
    """)
    result = load(neo4j, graph_of("b>a:1"), mode="replace")
    assert changes(result) == {"nodes_deleted": 1, "relationships_deleted": 5}
    assert_holds(neo4j, graph_of("b>a:7 friend>a:9", nodes=["buyer", "admin", "signed_up"]))
    assert values(neo4j, "email")["a"] == "a@example.org"
    assert neo4j.query("MATCH (:User)-[r:BOUGHT]->(:Item) RETURN count(r) AS n") == [{"n": 1}]
    assert "Kept 4 User nodes" in notes()
    assert "Kept the weight of 1 relationship" in notes()


def test_appending_to_the_users_own_nodes_overwrites_nothing_and_adds_no_rule(neo4j):
    neo4j.query("CREATE (:User {id: 'a', team: 'theirs'}), (:User {id: 'b'})")
    graph = with_attributes(graph_of("a>b b>c"), team={"a": "x", "b": "y", "c": "z"})
    load(neo4j, graph, mode="append")
    assert values(neo4j, "team") == {"a": "theirs", "b": "y", "c": "z"}
    assert not neo4j.query("SHOW CONSTRAINTS WHERE labelsOrTypes = ['User']")
    assert neo4j.query("SHOW INDEXES WHERE labelsOrTypes = ['User']")
    load(neo4j, graph_of("d>e"), mode="replace")
    assert values(neo4j, "team") == {"a": "theirs", "b": "y", "d": None, "e": None}


@loaded_before("User")
def test_attributes_become_properties_and_follow_the_mode(neo4j):
    graph = with_attributes(
        graph_of("a>b"),
        id={"a": "a", "b": "b"},
        cost={"a": 1.5},
        big=pd.Series({"a": 2**62 + 1}, dtype="Int64"),
        tags={"a": ["x", "y"]},
        paid={"a": True, "b": False},
        since={"a": pd.Timestamp("2020-01-02")},
    )
    load(neo4j, graph)
    a, b = (row["n"] for row in neo4j.query("MATCH (n:User) RETURN n ORDER BY n.id"))
    assert a.pop("since").to_native() == datetime.datetime(2020, 1, 2)
    assert a == {
        "id": "a",
        "cost": 1.5,
        "big": 2**62 + 1,
        "tags": ["x", "y"],
        "paid": True,
        "_graphinf_load": "User",
    }
    assert b == {"id": "b", "paid": False, "_graphinf_load": "User"}
    assert load(neo4j, graph)["status"] == "unchanged"

    later = with_attributes(graph_of("a>b"), cost={"b": 2.0})
    assert changes(load(neo4j, later, mode="append")) == {"nodes_updated": 1}
    assert values(neo4j, "cost") == {"a": 1.5, "b": 2.0}
    load(neo4j, later, mode="replace")
    assert values(neo4j, "cost") == {"a": None, "b": 2.0}
    assert values(neo4j, "paid") == {"a": None, "b": None}


@loaded_before("User")
def test_a_number_finds_the_node_that_an_earlier_file_named_as_text(neo4j_current):
    load(neo4j_current, Graph.from_edges(["ann"], ["7"]))
    load(neo4j_current, graph_of("7>8"), mode="append")
    assert_holds(neo4j_current, Graph.from_edges(["ann", "7"], ["7", "8"]))


@loaded_before("User")
def test_each_type_of_a_label_is_swapped_alone(neo4j):
    load(neo4j, graph_of("a>b:2 b>c:1"))
    load(neo4j, graph_of("a-c c-d"), type="KNOWS", mode="append")
    with pytest.raises(InputError, match=r"LINK, KNOWS\. Name one with type="):
        load(neo4j, graph_of("a>e:1"), mode="replace")
    load(neo4j, graph_of("a>e:1"), type="LINK", mode="replace")
    assert shape(read(neo4j)) == shape(graph_of("a>e:1", nodes="cd"))
    assert shape(read(neo4j, types=("KNOWS",))) == shape(graph_of("a-c c-d", nodes="e"))


def test_names_stay_names(neo4j):
    odd = r"a `b` \u0060 $ids {x} 'é' // "
    graph = with_attributes(graph_of("a>b:2 b>c:1"), **{odd + "attribute": {"a": 1.0}})
    names = {"type": odd + "type", "key": odd + "key", "weight": odd + "weight"}
    load(neo4j, graph_of("a>b:1 b>d:1"), odd, **names)
    load(neo4j, graph, odd, mode="replace")
    assert_holds(neo4j, graph, odd)
    assert read(neo4j, odd, attributes=[odd + "attribute"]).attributes.iloc[0, 0] == 1
    assert neo4j.query("MATCH ()-[r]->() RETURN DISTINCT type(r) AS type") == [{"type": names["type"]}]


@loaded_before("User")
def test_a_label_whose_nodes_were_deleted_loads_afresh(neo4j_current):
    load(neo4j_current, graph_of("a>b:1"), type="OLD")
    neo4j_current.query("MATCH (n:User) DETACH DELETE n")
    assert load(neo4j_current, graph_of("x-y"))["type"] == "LINK"
    assert_holds(neo4j_current, graph_of("x-y"))


@loaded_before("User")
def test_stating_the_flow_later_changes_only_the_record(neo4j_current):
    load(neo4j_current, graph_of("a>b", flow=None))
    assert changes(load(neo4j_current, graph_of("a>b", flow="against"))) == {}
    assert read(neo4j_current).flow == "against"


@loaded_before("User")
def test_a_refused_load_writes_nothing(neo4j):
    load(neo4j, graph_of("a>b:1 b>c:1"))
    neo4j.query("CREATE (:Theirs {name: 'a'}), (:Twice {id: 'a'}), (:Twice {id: 'a'})")
    before, other, append = everything(neo4j), graph_of("a>z:1"), {"mode": "append"}
    for graph, options, complaint in [
        (other, {}, "already has 3 nodes.*mode=.append..*mode=.replace."),
        (graph_of("a>b:1"), {}, "is not this network"),
        (other, {"label": "Theirs"}, "already has 1 node,"),
        (other, {"label": "Theirs", **append}, "has the key 'id'.*key="),
        (other, {"label": "Twice", **append}, "repeated"),
        (other, {"key": "name", **append}, "with the key 'id'"),
        (other, {"weight": "w", **append}, "keeps its weights in 'weight'"),
        (graph_of("a>z"), append, "has weights"),
        (graph_of("a-z:1"), append, "directed=True"),
        (graph_of("a>z:1", flow="against"), append, "flow along"),
        (graph_of("a>a"), {"mode": "replace"}, "nothing to load"),
        (other, {"mode": "merge"}, "mode must be"),
        (other, {"label": "_GraphinfNetwork"}, "graphinf's own"),
        (other, {"type": ""}, "cannot be a label, type"),
        (Graph.from_edges([(0, 1)], [(1, 1)]), {"label": "New"}, r"\(0, 1\) cannot be a key"),
        (Graph.from_edges([2**63], [1]), {"label": "New"}, "64 bits"),
        (Graph.from_edges(["x" * 9000], ["y"]), {"label": "New"}, "too long"),
        (with_attributes(other, id={"a": 1}), {"label": "New"}, "attribute 'id' besides"),
        (with_attributes(other, more={"z": {"k": 1}}), {"label": "New"}, "'more' of node z"),
        (with_attributes(other, more={"z": [1, "x"]}), {"label": "New"}, "'more' of node z"),
    ]:
        with pytest.raises(InputError, match=complaint):
            load(neo4j, graph, **options)
    assert everything(neo4j) == before


def test_the_first_stored_format_opens(neo4j):
    neo4j.query(FIRST_FORMAT)
    follows = graph_of("ann>bob:2 cy>bob:1", flow="against")
    assert (shape(read(neo4j)), read(neo4j).flow) == (shape(follows), "against")
    assert load(neo4j, follows, type="FOLLOWS")["status"] == "unchanged"
    result = load(neo4j, graph_of("ann-bob"), type="KNOWS", mode="replace")
    assert changes(result) == {"relationships_created": 1, "relationships_deleted": 1}


def test_a_later_format_is_left_alone(neo4j_current):
    neo4j_current.query(FIRST_FORMAT.replace("format: 1", "format: 3"))
    with pytest.raises(InputError, match="newer graphinf"):
        load(neo4j_current, graph_of("a>b"), mode="replace")


def test_the_command(neo4j_current, cli, tmp_path):
    edges, nodes = tmp_path / "edges.csv", tmp_path / "nodes.csv"
    edges.write_text("source,target,n,m\nann,bob,2,5\nbob,cy,1,6\n")
    nodes.write_text("id,team\nann,red\nbob,blue\ncy,red\n")
    command = [
        "load",
        edges,
        "--label",
        "User",
        "--weight",
        "times",
        "--weight-column",
        "m",
        "--nodes",
        nodes,
    ]
    assert cli(*command).out == "Loaded (:User)-[:LINK]->(:User): created 3 nodes and 2 relationships.\n"
    assert neo4j_current.query(
        "MATCH (a)-[r]->() RETURN a.team AS team, r.times AS times ORDER BY times"
    ) == [
        {"team": "red", "times": 5},
        {"team": "blue", "times": 6},
    ]
    assert "Nothing was written" in cli(*command).out
    assert (
        json.loads(cli(*command, "--format", "json").out).items()
        >= {"status": "unchanged", "edges": 2}.items()
    )
    assert cli(*command, "--append", "--replace").code == 2
    edges.write_text("source,target,n,m\nann,bob,2,-5\n")
    assert cli(*command, "--replace").code == 2
    assert read(neo4j_current).edge_count == 2


def test_no_batch_scans_the_database(neo4j, monkeypatch):
    """A scan in each batch would make the time grow with the square of the size."""
    operators, rows = set(), connection.rows

    def explained(tx, query, parameters=None):
        if "$ids" in query or "$tails" in query:
            plans = [tx.run(f"EXPLAIN {query}", dict(parameters)).consume().plan]
            for plan in plans:
                operators.add(plan["operatorType"].partition("@")[0])
                plans += plan.get("children", [])
        return rows(tx, query, parameters)

    # On a tiny database a scan is cheap, and the planner may rightly choose it.
    neo4j.query("UNWIND range(1, 3000) AS i CREATE (:Other)-[:OTHER]->(:Other)")
    neo4j.query("CALL db.clearQueryCaches()")
    for module in (connection, transactions):
        monkeypatch.setattr(module, "rows", explained)
    load(neo4j, with_attributes(graph_of("a>b:1 b>c:1 c>d:1"), cost={"a": 1}))
    load(neo4j, with_attributes(graph_of("a>b:1 b>c:2 c>e:1"), cost={"a": 2}), mode="replace")
    assert "NodeByIdSeek" in operators
    assert not [name for name in operators if "Scan" in name]


@loaded_before("User")
def test_types_that_are_read_together_keep_what_load_remembered(neo4j_current, notes):
    load(neo4j_current, graph_of("a-b:2 b-c:1"), type="A")
    load(neo4j_current, graph_of("c-d:5"), type="B", mode="append")
    load(neo4j_current, graph_of("d>a"), type="C", mode="append")
    assert shape(read(neo4j_current, types=("A", "B"))) == shape(graph_of("a-b:2 b-c:1 c-d:5"))
    with pytest.raises(InputError, match=r"not loaded alike.*directed=False"):
        read(neo4j_current, types=("A", "C"))
    assert (read(neo4j_current).edge_count, "also tied by" in notes()) == (2, True)
