"""A write needs a source's nodes, and none of its edges."""

import numpy as np

from graphinf.db.connection import Connection
from graphinf.db.read.defaults import resolve
from graphinf.db.read.nodes import read_nodes
from graphinf.db.runs.details import RunDetails
from graphinf.db.runs.run import Run
from graphinf.db.runs.settings import Settings
from graphinf.db.scores.node_values import NodeValues
from graphinf.db.scores.stored import read_on_nodes
from graphinf.db.scores.storing import write_columns
from graphinf.db.source import DatabaseSource


def test_nodes_that_make_no_graph_can_be_written_to(neo4j_current):
    neo4j_current.query("UNWIND [1, 2, 3] AS id CREATE (:U {id: id})")
    connection = Connection(neo4j_current.driver)
    nodes = read_nodes(connection, resolve(connection, DatabaseSource("U"), ["U"]))
    keys = nodes.keys["U"].sort_index()
    run = Run(["U"], ["twice"], RunDetails(Settings()))
    with run.supervised(connection) as lease:
        run.take(lease)
        write_columns(run, lease, nodes, {"twice": NodeValues(np.array(keys.index), 2 * keys.to_numpy())})
    found = neo4j_current.query("MATCH (u:U) RETURN u.twice AS twice ORDER BY u.id")
    assert [row["twice"] for row in found] == [2, 4, 6]
    assert read_on_nodes(nodes, ["twice"])["U"]["twice"].intact
