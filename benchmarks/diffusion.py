"""Simulation against CyNetDiff and PyNetIM."""

import array
import json
import time

import numpy as np

import graphinf as gi
from benchmarks.harness import Figure, benchmark, in_process, network_file, timed
from graphinf.runtime.parallel import worker_count

RUNS = 1000
PEER_SECONDS = 6


def cynetdiff_cascade(graph, p):
    from cynetdiff.models import IndependentCascadeModel

    arcs = graph.downstream
    starts, edges = array.array("I", arcs.indptr[:-1].tolist()), array.array("I", arcs.indices.tolist())
    return IndependentCascadeModel(starts, edges, activation_prob=p, rng=0)


def node_by_node(graph, p, runs):
    """Run CyNetDiff from random nodes for a while. Return those, their means, and the time for the whole job."""
    peer, means = cynetdiff_cascade(graph, p), []
    nodes = np.random.default_rng(0).permutation(graph.node_count)
    start = time.perf_counter()
    for node in nodes.tolist():
        means.append(peer.compute_marginal_gains([node], [], runs)[0])
        if time.perf_counter() - start > PEER_SECONDS:
            break
    scale = graph.node_count / len(means) * RUNS / runs
    return nodes[: len(means)], np.array(means), (time.perf_counter() - start) * scale


def all_nodes(title, file, spec, p, peer_runs, target):
    graph = gi.read(network_file(file))
    gi.rank(graph, f"{spec},runs=1")
    alone, _ = timed(lambda: gi.rank(graph, spec, workers=1))
    ours, table = timed(lambda: gi.rank(graph, spec), repeat=7)
    nodes, means, theirs = node_by_node(graph, p, peer_runs)
    scores = table.iloc[:, 0].reindex(graph.ids).to_numpy()[nodes]
    assert abs(scores.mean() / means.mean() - 1) < 0.05, (scores.mean(), means.mean())
    assert np.corrcoef(scores, means)[0, 1] > 0.85
    detail = (
        f"{ours * 1e3:.0f} ms on {worker_count()} threads, {alone * 1e3:.0f} ms on one; CyNetDiff {theirs:,.0f} s "
        f"on one, scaled up from {len(nodes):,} nodes at {peer_runs:,} runs"
    )
    return Figure(
        f"`{spec}` from all nodes of {title}, against CyNetDiff",
        theirs / ours,
        at_least=target,
        detail=detail,
    )


@benchmark
def from_every_node():
    yield all_nodes("ca-GrQc", "ca-GrQc.txt.gz", "ic:p=0.1", 0.1, RUNS, 100)
    yield all_nodes("Enron", "email-Enron.txt.gz", "sir:beta=0.04,duration=2", 1 - 0.96**2, 20, 20_000)
    yield all_nodes("wiki-Vote", "wiki-Vote.txt.gz", "ic:p=0.1", 0.1, 30, 1000)


@benchmark
def from_fifty_seeds():
    from pynetim import IMGraph, IndependentCascadeModel

    graph = gi.read(network_file("hep.txt.gz"), directed=False)
    arcs = graph.downstream
    seeds = np.argsort(-arcs.degrees(), kind="stable")[:50].tolist()
    ours, result = timed(lambda: gi.spread(graph, graph.ids[seeds], "ic:p=0.1"), repeat=9)
    alone, _ = timed(lambda: gi.spread(graph, graph.ids[seeds], "ic:p=0.1", workers=1), repeat=5)

    cynetdiff = cynetdiff_cascade(graph, 0.1)
    edges = list(zip(arcs.tails().tolist(), arcs.indices.tolist(), strict=True))
    pynetim = IndependentCascadeModel(IMGraph(edges, 0.1, directed=True, renumber=False), set(seeds))
    peers = {
        "CyNetDiff": lambda: cynetdiff.compute_marginal_gains(seeds, [], RUNS)[0],
        "PyNetIM": lambda: pynetim.run_monte_carlo_diffusion(RUNS, 0),
        "PyNetIM on threads": lambda: pynetim.run_monte_carlo_diffusion(RUNS, 0, True, worker_count()),
    }
    times = {}
    for name, peer in peers.items():
        times[name], mean = timed(peer, repeat=5)
        assert abs(mean - result.mean) < 6 * result.stderr, (name, mean, result.mean)
    detail = f"{ours * 1e3:.1f} ms on {worker_count()} threads, {alone * 1e3:.1f} ms on one; " + ", ".join(
        f"{name} {seconds * 1e3:.0f} ms" for name, seconds in times.items()
    )
    what = "1,000 cascades from 50 seeds on NetHEPT, against the faster peer"
    yield Figure(what, min(times.values()) / ours, at_least=2, detail=detail)


def command(file, flow, spec):
    done = in_process(
        "-m", "graphinf", "rank", network_file(file), "--flow", flow, "-m", f"{spec},as=size", "--top", 1,
        "--format", "json",
    )  # fmt: skip
    return done, json.loads(done.out)[0]


@benchmark
def large_networks():
    networks = [
        ("Higgs", "higgs-retweet_network.edgelist.gz", "against"),
        ("Slashdot", "soc-Slashdot0902.txt.gz", "along"),
    ]
    for title, file, flow in networks:
        graph = gi.read(network_file(file), flow=flow)
        for spec in ("sir", "sir:beta=0.05,gamma=0.5"):
            seconds, table = timed(lambda graph=graph, spec=spec: gi.rank(graph, spec), repeat=1)
            direct = gi.spread(graph, table.index[:1], spec, runs=300)
            assert abs(table.iloc[0, 0] - direct.mean) < 6 * direct.stderr, (table.iloc[0, 0], direct)
            detail = f"1,000 runs; the best node reaches {table.iloc[0, 0]:,.0f}"
            yield Figure(f"`{spec}` from all nodes", seconds, "s", detail=detail, case=title)

    few, many = (command(*networks[1][1:], f"sir:runs={runs}")[0].gigabytes for runs in (1000, 20_000))
    detail = f"{few * 1e3:.0f} MB and {many * 1e3:.0f} MB"
    yield Figure(
        "Peak memory of `sir` on Slashdot, 20,000 runs to 1,000",
        many / few,
        at_most=1.1,
        detail=detail,
        on_page=False,
    )
