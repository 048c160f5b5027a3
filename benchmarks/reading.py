"""Reading a large edge list against NetworkX, and other formats against the fastest reader of each."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

import graphinf as gi
from benchmarks.harness import Figure, benchmark, in_process, timed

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


_EDGES = 300_000


def weighted_edges():
    random = np.random.default_rng(0)
    codes = random.choice(30_000 * 29_999, _EDGES, replace=False)
    sources, others = np.divmod(codes, 29_999)
    weights = random.integers(1, 1000, _EDGES) / 8
    return pd.DataFrame({"source": sources, "target": others + (others >= sources), "weight": weights})


def verify(graph, edges):
    found = graph.to_pandas()
    found[["source", "target"]] = (
        found[["source", "target"]].astype(str).map(lambda node: int(node.lstrip("n")))
    )
    ours, expected = (each.sort_values(["source", "target"]).to_numpy() for each in (found, edges))
    assert np.array_equal(ours, expected)


def side_by_side(ours, peer, rounds=3):
    """Time the two in turn, so that a slow spell of the machine falls on both."""
    runs = [(timed(ours, 1), timed(peer, 1)) for _ in range(rounds)]
    return [min(each, key=lambda run: run[0]) for each in zip(*runs, strict=True)]


@benchmark
def other_formats():
    import igraph
    from python_calamine import CalamineWorkbook

    edges = weighted_edges()
    network = igraph.Graph(edges[["source", "target"]].to_numpy().tolist(), directed=True)
    network.es["weight"] = edges["weight"].tolist()
    formats = {
        "xlsx": ("Excel", "python-calamine", 2, lambda path: edges.to_excel(path, index=False)),
        "graphml": ("GraphML", "igraph", 4, network.write_graphml),
        "gml": ("GML", "igraph", 4, network.write_gml),
    }
    peers = {
        "xlsx": lambda path: len(CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()) - 1,
        "graphml": lambda path: igraph.Graph.Read_GraphML(path).ecount(),
        "gml": lambda path: igraph.Graph.Read_GML(path).ecount(),
    }
    with tempfile.TemporaryDirectory() as folder:
        for suffix, (name, peer, most, write) in formats.items():
            write(path := f"{folder}/network.{suffix}")
            (ours, graph), (theirs, count) = side_by_side(
                partial(gi.read, path), partial(peers[suffix], path)
            )
            verify(graph, edges)
            assert count == _EDGES
            detail = f"{ours:.2f} s against {theirs:.2f} s"
            yield Figure(
                f"300,000 edges: time against {peer}",
                ours / theirs,
                at_most=most,
                detail=detail,
                case=f"{name} ({ours:.2f} s)",
            )


@benchmark
def awkward_tables():
    edges = weighted_edges().assign(remark="plain")
    with tempfile.TemporaryDirectory() as folder:
        plain, quoted, narrow, wide = (Path(folder) / name for name in ("plain", "quoted", "narrow", "wide"))
        edges.to_csv(plain, index=False)
        edges.assign(remark=edges["remark"].mask(edges.index == 1000, 'say "hi"')).to_csv(quoted, index=False)
        (slow, graph), (fast, _) = side_by_side(partial(gi.read, quoted), partial(gi.read, plain), 7)
        verify(graph, edges.drop(columns="remark"))
        what = 'A CSV of 300,000 edges with one `""` in an unused column: time against one without'
        yield Figure(
            what, slow / fast, at_most=1.5, detail=f"{slow:.3f} s against {fast:.3f} s", on_page=False
        )
        for path, width in ((narrow, 10_000), (wide, 50_000)):
            header = ",".join(["source", "target", *(f"c{at}" for at in range(width - 2))])
            path.write_text(header + "".join(f"\n{row},{row + 1}" + ",5" * (width - 2) for row in range(3)))
        (slow, graph), (fast, _) = side_by_side(partial(gi.read, wide), partial(gi.read, narrow))
        assert graph.edge_count == 3
        what = "A CSV of 50,000 columns: time against one of 10,000"
        yield Figure(what, slow / fast, at_most=7, detail=f"{slow:.2f} s against {fast:.2f} s", on_page=False)
