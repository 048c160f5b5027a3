"""Linear Threshold Rank on Higgs: against CyNetDiff, and on ten copies."""

import io
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from cynetdiff.models import LinearThresholdModel

import graphinf as gi
from benchmarks.harness import Figure, benchmark, in_process, network_file, timed
from graphinf.runtime.parallel import worker_count

HIGGS = "higgs-retweet_network.edgelist.gz"
SAMPLE = 400


def cynetdiff_sizes(graph, sample):
    """Return the seconds spent inside cascades, and their sizes. Setting each one up is not timed."""
    indptr, indices, weights = graph.downstream
    model = LinearThresholdModel(
        indptr[:-1].astype(np.uint32), indices.astype(np.uint32), influence=weights.astype(np.float32)
    )
    # Half a unit below the strict majority, so that `>` and `>=` agree.
    thresholds = (np.bincount(indices, weights, graph.node_count) // 2 + 0.5).astype(np.float32)
    seconds, sizes = 0.0, []
    for node in sample:
        circle = graph.ties.indices[graph.ties.indptr[node] : graph.ties.indptr[node + 1]]
        model.set_seeds([int(node), *circle.tolist()])
        model._assign_thresholds(thresholds)
        start = time.perf_counter()
        model.advance_until_completion()
        seconds += time.perf_counter() - start
        sizes.append(model.get_num_activated_nodes())
    return seconds, np.array(sizes)


@benchmark
def against_cynetdiff():
    graph = gi.read(network_file(HIGGS), flow="against")
    # A fresh copy each time, so that the transposed arcs are not reused.
    ours, scores = timed(lambda: gi.ltr(replace(graph)), repeat=7)
    sample = np.random.default_rng(0).choice(graph.node_count, SAMPLE, replace=False)
    seconds, sizes = cynetdiff_sizes(graph, sample)
    assert (np.rint(scores.to_numpy()[sample] * graph.node_count) == sizes).all()
    theirs = seconds * graph.node_count / SAMPLE
    yield Figure(
        "`ltr`, all of Higgs, against CyNetDiff node by node",
        theirs / ours,
        at_least=1000,
        detail=f"{ours:.2f} s on {worker_count()} threads; "
        f"CyNetDiff {theirs:.0f} s on one, scaled up from {SAMPLE} nodes",
    )


@benchmark
def ten_copies():
    edges = pd.read_csv(network_file(HIGGS), sep=" ", header=None)
    shift = int(edges[[0, 1]].to_numpy().max()) + 1
    runs, sizes = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for copies in (1, 10):
            path = Path(folder) / f"{copies}.txt"
            shifted = (edges + np.array([copy * shift, copy * shift, 0]) for copy in range(copies))
            pd.concat(shifted).to_csv(path, sep=" ", header=False, index=False)
            command = ("-m", "graphinf", "rank", path, "--flow", "against", "-m", "ltr", "--format", "csv")
            runs[copies] = min((in_process(*command) for _ in range(2)), key=lambda run: run.seconds)
            scores = pd.read_csv(io.StringIO(runs[copies].out))["ltr"]
            sizes[copies] = np.rint(scores.to_numpy() * len(scores))
    assert (sizes[10] == np.repeat(sizes[1], 10)).all()
    one, ten = runs[1], runs[10]
    what = "`rank -m ltr` on ten copies of Higgs"
    detail = f"whole command, to CSV: {ten.seconds:.1f} s; one copy {one.seconds:.2f} s"
    yield Figure(
        f"{what}, time against one copy", ten.seconds / one.seconds, at_most=15, detail=detail, on_page=False
    )
    yield Figure(f"{what}, peak memory", ten.gigabytes, "GB", at_most=1.5, on_page=False)
