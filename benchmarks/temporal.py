"""Spread over contacts: against Raphtory, at scale, and whether seeds that heed the order spread further."""

import io
import math
import os
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import graphinf as gi
from benchmarks.harness import Figure, benchmark, in_process, timed
from benchmarks.times import random_contacts
from tests.support.contacts import SETS

_SAMPLE = 100
_RUNS = 1000
_FRESH_RUNS = 20_000


def read_contacts(name, **rules):
    if not (folder := os.environ.get("GRAPHINF_CONTACTS")):
        sys.exit(f"Set GRAPHINF_CONTACTS to the folder that holds {SETS[name].file}.")
    return gi.read(Path(folder) / SETS[name].file, **SETS[name].rules | rules)


def afresh(verb, graph, *arguments, **options):
    """A copy has none of the sorted contacts that an earlier call left."""
    return timed(lambda: verb(replace(graph), *arguments, **options), 5)


def _raphtory(graph):
    """Return a function from sources, a chance and a run to each outbreak."""
    import raphtory

    contacts, theirs = graph.contacts, raphtory.Graph()
    ends = {"source": graph.ids[contacts.tails], "target": graph.ids[contacts.heads]}
    theirs.load_edges(
        pd.DataFrame(ends | {"at": contacts.times.astype(np.int64)}), time="at", src="source", dst="target"
    )
    # Its sources pass it on only after their own time.
    start = int(contacts.times.min()) - 1
    return lambda sources, p: [
        raphtory.algorithms.temporal_SEIR(theirs, [int(node)], p, start, rng_seed=run)
        for run, node in enumerate(sources)
    ]


def _agree(ours, error, outbreaks):
    sizes = pd.Series(map(len, outbreaks))
    assert abs(ours - sizes.mean()) < 4 * math.hypot(error, sizes.sem())


@benchmark
def against_raphtory():
    for name in ("college", "email"):
        graph, (_, _, p, source) = read_contacts(name), SETS[name]
        outbreaks, size, random = _raphtory(graph), graph.node_count, np.random.default_rng(0)

        sample = random.choice(graph.ids, _SAMPLE, replace=False)
        ours, reach = afresh(gi.reach, graph)
        theirs, found = timed(partial(outbreaks, sample, 1.0), 2)
        assert list(map(len, found)) == reach[sample].tolist()
        theirs *= size / _SAMPLE
        yield Figure(
            "Reach from every node, against Raphtory",
            theirs / ours,
            at_least=300,
            detail=f"{ours:.4f} s against {theirs:.1f} s",
            case=f"{name} ({ours:.4f} s)",
        )

        ours, spread = afresh(gi.spread, graph, [source], f"temporal:p={p}", runs=_RUNS)
        theirs, found = timed(partial(outbreaks, [source] * _RUNS, p), 2)
        _agree(spread.mean, spread.stderr, found)
        yield Figure(
            "1,000 SI runs from one source, likewise",
            theirs / ours,
            at_least=20,
            detail=f"{ours:.3f} s against {theirs:.2f} s",
            case=f"{name} ({ours:.3f} s)",
        )

        ours, scores = afresh(gi.temporal, graph, p=p, runs=_RUNS)
        theirs, found = timed(partial(outbreaks, np.tile(graph.ids, 2), p), 2)
        _agree(scores.mean(), 0, found)
        theirs *= _RUNS / 2
        yield Figure(
            "1,000 SI runs from every node, likewise",
            theirs / ours,
            at_least=1500,
            detail=f"{ours:.3f} s against {theirs:,.0f} s",
            case=f"{name} ({ours:.3f} s)",
        )


@benchmark
def a_million_contacts():
    table, random = random_contacts(1_000_000, 50_000), np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder) / "contacts.csv", index=False)

        def rank(*flags):
            done = in_process("-m", "graphinf", "rank", path, "--edge-time", "at", "--format", "csv", *flags)
            return done, pd.read_csv(io.StringIO(done.out), index_col="node")

        for directed, way in ((True, "directed"), (False, "undirected")):
            graph = gi.Graph.from_pandas(table, edge_time="at", directed=directed)
            done, scores = rank("-m", "reach", f"--{way}")
            assert all(
                gi.trace(graph, [node]).reached == scores["reach"][node]
                for node in random.choice(graph.ids, 20)
            )
            what = "Reach of 50,000 nodes over a million contacts, whole command"
            yield Figure(
                what,
                done.seconds,
                "s",
                at_most=10,
                detail=f"a node reaches {scores['reach'].mean():,.0f}",
                case=way,
            )
            yield Figure("Its memory", done.gigabytes, "GB", at_most=1, case=way)

        graph = gi.Graph.from_pandas(table, edge_time="at")
        for p, checks in ((0.1, 4000), (0.5, 100)):
            done, scores = rank("-m", f"temporal:p={p},as=si", "--stderr")
            sample = scores.loc[random.choice(graph.ids, 100, replace=False)]
            truths = [gi.spread(graph, [node], f"temporal:p={p}", runs=checks) for node in sample.index]
            means, errors = np.array([(each.mean, each.stderr) for each in truths]).T
            gaps = np.abs(sample["si"] - means)
            within = np.mean(gaps <= 2 * np.hypot(sample["si_stderr"], errors))
            assert within > 0.9
            yield Figure(
                "1,000 SI runs from each of those nodes, directed, whole command",
                done.seconds,
                "s",
                detail=f"{done.gigabytes:.2f} GB; the mean score is {scores['si'].mean():,.1f}, and the median error "
                f"{(scores['si_stderr'] / scores['si']).median():.1%}; {within:.0%} of 100 scores are within two "
                "errors of `spread`",
                case=f"p={p} ({done.gigabytes:.2f} GB)",
            )


@benchmark
def ten_seeds():
    wins = 0
    for name, (_, _, p, _) in SETS.items():
        graph, model = read_contacts(name, repeats="sum"), f"temporal:p={p}"
        teams = (
            gi.select_seeds(graph, 10, model),
            gi.select_seeds(graph, 10, model, "degree:direction=flow,weighted=true"),
            gi.select_seeds(graph, 10, f"ic:p={p},per=weight"),
        )
        ours, *rivals = (
            gi.spread(graph, each.seeds, model, runs=_FRESH_RUNS, random_seed=1) for each in teams
        )
        wins += all(ours.mean - each.mean > 2 * math.hypot(ours.stderr, each.stderr) for each in rivals)
        yield Figure(
            "What ten seeds reach, against the better rival",
            ours.mean / max(each.mean for each in rivals),
            detail=f"{ours.mean:.1f}; the busiest, {rivals[0].mean:.1f}; the merged graph's, {rivals[1].mean:.1f}",
            digits=3,
            case=name,
        )
    yield Figure(
        "Sets on which they beat both by two standard errors", wins, "of 6", at_least=5, on_page=False
    )
