"""An application's graph that graphinf did not load, and ways to look at it and to disturb a run."""

import json
from contextlib import contextmanager
from itertools import count

import pytest

import graphinf as gi
from graphinf.db.engines import projections
from graphinf.db.runs.settings import Settings
from graphinf.db.scores import changes, writing
from graphinf.enrichment.pipeline import enrich
from graphinf.enrichment.request import EnrichRequest
from graphinf.graph.keys import KeyedNodes
from graphinf.measures import parse_measures

MEASURES = ["degree", "pagerank"]
SIZE = 40


def populate(server, size=SIZE):
    """Users who follow each other and like posts."""
    server.query(
        "UNWIND range(0, $size - 1) AS i CREATE (u:User {handle: 'u' + i, age: i})-[:LIKES]->(:Post {ltr: i}) "
        "WITH collect(u) AS users UNWIND range(0, size(users) - 1) AS i "
        "WITH users[i] AS a, users[(i * i + 1) % size(users)] AS b CREATE (a)-[:FOLLOWS {since: 2020}]->(b)",
        size=size,
    )


def everyone_follows(server, handle="u0"):
    """Change the graph so that every score changes."""
    server.query(
        "MATCH (star:User {handle: $handle}), (u:User) WHERE u <> star AND NOT (u)-[:FOLLOWS]->(star) "
        "CREATE (u)-[:FOLLOWS]->(star)",
        handle=handle,
    )


def users_of(database):
    return database.network("User", "FOLLOWS", key="handle", flow="against")


def stored(server, names=MEASURES):
    values = {}
    for name in names:
        (row,) = server.query(
            "MATCH (u:User) WHERE u[$name] IS NOT NULL RETURN collect(u.handle) AS who, collect(u[$name]) AS what",
            name=name,
        )
        values |= {(handle, name): value for handle, value in zip(row["who"], row["what"], strict=True)}
    return values


def computed(server, measures=MEASURES):
    """What `stored` should give, by another engine than a run's."""
    table = users_of(gi.connect(server.driver, database=server.database)).rank(measures, engine="local")
    return pytest.approx(table.stack().to_dict())


def their_data(server, scores=MEASURES):
    """All but our scores and records."""
    nodes = server.query(
        "MATCH (n) WHERE none(name IN labels(n) WHERE name STARTS WITH '_Graphinf') "
        "RETURN id(n) AS id, labels(n) AS labels, properties(n) AS properties ORDER BY id"
    )
    for node in nodes:
        node["properties"] = {name: v for name, v in node["properties"].items() if name not in scores}
    ties = server.query(
        "MATCH (a)-[r]->(b) RETURN id(r) AS id, id(a), id(b), type(r), properties(r) ORDER BY id"
    )
    return nodes, ties


def projections_on(server):
    return server.query("CALL gds.graph.list() YIELD graphName")


def job_file(folder, measures=MEASURES, **tables):
    source = {"label": "User", "types": ["FOLLOWS"], "key": "handle", "flow": "against"}
    lines = [f"measures = {json.dumps(measures)}"]
    for table, keys in ({"source": source} | tables).items():
        lines += [f"[{table}]", *(f"{key} = {json.dumps(value)}" for key, value in keys.items())]
    (folder / "nightly.toml").write_text("\n".join(lines))
    return folder / "nightly.toml"


# Where each phase is half done: the nodes are read; the graph is projected; some values are set.
_MIDDLE = {
    "reading": (KeyedNodes, "by_label", 0),
    "computing": (projections.Projections, "stream", 0),
    "writing": (changes.Changes, "apply", 1),
}
PHASES = list(_MIDDLE)


@contextmanager
def during(phase, action):
    """Call `action` once, in the middle of a run's phase."""
    owner, name, when = _MIDDLE[phase]
    calls, original, happened = count(), getattr(owner, name), []

    def disturbed(*arguments, **options):
        if next(calls) == when:
            happened.append(True)
            action()
        return original(*arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, disturbed)
        patch.setattr(writing, "_NODES_PER_STATEMENT", 10)
        yield
    assert happened


def enrich_with(connection, source, measures, **settings):
    """Enrich with settings that only a job file has. A short lease lets the next run follow a dead one soon."""
    request = EnrichRequest(source, parse_measures(measures), Settings(lease=1, index=False, **settings))
    return enrich(connection, request, request.new_run())
