"""Edges are fetched in parts, with small ids, and not at all if they cannot fit."""

import numpy as np
import pytest

import graphinf as gi
from graphinf.db import connection as connecting
from graphinf.db.connection import Connection
from graphinf.db.errors import ServerMemoryError
from graphinf.db.read import paths, projection, relationships
from graphinf.db.read.relationships import small_ids
from graphinf.runtime import limits

RING = """UNWIND range(0, 39) AS i CREATE (n:P {id: i}) WITH collect(n) AS nodes UNWIND range(0, 39) AS i
UNWIND [1, 2, 3] AS step WITH nodes[i] AS a, nodes[(i + step) % 40] AS b, step CREATE (a)-[:T {w: step}]->(b)"""


def test_ids_stay_wide_only_if_they_must():
    assert small_ids([0, 2**31 - 1]).dtype == small_ids([]).dtype == np.int32
    assert small_ids([0, 2**31]).tolist() == [0, 2**31]
    assert small_ids([-(2**31) - 1]).tolist() == [-(2**31) - 1]


def test_what_cannot_fit_is_refused_before_it_is_fetched(neo4j, monkeypatch):
    neo4j.query(RING)
    neo4j.query("CALL gds.graph.project('g', 'P', 'T')")
    database = gi.connect(neo4j.driver)
    monkeypatch.setattr(limits, "_BYTES_NEVER_LACKING", 0)
    monkeypatch.setattr(limits, "memory_left", lambda: 1000)
    for module in (relationships, paths, projection):
        monkeypatch.setattr(module, "edges_from", None)
    for source, what in [
        ({"label": "P"}, "120 relationships"),
        ({"label": "P", "where": "n.id < 39"}, "117 relationships"),
        ({"projection": "g"}, "120 projected arcs"),
        ({"path": "(:P)-[:T]->()<-[:T]-(:P)"}, "120 relationships in hop 1"),
        ({"path": "(:P)-[:T*1..2]->(:P)"}, "240 arcs that the path gives"),
    ]:
        with pytest.raises(gi.InputError, match=rf"{what}.* need about .* GB of memory"):
            database.network(**source).graph()


def test_a_filter_that_leaves_little_is_not_refused_for_the_rest(neo4j_current, monkeypatch):
    neo4j_current.query(RING)
    monkeypatch.setattr(limits, "_BYTES_NEVER_LACKING", 0)
    monkeypatch.setattr(limits, "memory_left", lambda: 1000)
    assert gi.connect(neo4j_current.driver).network("P", where="n.id < 3").graph().edge_count == 3


@pytest.mark.parametrize("server_has_room", [True, False])
def test_rows_come_in_parts_whose_columns_stay_together(neo4j, monkeypatch, server_has_room):
    def lacking(_columns):
        raise_once.pop()
        raise ServerMemoryError("No room.")

    def shrink(found):
        return lacking(found) if raise_once else list(zip(found["a"], found["b"], strict=True))

    raise_once = [] if server_has_room else [True]
    monkeypatch.setattr(connecting, "_RECORDS_PER_PART", 100)
    parts = Connection(neo4j.driver).read_in_parts("UNWIND range(1, 1000) AS i", {}, shrink, a="i", b="-i")
    assert max(map(len, parts)) <= 100
    assert sorted(row for part in parts for row in part) == [(i, -i) for i in range(1, 1001)]
