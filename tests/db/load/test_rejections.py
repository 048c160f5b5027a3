"""What the server or the driver will never take is refused, and the label stays as it was."""

import datetime
from decimal import Decimal

import neo4j.time
import numpy as np
import pandas as pd
import pytest

from graphinf import Graph, InputError
from tests.db.load.support import assert_holds, before_step, everything, load, read, ring
from tests.support.graphs import graph_of
from tests.support.servers import loaded_before

UNIQUE = "CREATE CONSTRAINT FOR (n:User) REQUIRE n.email IS UNIQUE"


def with_emails(edges, **emails):
    return graph_of(edges).with_attributes(pd.DataFrame({"email": emails}))


def data_of(server):
    nodes, relationships, _ = everything(server)
    return [node for node in nodes if node["labels(n)"] == ["User"]], relationships


def test_a_rejected_append_names_the_row_and_takes_the_corrected_file(neo4j, cli, tmp_path):
    load(neo4j, with_emails("a>b b>c", a="a@x", b="b@x", c="c@x"))
    neo4j.query(UNIQUE)
    before = data_of(neo4j)
    (tmp_path / "edges.csv").write_text("source,target\nd,a\ne,a\n")

    def append(email):
        (tmp_path / "nodes.csv").write_text(f"id,email\na,new@x\nd,d@x\ne,{email}\n")
        return cli(
            "load", tmp_path / "edges.csv", "--nodes", tmp_path / "nodes.csv", "--label", "User", "--append"
        )

    rejected = append("b@x")
    assert (rejected.code, "the node 'e'" in rejected.err, "--replace" in rejected.err) == (2, True, False)
    assert data_of(neo4j) == before
    assert_holds(neo4j, graph_of("a>b b>c"))
    assert append("e@x").code == 0
    assert_holds(neo4j, graph_of("a>b b>c d>a e>a"))


def test_a_rejected_swap_deletes_nothing(neo4j_current):
    load(neo4j_current, with_emails("a>b b>c", a="a@x", b="b@x", c="c@x"))
    neo4j_current.query(UNIQUE)
    before = data_of(neo4j_current)
    with pytest.raises(InputError, match="as it was"):
        load(neo4j_current, with_emails("a>d d>e", a="z@x", d="d@x", e="d@x"), mode="replace")
    assert data_of(neo4j_current) == before
    load(neo4j_current, with_emails("a>d", a="a@x", d="b@x"), mode="replace")
    assert read(neo4j_current, attributes=["email"]).attributes["email"].to_dict() == {"a": "a@x", "d": "b@x"}


def test_a_rejected_first_load_leaves_the_label_free(neo4j_current):
    neo4j_current.query("CREATE CONSTRAINT FOR ()-[r:LINK]-() REQUIRE r.weight IS UNIQUE")
    with pytest.raises(InputError, match="the edge b → c"):
        load(neo4j_current, graph_of("a>b:2 b>c:2"))
    assert data_of(neo4j_current) == ([], [])
    load(neo4j_current, graph_of("a>b:2 b>d:3"))
    assert_holds(neo4j_current, graph_of("a>b:2 b>d:3"))


@loaded_before("User")
def test_after_an_append_was_cut_short_no_advice_deletes_the_first_load(neo4j_current):
    def interrupt():
        raise KeyboardInterrupt

    load(neo4j_current, ring(5))
    with before_step(2, interrupt), pytest.raises(KeyboardInterrupt):
        load(neo4j_current, ring(9), mode="append")
    for attempt in (lambda: read(neo4j_current), lambda: load(neo4j_current, ring(7))):
        with pytest.raises(InputError, match="has not finished") as refusal:
            attempt()
        assert "replace" not in str(refusal.value)


def with_value(value):
    column = pd.Series([None, None], [1, 2], object)
    column.iloc[:] = np.fromiter([value, None], object)
    return Graph.from_edges([1], [2]).with_attributes(column.rename_axis("id").to_frame("x"))


@loaded_before("User")
def test_values_that_the_driver_lacks_are_converted(neo4j_current):
    day = neo4j.time.Date(2024, 2, 29)
    for value, expected in [
        (Decimal("1.25"), 1.25),
        (Decimal(2**60 + 1), 2**60 + 1),
        (day, day),
        (datetime.date(2024, 2, 29), day),
        ([1, 2.5], [1.0, 2.5]),
        (np.array([1, 2], np.uint8), [1, 2]),
        (b"\0\1", b"\0\1"),
    ]:
        load(neo4j_current, with_value(value), mode="replace")
        assert neo4j_current.query("MATCH (n:User {id: 1}) RETURN n.x AS x") == [{"x": expected}]
        assert load(neo4j_current, with_value(value), mode="replace")["status"] == "unchanged"


@pytest.mark.parametrize(
    "value", [[b"a", b"b"], "lone \ud800", ["\udfff"], [1, "a"], [1, None], {"a": 1}, 2**64, 1j]
)
def test_other_values_are_refused_before_any_write(neo4j_current, value):
    with pytest.raises(InputError, match="'x'"):
        load(neo4j_current, with_value(value))
    assert everything(neo4j_current)[0] == []


def test_a_load_keeps_keys_of_mixed_types_apart(neo4j_current):
    neo4j_current.query("CREATE (:User {id: 7}), (:User {id: '7'}), (:User {id: 8})")
    load(neo4j_current, Graph.from_edges([7], [8]), mode="append")
    assert neo4j_current.query("MATCH (a)-[:LINK]->(b) RETURN a.id AS a, b.id AS b") == [{"a": 7, "b": 8}]
