"""A load lets go of its locks for an application's open transaction, also of those that its commit would wait with."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest

import graphinf as gi
from graphinf.graph.core import Graph
from tests.db.load.support import assert_holds, before_step, load, ring
from tests.support.application import eventually, open_transaction, waits_for
from tests.support.servers import loaded_before

pytestmark = pytest.mark.usefixtures("short_waits")

OTHER_NODES = "MATCH (n:User) WHERE n.id < 5 SET n.seen = true"


@contextmanager
def in_the_way(server, caplog, statement, work, step=0):
    """Open a transaction before a step of the work, which must let go of the other nodes. Yield its future."""
    with ThreadPoolExecutor(1) as pool, ExitStack() as application:
        opened = []
        with before_step(
            step, lambda: opened.append(application.enter_context(open_transaction(server, statement)))
        ):
            future = pool.submit(work)
            eventually(lambda: opened or future.done())
            waits_for(opened[0], caplog, future)
        server.query(OTHER_NODES)
        application.close()
        yield future


@loaded_before("User")
@pytest.mark.parametrize(
    "statement",
    [
        "MATCH (n:User {id: 8}) SET n.seen = true",
        "MATCH (:User {id: 8})-[r:OWNS]->() SET r.seen = true",
    ],
)
@pytest.mark.parametrize("mode", ["append", "replace"])
def test_adding_and_deleting_relationships_let_go(neo4j, caplog, statement, mode):
    more = Graph.from_edges([*range(10), 1, 2], [*range(1, 10), 0, 8, 4])
    before, after = (ring(10), more) if mode == "append" else (more, ring(10))
    load(neo4j, before)
    neo4j.query("MATCH (n:User {id: 8}) CREATE (n)-[:OWNS]->(:Thing)")
    with in_the_way(neo4j, caplog, statement, lambda: load(neo4j, after, mode=mode)) as future:
        assert future.result()["relationships_created" if mode == "append" else "relationships_deleted"] == 2
    neo4j.query("MATCH (n:Thing) DETACH DELETE n")
    assert_holds(neo4j, after)


def test_indexing_the_key_lets_go(neo4j, caplog):
    with in_the_way(
        neo4j, caplog, "CREATE (:User {id: 99})", lambda: load(neo4j, ring(10)), step=2
    ) as future:
        future.result()
    assert neo4j.query("SHOW CONSTRAINTS YIELD labelsOrTypes WHERE labelsOrTypes = ['User']")


@loaded_before("User")
def test_a_key_that_has_an_index_waits_for_nobody(neo4j_current):
    load(neo4j_current, ring(10))
    with ThreadPoolExecutor(1) as pool, open_transaction(neo4j_current, "CREATE (:User {id: 99})"):
        assert pool.submit(load, neo4j_current, ring(10, 2), mode="append").result(30)["status"] == "loaded"


def test_a_restore_lets_go(neo4j_current, caplog, tmp_path):
    nodes = [{"type": "node", "id": str(i), "labels": ["User"], "properties": {"id": i}} for i in (1, 8)]
    ends = {"start": {"id": "1"}, "end": {"id": "8"}}
    lines = [*nodes, {"type": "relationship", "id": "0", "label": "KNOWS", **ends}]
    (tmp_path / "export.json").write_text("\n".join(map(json.dumps, lines)))
    database = gi.connect(neo4j_current.driver)
    statement = "MATCH (n:User {id: 8}) SET n.seen = true"
    with in_the_way(
        neo4j_current, caplog, statement, lambda: database.restore(tmp_path / "export.json"), 3
    ) as future:
        assert future.result()["relationships_created"] == 1
