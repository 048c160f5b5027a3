"""Reading a large edge list, against NetworkX."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.harness import Figure, benchmark, in_process

_ROWS = 10_000_000
_NODES = 1_000_000

# Each prints its seconds, imports left out, and then what must agree: nodes, arcs and a sum over the arcs.
_OURS = """
import sys, time
from graphinf.io.reading import read
start = time.perf_counter()
graph = read(sys.argv[1])
took = time.perf_counter() - start
ids, (indptr, heads, _) = graph.ids.to_numpy(), graph.out_arcs
check = int((ids.repeat(indptr[1:] - indptr[:-1]) * 3 ^ ids[heads]).sum())
print(took, graph.node_count, graph.edge_count, check)
"""
_NETWORKX = """
import os, sys, time
import networkx as nx
start = time.perf_counter()
graph = nx.read_edgelist(sys.argv[1], create_using=nx.DiGraph, nodetype=int, data=False)
took = time.perf_counter() - start
arcs = graph.number_of_edges() - nx.number_of_selfloops(graph)
print(took, len(graph), arcs, sum(u * 3 ^ v for u, v in graph.edges if u != v), flush=True)
os._exit(0)
"""


def write_edge_list(path):
    """Write rows in no order, with skewed in-degrees, and some loops and repeats."""
    random = np.random.default_rng(0)
    sources = random.integers(_NODES, size=_ROWS)
    targets = random.permutation(_NODES)[(_NODES * random.random(_ROWS) ** 3).astype(np.int64)]
    options = csv.WriteOptions(include_header=False, delimiter=" ")
    csv.write_csv(pa.table({"source": sources, "target": targets}), path, options)


@benchmark
def ten_million_rows():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.txt"
        write_edge_list(path)
        ours = min((in_process("-c", _OURS, path) for _ in range(2)), key=lambda run: run.seconds)
        peer = in_process("-c", _NETWORKX, path)
    (our_seconds, *our_graph), (peer_seconds, *peer_graph) = ours.out.split(), peer.out.split()
    assert our_graph == peer_graph, (our_graph, peer_graph)
    yield Figure(
        "Reading 10 million rows, against NetworkX's read_edgelist",
        float(peer_seconds) / float(our_seconds),
        at_least=10,
        detail=f"{float(our_seconds):.2f} s against {float(peer_seconds):.1f} s, both on the whole file",
    )
    yield Figure(
        "Peak memory of that read",
        ours.gigabytes,
        "GB",
        at_most=1.5,
        detail=f"NetworkX: {peer.gigabytes:.1f} GB",
    )
