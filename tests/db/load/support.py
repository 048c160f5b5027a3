"""What the tests of `load` share."""

from contextlib import contextmanager
from itertools import count

import pytest

from graphinf import Graph, InputError
from graphinf.db.connection import Connection
from graphinf.db.load import transactions
from graphinf.db.load.loading import load_graph
from graphinf.db.load.rules import LoadRequest
from graphinf.db.read.graph import read_graph
from graphinf.db.source import DatabaseSource


def load(server, graph, label="User", **options):
    return load_graph(Connection(server.driver), LoadRequest(graph, label, **options))


def read(server, label="User", types=(), attributes=()):
    return read_graph(Connection(server.driver), DatabaseSource(label, types), attributes).graph


def shape(graph):
    return graph.ids.tolist(), graph.edges().to_numpy().tolist(), graph.directed


def changes(result):
    return {name: n for name, n in result.items() if name.endswith(("ated", "eted")) and n}


def everything(server):
    """Return all that the database holds, internal ids included."""
    return (
        server.query("MATCH (n) RETURN id(n) AS id, labels(n), properties(n) ORDER BY id"),
        server.query(
            "MATCH (a)-[r]->(b) RETURN id(r) AS id, id(a), id(b), type(r), properties(r) ORDER BY id"
        ),
        server.query("SHOW INDEXES YIELD name RETURN name ORDER BY name"),
    )


def assert_holds(server, graph, label="User"):
    """Reading merges repeats, so the relationships are counted too."""
    assert shape(read(server, label)) == shape(graph)
    counting = "MATCH (a)-[r]->(b) WHERE $label IN labels(a) AND $label IN labels(b) RETURN count(r) AS n"
    assert server.query(counting, label=label) == [{"n": graph.edge_count}]


def ring(size, step=1):
    return Graph.from_edges(range(size), [(node + step) % size for node in range(size)])


@contextmanager
def before_step(number, action):
    """Call `action` once, just before a load's transaction of that number, from 0."""
    steps, run = count(), transactions.LoadTransactions.run

    def watched(*arguments):
        if next(steps) == number:
            action()
        return run(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(transactions.LoadTransactions, "run", watched)
        yield


def assert_unfinished(server, label="User"):
    with pytest.raises(InputError, match="has not finished"):
        read(server, label)
