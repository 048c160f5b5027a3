"""Blocking and dismantling. CyNetDiff, SciPy's components or NetworkX judge each choice."""

import array
import json
import os
import sys
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

import graphinf as gi
from benchmarks.harness import Figure, benchmark, in_process, network_file, timed
from benchmarks.selection import arc_chances

WIKI_SOURCES = [436, 3440, 5565, 17, 989, 4728, 1657, 2961, 6175, 6470]
LARGE = {
    "Higgs": ("higgs-retweet_network.edgelist.gz", "against"),
    "Slashdot": ("soc-Slashdot0902.txt.gz", "along"),
}


def judge_without(graph, blocked, model):
    from cynetdiff.models import IndependentCascadeModel

    arcs, gone = graph.downstream, np.isin(np.arange(graph.node_count), graph.positions(blocked))
    kept = ~gone[arcs.indices] & ~gone[arcs.tails()]
    starts = np.searchsorted(arcs.tails()[kept], np.arange(graph.node_count))
    chances = array.array("f", arc_chances(graph, model)[kept].tolist())
    return IndependentCascadeModel(
        array.array("I", starts.tolist()),
        array.array("I", arcs.indices[kept].tolist()),
        activation_probs=chances,
        rng=0,
    )


def from_sources(graph, sources, blocked, model, runs):
    return judge_without(graph, blocked, model).compute_marginal_gains(
        graph.positions(sources).tolist(), [], runs
    )[0]


def from_anywhere(graph, blocked, runs):
    """At p = 0.1, on the same live edges whatever is blocked."""
    rng, size, means = np.random.default_rng(0), graph.node_count, []
    tails, heads, _ = graph.downstream.edge_list(graph.directed)
    present = ~np.isin(np.arange(size), graph.positions(blocked))
    for _ in range(runs):
        live = (rng.random(len(tails)) < 0.1) & present[tails] & present[heads]
        matrix = sparse.csr_array((np.ones(live.sum()), (tails[live], heads[live])), shape=(size, size))
        if graph.directed:
            means.append(connected_pairs(matrix, present) / size)
        else:
            means.append(
                (np.bincount(connected_components(matrix, directed=False)[1][present]) ** 2).sum() / size
            )
    return np.mean(means)


def connected_pairs(matrix, present):
    """Pairs that the largest strong component joins are multiplied out. Other nodes' reach is found step by step.

    That leaves out only the few nodes that one upstream of that component reaches beside it.
    """
    labels = connected_components(matrix, connection="strong")[1]
    core, pairs, rest = np.bincount(labels).argmax(), 0, present.copy()
    if (labels == core).sum() > 100:
        hub = int(np.argmax(labels == core))
        into, out_of = (
            breadth_first_order(each, hub, return_predecessors=False) for each in (matrix.T.tocsr(), matrix)
        )
        pairs, rest[into] = len(into) * len(out_of), False
    reach, before = sparse.eye_array(len(rest), format="csr")[rest], -1
    while reach.nnz != before:
        reach, before = reach + reach @ matrix, reach.nnz
    return pairs + reach.nnz


def against_seeds(graph, model, choose):
    seeding, _ = timed(lambda: gi.select_seeds(graph, 50, model), 4)
    blocking, found = timed(choose, 2)
    return found, blocking / seeding, f"{blocking:.2f} s against {seeding:.2f} s, each with its measuring"


@benchmark
def known_sources():
    graph, model = gi.read(network_file("wiki-Vote.txt.gz"), flow="along"), "ic:p=wc"
    sources = graph.ids[WIKI_SOURCES].tolist()
    found, ratio, times = against_seeds(
        graph, model, lambda: gi.block(graph, 20, sources=sources, model=model)
    )
    after, before = (from_sources(graph, sources, each, model, 200_000) for each in (found.blocked, []))
    yield Figure(
        "wiki-Vote, ten sources, 20 blocked: outbreak",
        after,
        "nodes",
        at_most=24.3,
        digits=3,
        detail=f"from {before:.1f}",
    )
    yield Figure("Its time, against `seeds -k 50`", ratio, at_most=2, detail=times, on_page=False)


@benchmark
def unknown_source():
    for name, file, k, target in (
        ("NetHEPT", "hep.txt.gz", 100, 2.25),
        ("ca-CondMat", "ca-CondMat.txt.gz", 500, 6.9),
    ):
        graph = gi.read(network_file(file), directed=False)
        found, ratio, times = against_seeds(graph, "ic:p=0.1", lambda: gi.block(graph, k))  # noqa: B023
        rival = gi.block(graph, k, method="adaptive_degree")
        after, by_degree = (from_anywhere(graph, each.blocked, 2000) for each in (found, rival))
        detail = f"from {found.before:,.1f}; adaptive degree leaves {by_degree:.2f}"
        yield Figure(
            f"{name}, unknown source, {k} blocked: outbreak",
            after,
            "nodes",
            at_most=target,
            digits=3,
            detail=detail,
        )
    yield Figure("Its time, against `seeds -k 50`", ratio, at_most=10, detail=times, on_page=False)


@benchmark
def dismantling():
    if not (folder := os.environ.get("GRAPHINF_DISMANTLING")):
        sys.exit("Set GRAPHINF_DISMANTLING to the folder that holds Grid.txt.gz and IntNet1.txt.gz.")
    files = [network_file("ca-CondMat.txt.gz"), Path(folder, "Grid.txt.gz"), Path(folder, "IntNet1.txt.gz")]
    for file, published in zip(files, (2600, 327, 156), strict=True):
        graph = gi.read(file, directed=False)
        seconds, found = timed(lambda: gi.block(graph, until_largest=0.01), 2)  # noqa: B023
        network = graph.to_networkx()
        network.remove_nodes_from(found.blocked)
        assert max(map(len, nx.connected_components(network))) < 0.01 * graph.node_count
        plain = len(gi.block(graph, until_largest=0.01, method="corehd").blocked)
        yield Figure(
            "Removed until pieces are under 1%",
            len(found.blocked),
            "nodes",
            at_most=published,
            digits=5,
            detail=f"{seconds:.2f} s",
            case=f"{file.name.partition('.')[0]} (`corehd` takes {plain:,})",
        )


@benchmark
def large_networks():
    for name, (file, flow) in LARGE.items():
        graph = gi.read(network_file(file), flow=flow)
        for sources in (graph.series(graph.downstream.degrees()).nlargest(10).index.tolist(), None):
            flags = [f"--from={each}" for each in sources or ()]
            done = in_process(
                "-m",
                "graphinf",
                "block",
                network_file(file),
                "--flow",
                flow,
                "-k",
                50,
                *flags,
                "--format=json",
            )
            rival = gi.block(graph, 50, sources=sources, method="adaptive_degree", runs=1).blocked
            ours, theirs = (
                from_sources(graph, sources, each, "ic:p=0.1", 500)
                if sources
                else from_anywhere(graph, each, 60)
                for each in (json.loads(done.out)["blocked"], rival)
            )
            assert done.gigabytes < 2
            yield Figure(
                "50 blocked: outbreak less than adaptive degree's",
                100 * (1 - ours / theirs),
                "%",
                at_least=0,
                detail=f"{ours:,.6g} against {theirs:,.6g}; the command took {done.seconds:.1f} s "
                f"and {done.gigabytes:.2f} GB",
                case=f"{name}, {'ten hubs' if sources else 'unknown source'} ({done.seconds:.1f} s)",
            )
