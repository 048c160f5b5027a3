"""Each Cypher procedure beside its kernel, on ca-GrQc and Enron, on a server of its own without GDS.

Planning and compiling are not timed, and both sides read a stored base. A procedure's time includes reading
the network from the store and sending its rows; a kernel's does not, so each network's first figure is the
time to read it.
"""

import tempfile
from dataclasses import replace

import numpy as np

import graphinf as gi
from benchmarks.harness import Figure, benchmark, network_file, timed
from graphinf.db.connection import Connection
from graphinf.db.engines.cypher_specs import statement_for
from graphinf.db.engines.procedures import network_values
from graphinf.db.load.loading import load_graph
from graphinf.db.load.rules import LoadRequest
from graphinf.db.read.graph import read_graph
from graphinf.db.source import DatabaseSource
from graphinf.measures.ltr import centralization
from graphinf.runtime.specs import Spec
from graphinf.server.local import LocalServer

MEASURES = ("degree", "kshell", "np", "p:base=core", "ep:base=core", "ira:base=core", "semilocal")
RUNS = 20


class Contest:
    """One stored network. Each method times a procedure and its kernel, and checks that they agree."""

    def __init__(self, connection, label, repeat):
        self.connection, self.label, self.repeat = connection, label, repeat
        self.reading, stored = timed(lambda: read_graph(connection, DatabaseSource(label), ["core"]), repeat)
        self.graph, self.values = stored.graph, network_values(stored.source)
        by_degree = gi.degree(self.graph).sort_values(ascending=False, kind="stable").index.tolist()
        self.hubs, self.lonely = by_degree[:50], by_degree[-1]

    def statement(self, spec, nodes=()):
        found = statement_for(
            Spec.parse(spec), self.values, nodes=nodes, runs=RUNS, random_seed=0, write=None
        )
        return replace(found, values={**found.values, "base": "core"})

    def procedure(self, statement, columns):
        """Return the seconds, and the named columns."""
        statement = statement.then("RETURN " + ", ".join(f"collect({each}) AS {each}" for each in columns))
        self.connection.read(f"EXPLAIN {statement.query}", statement.parameters)
        seconds, (row,) = timed(
            lambda: self.connection.read(statement.query, statement.parameters), self.repeat
        )
        return seconds, row

    def kernel(self, function):
        # A fresh copy each time, so that nothing derived from the graph is reused.
        return timed(lambda: function(replace(self.graph)))

    def figure(self, what, procedure, kernel, remark=""):
        detail = f"{procedure:.2f} s{remark}; kernel {kernel * 1000:.1f} ms"
        return Figure(
            f"Procedures on {self.label}: time against their kernels",
            procedure / kernel,
            detail=detail,
            case=f"{what} ({procedure:.2f} s)",
        )

    def measure(self, spec, sample=None):
        ids = self.graph.ids
        nodes = np.random.default_rng(0).choice(ids, sample, replace=False).tolist() if sample else []
        seconds, row = self.procedure(self.statement(spec, nodes), ["key", "score"])
        kernel, scores = self.kernel(lambda graph: gi.rank(graph, spec).iloc[:, 0])
        assert len(set(row["key"])) == (sample or len(ids))
        np.testing.assert_allclose(row["score"], scores[row["key"]], rtol=1e-9)
        remark = ""
        if sample:
            setup, _ = self.procedure(self.statement(spec, [self.lonely]), ["key"])
            seconds = setup + (seconds - setup) * len(ids) / sample
            remark = f", estimated from {sample:,} nodes"
        return self.figure(f"`{Spec.parse(spec).name}`", seconds, kernel, remark)

    def ltc(self, spec):
        seconds, row = self.procedure(self.statement(spec), ["ltc", "ltc_with_neighbors"])
        kernel, shares = self.kernel(centralization)
        np.testing.assert_allclose(row["ltc"] + row["ltc_with_neighbors"], shares)
        return self.figure("`ltc`" + (" from a stored core" if ":" in spec else ""), seconds, kernel)

    def threshold(self):
        model = "threshold:threshold=0.3"
        seconds, row = self.procedure(self.statement(model, self.hubs), ["key", "round"])
        kernel, result = self.kernel(lambda graph: gi.spread(graph, self.hubs, model, trace=True))
        assert (
            dict(zip(row["key"], row["round"], strict=True)) == result.trace.set_index("node").step.to_dict()
        )
        return self.figure("`threshold`", seconds, kernel, f" to turn {result.mean:,.0f} nodes")

    def sir(self):
        seeds = self.hubs[:5]
        seconds, row = self.procedure(self.statement("sir", seeds), ["mean", "stderr"])
        kernel, _ = self.kernel(lambda graph: gi.spread(graph, seeds, "sir", runs=RUNS))
        exact = gi.spread(self.graph, seeds, "sir", runs=1000 * RUNS).mean
        assert abs(row["mean"][0] - exact) < 4 * row["stderr"][0]
        return self.figure("`sir`", seconds, kernel, f" for {RUNS} outbreaks of {exact:,.0f} nodes")

    def figures(self, ltr_sample=None):
        size = f"{self.graph.node_count:,} nodes, {self.graph.edge_count:,} edges"
        yield Figure(f"Reading {self.label} into Python, for the kernels", self.reading, "s", detail=size)
        yield from map(self.measure, MEASURES)
        yield self.measure("ltr", ltr_sample)
        yield from map(self.ltc, ["ltc", "ltc:core=core"])
        yield self.threshold()
        yield self.sir()


def store(connection, label, file):
    graph = gi.read(network_file(file))
    load_graph(connection, LoadRequest(graph.with_attributes(gi.kshell(graph).to_frame("core")), label))


@benchmark
def against_kernels():
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(home, gds=False, heap="2g")
        try:
            endpoint = server.start()
            connection = Connection.open(endpoint.uri, endpoint.auth)
            store(connection, "ca-GrQc", "ca-GrQc.txt.gz")
            yield from Contest(connection, "ca-GrQc", repeat=2).figures()
            store(connection, "Enron", "email-Enron.txt.gz")
            yield from Contest(connection, "Enron", repeat=1).figures(ltr_sample=500)
            connection.close()
        finally:
            server.stop()
