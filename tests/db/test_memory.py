"""A read through a memory gives what a whole read gives, and fetches only the buckets that changed."""

import numpy as np
import pytest

import graphinf as gi
from graphinf.db.connection import Connection
from graphinf.db.read import edge_memory, relationships
from graphinf.db.read.buckets import BUCKET_SIZE
from graphinf.db.read.graph import read_graph
from graphinf.db.scores import value_memory
from graphinf.db.scores.node_values import read_values
from graphinf.db.source import DatabaseSource
from graphinf.graph.edge_rows import EdgeRows

SIZE = 6 * BUCKET_SIZE
ONE_TIE = "MATCH (a:V {id: 70})-[r:T]->(b)"


@pytest.fixture
def connection(neo4j):
    neo4j.query(
        "UNWIND range(0, $size - 1) AS i CREATE (n:V {id: i, share: 1.0 / (i + 1), level: i % 3}) "
        "WITH collect(n) AS nodes UNWIND range(0, $size - 1) AS i "
        "WITH i, nodes[i] AS a, nodes[(7 * i + 1) % $size] AS b, nodes[(i * i) % $size] AS c "
        "CREATE (a)-[:T {w: [null, 0, 3, 1e-9, 0.1 * i][i % 5]}]->(b), (a)-[:U {w: 2}]->(c)",
        size=SIZE,
    )
    return Connection(neo4j.driver)


@pytest.mark.parametrize(
    "options",
    [
        {"types": ("T",)},
        {"weight": "w"},
        {"weight": "w", "type_weights": {"U": 0.3}, "where": "n.id < $most", "parameters": {"most": 300}},
    ],
    ids=["plain", "weighted", "filtered"],
)
def test_relationships(connection, monkeypatch, options):
    source, memory = DatabaseSource("V", **options), edge_memory.EdgeMemory()
    read_graph(connection, source, memory=memory)
    fetched, read = [], relationships._read_batches
    monkeypatch.setattr(
        relationships, "_read_batches", lambda *given: fetched.append(len(given[2])) or read(*given)
    )
    for change, buckets in [
        ("RETURN 1", 0),
        (f"{ONE_TIE} SET r.w = 7.0000001", "weight" in options),
        (f"{ONE_TIE} MATCH (c:V {{id: 9}}) CREATE (a)-[:T {{w: r.w}}]->(c) DELETE r", 1),
        (f"{ONE_TIE} CREATE (a)-[:T]->(:Other)-[:T]->(a)", 0),
        ("MATCH (n:Other) SET n:V, n.id = -1", 2),
    ]:
        connection.write(change)
        fetched.clear()
        remembered = read_graph(connection, source, memory=memory)
        assert (sum(fetched) > 0, sum(fetched) <= buckets * BUCKET_SIZE) == (buckets > 0, True), change
        assert remembered.digest == read_graph(connection, source).digest, change


def test_a_weight_that_is_text_is_refused_until_it_is_mended(connection):
    source, memory = DatabaseSource("V", weight="w"), edge_memory.EdgeMemory()
    read_graph(connection, source, memory=memory)
    connection.write(f"{ONE_TIE} SET r.w = '3'")
    with pytest.raises(gi.InputError, match="stored as text"):
        read_graph(connection, source, memory=memory)
    connection.write(f"{ONE_TIE} SET r.w = 3")
    assert read_graph(connection, source, memory=memory).digest == read_graph(connection, source).digest


def test_targets_with_equal_sums_of_powers_have_different_checksums():
    for shift in range(200):
        one, other = (
            edge_memory._sums(EdgeRows(np.zeros(3, np.int64), np.array(targets) + shift))
            for targets in ([1, 5, 6], [2, 3, 7])
        )
        assert len(edge_memory._differing(one, other)) == 1


def test_values(connection, monkeypatch):
    def listed(columns):
        return {
            name: repr((each.ids.tolist(), each.values.tolist(), each.values.dtype))
            for name, each in columns.items()
        }

    names, memory, fetched = ["share", "level"], value_memory.ValueMemory(), []
    memory.refreshed(connection, "V", names)
    monkeypatch.setattr(
        value_memory, "read_values", lambda *given: fetched.append(len(given[3])) or read_values(*given)
    )
    for change in [
        "SET n.id = n.id",
        "SET n.share = n.share * (1 + 1e-9)",
        "SET n.level = n.level + 2, m.level = m.level - 2",
        "REMOVE n.share",
        "SET n.level = 'high'",
        "SET n.level = 0",
        "SET n.share = 0.0 / 0.0",
        "DETACH DELETE n",
    ]:
        connection.write(f"MATCH (n:V {{id: 72}}), (m:V {{id: 73}}) {change}")
        assert listed(memory.refreshed(connection, "V", names)) == listed(read_values(connection, "V", names))
        assert (fetched[-1] > 0, fetched[-1] <= 2 * BUCKET_SIZE) == (change != "SET n.id = n.id", True), (
            change
        )
