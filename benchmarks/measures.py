"""The structural measures against the fastest libraries that have them."""

import json
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse

import graphinf as gi
from benchmarks.harness import Figure, benchmark, in_process, network_file, timed
from graphinf.runtime.specs import Spec

PAPERS_OWN = ["np", "p", "ep", "ep:distinct=true", "semilocal", "ira", "prth"]
NETWORKS = {
    "Higgs": ("higgs-retweet_network.edgelist.gz", True),
    "Slashdot": ("soc-Slashdot0902.txt.gz", True),
    "Enron": ("email-Enron.txt.gz", False),
    "wiki-Vote": ("wiki-Vote.txt.gz", True),
    "ca-GrQc": ("ca-GrQc.txt.gz", False),
    "Email": ("out.arenas-email", False),
}

HUB = """
import numpy as np, graphinf as gi
from graphinf.measures import MEASURES
leaves = np.arange(1, 100_001)
star = gi.Graph.from_edges(0 * leaves, leaves, directed=False)
exact = [name for name, entry in MEASURES.entries.items() if "runs" not in entry.defaults and "ltr" not in name]
scores = gi.rank(star, [*exact, "ep:distinct=true"])
assert (scores.semilocal == 100_000**2).all() and scores.betweenness[0] == 100_000 * 99_999 / 2
print(scores.shape[1])
"""


def read(network):
    file, directed = NETWORKS[network]
    return gi.read(network_file(file), directed=directed)


def against_peers(measure, network, repeat):
    """Time each library on a graph that it has built already, and keep the peers whose answer is ours."""
    graph, spec = read(network), Spec.parse(measure)
    if "weights" in spec.arguments:
        edges = graph.to_pandas()
        edges["weight"] = np.random.default_rng(0).integers(1, 11, len(edges))
        graph = gi.Graph.from_pandas(edges, directed=graph.directed)
    function = partial(getattr(gi, spec.name), **spec.arguments)
    function(graph)
    # A fresh copy each time, so that the transposed arcs are not reused.
    ours, scores = timed(lambda: function(replace(graph)).to_numpy(), max(repeat, 3))
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(Path(folder) / "arcs.npz", graph.adjacency(), compressed=False)
        task = {"measure": measure, "directed": graph.directed, "weighted": graph.weighted, "repeat": repeat}
        times = json.loads(in_process("-m", "benchmarks._measure_peers", folder, json.dumps(task)).out)
        for peer in times:
            error = np.abs(np.load(Path(folder) / f"{peer}.npy") - scores).sum() / scores.sum()
            assert error < 2e-9, f"{peer}'s {measure} on {network} is {error:.1e} from ours"
    listed = ", ".join(f"{name} {seconds:.2g} s" for name, seconds in {"graphinf": ours, **times}.items())
    return Figure(
        f"`{measure}`, against the fastest peer",
        min(times.values()) / ours,
        at_least=1.5 if measure == "pagerank" else 1,
        detail=listed,
        case=f"{network} ({ours:.2g} s)",
    )


@benchmark
def linear_measures():
    for measure in ("pagerank", "kshell"):
        for network in ("Higgs", "Slashdot", "Enron"):
            yield against_peers(measure, network, repeat=5)


@benchmark
def path_measures():
    for measure in ("betweenness", "closeness"):
        for network in ("ca-GrQc", "wiki-Vote"):
            yield against_peers(measure, network, repeat=1)


@benchmark
def weighted_path_measures():
    for measure in ("betweenness:weights=length", "closeness:weights=length"):
        for network in ("ca-GrQc", "wiki-Vote"):
            yield against_peers(measure, network, repeat=2)


@benchmark
def semilocal():
    from netcenlib.algorithms import semi_local_centrality

    graph = read("Email")
    network = graph.to_networkx()
    ours, scores = timed(lambda: gi.semilocal(graph), 10)
    theirs, expected = timed(lambda: semi_local_centrality(network), 1)
    assert scores.to_dict() == expected
    detail = f"graphinf {ours:.3g} s, netcenlib {theirs:.3g} s"
    yield Figure("`semilocal` on Email, against netcenlib", theirs / ours, at_least=1000, detail=detail)


@benchmark
def papers_measures_on_higgs():
    network = read("Higgs").to_networkx()
    theirs, _ = timed(lambda: nx.pagerank(network), 2)
    gi.rank(gi.read("lesmis"), PAPERS_OWN)
    for spec in PAPERS_OWN:
        # A fresh graph each time, so that no measure finds the in-arcs or ties that another made.
        fresh = [read("Higgs"), read("Higgs")]
        ours, scores = timed(lambda: gi.rank(fresh.pop(), spec), 2)  # noqa: B023
        assert scores.index[0] == 88
        detail = f"graphinf {ours:.3g} s, NetworkX {theirs:.3g} s at its default tolerance"
        yield Figure(
            "The papers' measures on Higgs, against NetworkX's PageRank",
            theirs / ours,
            at_least=1,
            detail=detail,
            case=f"`{spec}`",
        )


@benchmark
def stats_on_higgs():
    gi.stats(gi.read("lesmis"))
    graph = read("Higgs")
    seconds, figures = timed(lambda: gi.stats(graph), 1)
    assert (figures["main_core_size"], round(figures["clustering"], 4)) == (10, 0.0156)
    yield Figure("`stats` on Higgs", seconds, "s", on_page=False)


@benchmark
def memory_at_a_hub():
    run = in_process("-c", HUB)
    detail = f"{run.out.strip()} measures in one process, {run.seconds:.3g} s"
    yield Figure(
        "Structural measures on a hub with 100,000 neighbours",
        run.gigabytes,
        "GB",
        at_most=1,
        detail=detail,
        on_page=False,
    )
