"""Fitting to a log: against planted truth and pure noise, on four public logs, and at ten million actions."""

import itertools
import json
import os
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import graphinf as gi
from benchmarks.harness import Figure, benchmark, in_process
from graphinf.runtime.durations import DAY
from tests.calibration.cascades import cascades, follower_network
from tests.calibration.planted import NO_SPREADING, SPREADING, Planted, network_of, without_spreading

LOGS = 40
# Logs that break the model's assumptions.
HARD = {
    "dense, exactly two from outside": Planted("dense", 0.02, 300, outside=2),
    "clustered, whole outbreaks within a day": Planted("clustered", 0.3, 100, delay=0.25, in_days=True),
}
PUBLIC_LOGS = {
    "twitter-small": {"directed": False},
    "ciao": {"flow": "against"},
    "christianity": {"flow": "along"},
    "android": {"flow": "along"},
}


def planted_fits(planted, count):
    return [
        gi.fit(planted.graph, planted.log(seed).drop(columns="cause"), random_seed=seed)
        for seed in range(count)
    ]


def error_of_p(what, kind, planted, fits, at_most=None):
    errors = 100 * (np.array([each.p for each in fits]) / planted.p - 1)
    detail = (
        f"{errors.mean():+.1f}% on average, and ±{errors.std():.1f}% from log to log, where p is {planted.p}. "
        f"{covering(planted, fits)} of {len(fits)} intervals cover it."
    )
    return Figure(what, abs(errors.mean()), "%", at_most=at_most, detail=detail, case=kind)


def covering(planted, fits):
    return sum(low <= planted.p <= high for low, high in (each.interval for each in fits))


def share(what, count, total, **target):
    return Figure(what, 100 * count / total, "%", detail=f"{count:,} of {total:,} logs", digits=3, **target)


@benchmark
def planted_cascades():
    fits, covered = [], 0
    for kind, planted in SPREADING.items():
        own = planted_fits(planted, LOGS)
        yield error_of_p("Bias of p", kind, planted, own, at_most=3)
        fits += own
        covered += covering(planted, own)
    yield share("95% intervals that cover p, in all those", covered, len(fits), at_least=93)
    yield share("Evidence found in those", sum(each.evidence for each in fits), len(fits), at_least=95)
    yield share(
        "Factors wrongly recommended in those", sum(each.factors_recommended for each in fits), len(fits)
    )
    for kind, planted in HARD.items():
        yield error_of_p("Bias where the model is strained", kind, planted, planted_fits(planted, LOGS))


@benchmark
def no_spreading():
    for kind in NO_SPREADING:
        claims = winners = 0
        cases = list(itertools.product(("hubs", "followers", "dense", "clustered"), range(LOGS // 4)))
        for name, seed in cases:
            graph, log = network_of(name)[1], without_spreading(name, kind, seed)
            claims += gi.fit(graph, log, random_seed=seed).evidence
            winners += gi.evaluate(graph, ["ep", "katz"], log=log, random_seed=seed).clear
        detail = f"{claims} of {len(cases)} logs, and a clear winner in {winners}"
        yield Figure(
            "Evidence where nothing spreads",
            100 * claims / len(cases),
            "%",
            at_most=5,
            detail=detail,
            case=kind,
        )


@benchmark
def planted_factors():
    network, graph = follower_network(2000)
    rng = random.Random(0)
    sender, receiver = ([rng.gammavariate(2, 0.5) for _ in graph.ids] for _ in range(2))
    found = gi.fit(graph, cascades(network, lambda u, v: 0.04 * sender[u] * receiver[v], 20_000))
    for side, planted in (("sender", sender), ("receiver", receiver)):
        correlation = np.corrcoef(found.factors[side], planted)[0, 1]
        detail = f"{found.counts['adoptions']:,} adoptions"
        yield Figure(
            "Correlation of factors with planted ones",
            correlation,
            "",
            detail=detail,
            case=side,
            on_page=False,
        )


@benchmark
def public_logs():
    if not (folder := os.environ.get("GRAPHINF_LOGS")):
        sys.exit("Set GRAPHINF_LOGS to the folder that holds NAME.edges.csv.gz and NAME.actions.csv.gz.")
    for name, rules in PUBLIC_LOGS.items():
        graph, log = (
            gi.read(Path(folder, f"{name}.edges.csv.gz"), **rules),
            Path(folder, f"{name}.actions.csv.gz"),
        )
        found, judged = gi.fit(graph, log), gi.evaluate(graph, log=log)
        default, one_p, factors = (found.held_out[each] for each in ("default", "one_p", "factors"))
        low, high = found.interval
        detail = [
            f"From {low:.2g} to {high:.2g}; {gi.fit(graph, log, window=DAY).p:.2g} within a day",
            f"{'Evidence' if found.evidence else 'No evidence'} of spreading"
            + (f", {found.flow} the arcs" if found.flow else ""),
            f"{found.outside_share:.0%} came from outside, and the median delay is {found.median_delay / DAY:.0f} days",
            "Successes predicted over those seen: {:.0f} by p = 0.1, {:.2g} by one p, {:.2g} by factors".format(
                *(each["predicted_over_seen"] for each in (default, one_p, factors))
            ),
            f"Factors have an AUC of {factors['auc']:.2f}, "
            f"and are {'' if found.factors_recommended else 'not '}recommended",
            judged.verdict.partition(". ")[0],
        ]
        case = f"{name} ({found.outside_share:.0%} from outside)"
        yield Figure("One p on public logs", found.p, "", detail=". ".join(detail) + ".", case=case)


def cascades_in_bulk(arcs, p, items, rng):
    """All items' cascades at once, a generation at a time, from ten sources each."""
    size = arcs.shape[0]
    seen = wave = np.unique(np.repeat(np.arange(items), 10) * size + rng.integers(size, size=10 * items))
    waves = []
    while len(wave):
        waves.append(
            pd.DataFrame({"item": wave // size, "node": wave % size, "time": wave // size * 60 + len(waves)})
        )
        rows, heads = arcs[wave % size].nonzero()
        live = rng.random(len(rows)) < p
        wave = np.setdiff1d(wave[rows[live]] // size * size + heads[live], seen)
        seen = np.r_[seen, wave]
    return pd.concat(waves).sample(frac=1, random_state=0)


@benchmark
def ten_million_actions():
    rng, size, p, runs = np.random.default_rng(0), 100_000, 0.05, []
    tails, heads = (size * rng.random(10**6) ** 2).astype(int), rng.integers(size, size=10**6)
    arcs = sparse.csr_array((np.ones(10**6), (tails, heads)), shape=(size, size))
    with tempfile.TemporaryDirectory() as folder:
        edges, log = Path(folder, "edges.csv"), Path(folder, "log.csv")
        pd.DataFrame({"source": tails, "target": heads}).to_csv(edges, index=False)
        for items in (1000, 50_000, 500_000):
            cascades_in_bulk(arcs, p, items, rng).to_csv(log, index=False)
            done = in_process(
                "-m", "graphinf", "fit", edges, "--flow", "along", "--log", log, "--format", "json"
            )
            found = json.loads(done.out)
            assert abs(found["p"] / p - 1) < 0.05
            assert found["evidence"]
            runs.append((done, found["counts"]))
    _, (small, few), (large, many) = runs
    yield Figure(
        "`fit` of 10 million actions on a million edges, time against 1 million",
        large.seconds / small.seconds,
        at_most=15,
        detail=f"whole commands from CSV: {large.seconds:.1f} s for {many['actions']:,} actions and {many['trials']:,} "
        f"trials; {small.seconds:.1f} s for {few['actions']:,}",
    )
    yield Figure("Its peak memory", large.gigabytes, "GB", at_most=3)
