"""What the tests of `load` share."""

from graphinf.store.connection import Connection
from graphinf.store.loading import load_graph
from graphinf.store.reading import read_graph
from graphinf.store.selection import Selection


def load(server, graph, label="User", **options):
    return load_graph(Connection(server.driver), graph, label, **options)


def read(server, label="User", types=(), attributes=()):
    return read_graph(Connection(server.driver), Selection(label, types), attributes).graph


def shape(graph):
    return graph.ids.tolist(), graph.edges().to_numpy().tolist(), graph.directed


def changes(result):
    return {name: count for name, count in result.items() if name.endswith(("ated", "eted")) and count}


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
