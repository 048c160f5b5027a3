"""A job that GDS does whole says and stores what the local engine does, and its edges stay in the server."""

import json

import numpy as np
import pytest

import graphinf as gi
from graphinf.db.connection import Connection
from graphinf.db.engines import gds_whole
from graphinf.db.engines.projections import Projections
from graphinf.db.read import graph, pairs
from graphinf.db.source import DatabaseSource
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
            f"UNWIND $ties AS tie MATCH (a:N {{id: tie[0]}}), (b:N {{id: tie[1]}}) CREATE (a)-[:{kind} {{w: tie[3]}}]->(b)",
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

    def enrich(server, source, specs, engine):
        network = gi.connect(server.driver).network(**source)
        caplog.clear()
        routes.clear()
        with caplog.at_level("INFO", "graphinf"):
            record = network.enrich(specs, engine=engine, index=False)
        said = sorted(each for each in caplog.messages if not each.startswith("Engines"))
        found = scores_on(server, record["properties"])
        network.clean()
        return found, said, record

    def compare(server, specs=SPECS, **source):
        source = source if "projection" in source else {"label": "N"} | source
        expected, said_locally, local = enrich(server, source, specs, "local")
        found, said, record = enrich(server, source, specs, "auto")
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


UNTIDY = {"loops": True, "repeats": True, "weights": [0, None, *FRACTIONS], "types": "TU"}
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


@pytest.mark.parametrize("case", CASES)
def test_gds_agrees_with_the_local_engine(neo4j, agree, case):
    shape, source, route = CASES[case]
    create(neo4j, random_ties(len(case), **shape))
    assert agree(neo4j, **source)[0] == route
    assert projections_on(neo4j) == []
