"""A job that GDS does whole says and stores what the local engine does, and its edges stay in the server."""

import json
import re
import time

import numpy as np
import pytest

import graphinf as gi
from graphinf.db.connection import Connection
from graphinf.db.engines import gds_whole
from graphinf.db.engines.projections import Projections
from graphinf.db.read import graph, pairs
from graphinf.db.runs.settings import Settings
from graphinf.db.source import DatabaseSource
from graphinf.enrichment.memory import Memory
from graphinf.enrichment.pipeline import enrich
from graphinf.enrichment.request import EnrichRequest
from graphinf.measures import parse_measures
from graphinf.runtime import running
from tests.enrichment.scene import projections_on

SPECS = ["pagerank", "articlerank", "kshell", "degree", "degree:mode=in,weighted=true,as=strength"]
FRACTIONS = [0.1, 0.2, 0.3, 0.7, 3]
SIZE = 24


def random_ties(seed, *, loops=False, repeats=False, mirrored=False, weights=(1, 2.5, None), types="T"):
    """Rows of tail, head, type and weight. The last four nodes are isolated, and some pairs are mutual."""
    random = np.random.default_rng(seed)
    ends = [(a, b) for a, b in random.integers(0, SIZE - 4, (70, 2)).tolist() if a != b or loops]
    ends = list(dict.fromkeys(tuple(sorted(pair)) if mirrored else pair for pair in ends))
    ends += ends[:12] * 3 if repeats else []
    ties = [(a, b, str(random.choice(list(types))), weights[random.integers(len(weights))]) for a, b in ends]
    ties += [(b, a, kind, weight) for a, b, kind, weight in ties] if mirrored else []
    return [ties[i] for i in random.permutation(len(ties))]


def create(server, ties):
    """Internal ids are in another order than keys. Each N also points at a stranger."""
    server.query(
        "CREATE (x:Stranger) WITH x UNWIND range(0, $size - 1) AS i "
        "CREATE (:N {id: i * 7 % $size, name: 'n' + i})-[:T {w: -1}]->(x)",
        size=SIZE,
    )
    for kind in {tie[2] for tie in ties}:
        server.query(
            f"UNWIND $ties AS tie MATCH (a:N {{id: tie[0]}}), (b:N {{id: tie[1]}}) "
            f"CREATE (a)-[:{kind} {{w: tie[3]}}]->(b)",
            ties=[list(tie) for tie in ties if tie[2] == kind],
        )


def scores_on(server, names):
    found = server.query(
        "MATCH (n) WHERE n[$names[0]] IS NOT NULL RETURN id(n) AS id, n ORDER BY id", names=names
    )
    return {(row["id"], name): row["n"][name] for row in found for name in names}


@pytest.fixture
def routes(monkeypatch):
    """How each network was taken: read, or projected in one of two ways."""
    taken = []

    def spy(owner, name, route):
        def called(*given):
            result = original(*given)
            taken.extend([route] if result else [])
            return result

        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, called)

    spy(graph, "read_relationships", "read")
    spy(graph, "read_projection", "read")
    spy(Projections, "holds", "native")
    spy(Projections, "project_pairs", "merged")
    return taken


@pytest.fixture
def agree(routes, caplog):
    """Enrich by both engines, compare, and return the route that `auto` took and what it said."""

    def by(server, source, specs, engine):
        network = gi.connect(server.driver).network(**source)
        caplog.clear()
        routes.clear()
        with caplog.at_level("INFO", "graphinf"):
            record = network.enrich(specs, engine=engine, index=False)
        said = sorted(each for each in caplog.messages if not re.search("^Engines|may have a bad", each))
        found = scores_on(server, record["properties"])
        network.clean()
        return found, said, record

    def compare(server, specs=SPECS, **source):
        source = source if "projection" in source else {"label": "N"} | source
        expected, said_locally, local = by(server, source, specs, "local")
        found, said, record = by(server, source, specs, "auto")
        assert found == pytest.approx(expected, rel=1e-8)
        assert list(map(type, found.values())) == list(map(type, expected.values()))
        assert said == said_locally
        assert (record["counts"], record["settings"]["source"]) == (
            local["counts"],
            local["settings"]["source"],
        )
        assert routes == ["read"] or set(record["engines"].values()) == {"gds"}
        return "+".join(routes), " ".join(said)

    return compare


UNTIDY = {"loops": True, "repeats": True, "weights": [0, -0.0, None, *FRACTIONS], "types": "TU"}
CASES = {
    "tidy": ({}, {"weight": "w", "types": "T", "flow": "against"}, "native"),
    "repeated": ({"repeats": True, "types": "TU"}, {"key": "name"}, "native"),
    "repeated weights": ({"repeats": True}, {"weight": "w"}, "native"),
    "least weights": ({"repeats": True}, {"weight": "w", "repeats": "min"}, "native"),
    "mirrored": ({"mirrored": True}, {"weight": "w"}, "native"),
    "mirrored but directed": ({"mirrored": True}, {"directed": True}, "native"),
    "undirected": ({"repeats": True}, {"directed": False, "key": "elementId()"}, "native"),
    "untidy": (UNTIDY, {"weight": "w"}, "merged"),
    "untidy and mirrored": (UNTIDY | {"mirrored": True}, {"weight": "w", "types": ["T", "U"]}, "merged"),
    "untidy and undirected": (UNTIDY, {"weight": "w", "directed": False}, "merged"),
    "mirrored and undirected": (UNTIDY | {"mirrored": True}, {"weight": "w", "directed": False}, "merged"),
    "least and undirected": (UNTIDY, {"weight": "w", "directed": False, "repeats": "min"}, "merged"),
    "counted": (UNTIDY, {"repeats": "sum", "directed": False}, "merged"),
    "factors": (UNTIDY, {"weight": "w", "type_weights": {"U": 0.3}}, "merged"),
    "filtered": (UNTIDY, {"type_weights": {"U": 2}, "where": "n.id > $x", "parameters": {"x": 3}}, "merged"),
    "one component": ({}, {"largest_component": True}, "read"),
    "extreme weights": ({"weights": [1e-200, 1]}, {"weight": "w"}, "read"),
}

# Each shape of query takes the server a second to plan.
ALWAYS = ("tidy", "mirrored", "untidy and undirected", "factors")


@pytest.mark.parametrize(
    "case", [case if case in ALWAYS else pytest.param(case, marks=pytest.mark.slow) for case in CASES]
)
def test_gds_agrees_with_the_local_engine(neo4j, agree, case):
    shape, source, route = CASES[case]
    create(neo4j, random_ties(len(case), **shape))
    assert agree(neo4j, **source)[0] == route
    assert projections_on(neo4j) == []


def test_several_labels_a_keyless_node_and_ids_far_apart(neo4j, agree, monkeypatch):
    monkeypatch.setattr(pairs, "_MOST_IDS_PER_NODE", 0)
    create(neo4j, random_ties(1))
    neo4j.query("MATCH (n:N) WHERE n.id % 3 = 0 SET n:M WITH n WHERE n.id % 2 = 0 REMOVE n:N")
    assert agree(neo4j, label=["N", "M"], key="id")[0] == "native"
    neo4j.query("MATCH (n:N {id: 1}) REMOVE n.id")
    route, said = agree(neo4j, label=["N", "M"], key="id")
    assert (route, "Left out 1 N node" in said) == ("merged", True)


def test_the_warnings_that_a_reading_would_give(neo4j_current, agree):
    create(neo4j_current, [(a, b, "T", None) for a in range(5) for b in range(a + 1, 6)])
    said = agree(neo4j_current, ["kshell"])[1]
    assert "one way in the order of the ids" in said
    assert "Only 6 of 24 N nodes have an edge" in said
    assert "one way" not in agree(neo4j_current, ["kshell"], key="name")[1]


def test_arcs_are_turned_in_the_server(neo4j, agree):
    create(neo4j, random_ties(2))
    specs = ["pagerank_flow", "articlerank", "degree_flow"]
    route, said = agree(neo4j, specs, weight="w", flow="along")
    assert (route, "articlerank faces against the flow" in said) == ("native", True)
    assert projections_on(neo4j) == []


@pytest.mark.parametrize(
    ("orientation", "source"),
    [
        ("NATURAL", {"weight": "w", "type_weights": {"U": 3}}),
        pytest.param("REVERSE", {"weight": "w", "directed": False, "types": "T"}, marks=pytest.mark.slow),
        pytest.param("UNDIRECTED", {}, marks=pytest.mark.slow),
    ],
)
def test_a_users_projection_is_scored_and_left_as_it_was(neo4j, agree, monkeypatch, orientation, source):
    monkeypatch.setattr(pairs, "_ARCS_PER_PASS", 40)
    create(neo4j, random_ties(3, **UNTIDY))
    arcs = {"orientation": orientation, "properties": "w"}
    neo4j.query("CALL gds.graph.project('g', 'N', {T: $arcs, U: $arcs})", arcs=arcs)
    listing = "CALL gds.graph.list() YIELD graphName, relationshipCount, schemaWithOrientation"
    before = neo4j.query(listing)
    assert agree(neo4j, projection="g", **source)[0] == "merged"
    assert neo4j.query(listing) == before


def test_bad_weights_are_refused_as_the_local_engine_refuses_them(neo4j_current):
    create(neo4j_current, [(1, 2, "T", 1), (1, 2, "T", 5), (3, 3, "T", 1), (2, 3, "T", 1)])
    network = gi.connect(neo4j_current.driver).network("N", weight="w", repeats="min")
    for tail, weight in [(1, -1), (1, "3"), (1, np.inf), (1, [1]), (3, np.nan), (3, True)]:
        change = "MATCH (:N {id: $tail})-[r]->(b:N) WITH r LIMIT 1 SET r.w = $w"
        neo4j_current.query(change, tail=tail, w=weight)
        with pytest.raises(gi.InputError, match=f"The edge {tail} → . has weight"):
            network.enrich("degree")
        neo4j_current.query(change, tail=tail, w=1)
    with pytest.raises(gi.InputError, match="None of the relationships has the weight 'v'"):
        gi.connect(neo4j_current.driver).network("N", weight="v").enrich("degree")


def counted(server, **source):
    asked = DatabaseSource("N", **source)
    return graph.read_graph(Connection(server.driver), asked, may_stay=lambda *_: True)


def test_the_digest_is_of_the_graph_alone_and_is_part_of_the_stored_format(neo4j):
    ties = [(1, 2, "T", 0.1), (1, 5, "T", 2), (1, 6, "T", 1e-30), (6, 1, "T", None)]
    create(neo4j, ties)
    digest = counted(neo4j, weight="w").digest
    assert digest == "880fc5e4acb237fd8e6836cac64959e7bcf3f8cc5cdaaf6dba05f0f457d90730"
    neo4j.query("MATCH (n) DETACH DELETE n")
    create(neo4j, [*ties[::-1], (3, 3, "T", 1), (3, 4, "U", 0)])
    assert counted(neo4j, weight="w").digest == digest
    digests = {digest}
    for change in [
        "MATCH ()-[r {w: 0.1}]->() SET r.w = 0.10000000000000002",
        "MATCH ()-[r {w: 2}]->() SET r.w = 4",
        "MATCH (a)-[r {w: 4}]->(b) CREATE (b)-[:T {w: 4}]->(a) DELETE r",
        "MATCH (n:N {id: 23}) SET n.id = 24",
    ]:
        neo4j.query(change)
        digest = counted(neo4j, weight="w").digest
        assert digest not in digests, change
        digests.add(digest)


def test_weights_add_up_in_the_builders_order(neo4j_current):
    """In the order given, the two ways differ in the last digit."""
    ties = [(1, 2, "T", w) for w in (0.1, 0.2, 0.3, 1e-17)] + [(2, 1, "T", w) for w in (0.3, 1e-17, 0.2, 0.1)]
    create(neo4j_current, ties)
    assert counted(neo4j_current, weight="w").graph.simplification.mirrored


def test_skipping_and_freshness_across_engines(neo4j_current):
    create(neo4j_current, random_ties(4))
    network = gi.connect(neo4j_current.driver).network("N")

    def status(engine):
        return network.enrich("degree", engine=engine, index=False)["status"]

    def changed():
        return network.freshness()["changed"].item()

    assert [status("auto"), changed(), status("auto")] == ["succeeded", False, "skipped"]
    assert neo4j_current.query("MATCH (s:_GraphinfScore) RETURN s.network AS n") == [{"n": None}]
    assert [status("local"), changed(), status("auto"), changed()] == ["succeeded", False] * 2
    neo4j_current.query("MATCH (a:N)-[r]->(b:N) WITH * LIMIT 1 CREATE (a)-[:T]->(b)")
    assert [changed(), status("auto")] == [False, "skipped"]
    neo4j_current.query("MATCH (a:N {id: 22}), (b:N {id: 23}) CREATE (a)-[:T]->(b)")
    assert [changed(), status("auto"), changed()] == [True, "succeeded", False]


@pytest.mark.parametrize(
    "change",
    [
        "MATCH (:N)-[r]->(:N) WITH r LIMIT 1 SET r.w = 40",
        "MATCH (a:N {id: 22}), (b:N {id: 23}) CREATE (a)-[:T]->(b), (a)-[:T]->(a)",
        "MATCH (a:N {id: 23}) CREATE (:N {id: 50}) DETACH DELETE a",
    ],
)
def test_a_change_between_counting_and_projecting(neo4j_current, monkeypatch, routes, change):
    create(neo4j_current, random_ties(5))
    network = gi.connect(neo4j_current.driver).network("N", weight="w")
    project = Projections.project_natively
    with monkeypatch.context() as patch:
        patch.setattr(
            Projections, "project_natively", lambda *given: (neo4j_current.query(change), project(*given))[1]
        )
        record = network.enrich(SPECS, index=False)
    assert routes == ["native" if "DELETE" in change else "merged"]
    assert record["counts"]["edges"] == network.graph().edge_count
    stored = network.graph(["pagerank"]).attributes["pagerank"]
    expected = network.rank("pagerank", engine="local").sort_index()["pagerank"]
    np.testing.assert_allclose(stored, expected.where(expected.index != 50))
    if "DELETE" in change:
        assert (record["counts"]["nodes_skipped"], network.freshness()["changed"].all()) == (1, True)
    else:
        assert network.enrich(SPECS, index=False)["status"] == "skipped"


def test_a_bad_weight_that_comes_after_the_count_is_refused(neo4j_current, monkeypatch):
    create(neo4j_current, random_ties(5))
    project, spoil = Projections.project_natively, "MATCH (:N)-[r]->(:N) WITH r LIMIT 1 SET r.w = 'heavy'"
    monkeypatch.setattr(
        Projections, "project_natively", lambda *given: (neo4j_current.query(spoil), project(*given))[1]
    )
    with pytest.raises(gi.InputError, match="stored as text"):
        gi.connect(neo4j_current.driver).network("N", weight="w").enrich("pagerank")
    assert (scores_on(neo4j_current, ["pagerank"]), projections_on(neo4j_current)) == ({}, [])


def test_a_call_that_was_left_behind_is_ended(neo4j_current):
    def at_work():
        return len(
            neo4j_current.query("SHOW TRANSACTIONS YIELD metaData WHERE metaData.graphinf_gds IS NOT NULL")
        )

    def stop_once_at_work():
        if at_work():
            raise TimeoutError

    projections = Projections(Connection(neo4j_current.driver))
    with running(check=stop_once_at_work), pytest.raises(TimeoutError):
        projections._row("UNWIND range(1, 100000) AS i UNWIND range(1, 20000) AS j RETURN max(i + j)", {})
    projections.close()
    for _ in range(50):
        time.sleep(0.1 * at_work())
    assert not at_work()


def test_a_follower_that_requires_gds_refreshes_without_reading(neo4j_current, routes):
    create(neo4j_current, random_ties(7))
    connection, memory = Connection(neo4j_current.driver), Memory()
    request = EnrichRequest(
        DatabaseSource("N"), parse_measures("degree"), Settings(engine="gds", index=False)
    )

    def look():
        before, run = connection.latest_commit(), request.new_run()
        enrich(connection, request, run, memory=memory, only_if_stale=True)
        return run.record["counts"]["values_written"], connection.latest_commit() == before

    assert [look(), look()] == [(SIZE, False), (0, True)]
    neo4j_current.query("MATCH (a:N {id: 22}), (b:N {id: 23}) CREATE (a)-[:T]->(b)")
    assert [look(), look()] == [(2, False), (0, True)]
    assert routes == ["native", "native"]


def test_a_dry_run_projects_nothing_and_heeds_the_servers_heap(neo4j_current, cli, routes, monkeypatch):
    create(neo4j_current, random_ties(6))
    asking = ("enrich", "--label", "N", "-m", "degree", "--dry-run", "--format", "json")
    plan = json.loads(cli(*asking).out)
    assert (plan["edges_stay"], plan["engines"], routes) == (True, {"degree": "gds"}, [])
    assert plan["memory"]["gds_bytes"] == gds_whole.heap_needed(SIZE, plan["counts"]["edges"])
    assert not json.loads(cli(*asking, "-m", "ltr").out)["edges_stay"]

    monkeypatch.setattr(gds_whole, "_PER_EDGE", 10**9)
    done = cli(*asking)
    assert (json.loads(done.out)["edges_stay"], "over half of the server's heap" in done.err) == (False, True)
    refused = cli(*asking, "--engine", "gds")
    assert (refused.code, "GDS would need about" in refused.err) == (2, True)
