"""Fitting to a log: against a known truth, on four public logs, and at ten million actions."""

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
from graphinf.calibration.evidence import LEVEL
from tests.calibration.cascades import cascades, coincidences, follower_network

TRIALS = 400
PUBLIC_LOGS = {
    "twitter-small": {"directed": False},
    "ciao": {"flow": "against"},
    "christianity": {"flow": "along"},
    "android": {"flow": "along"},
}


@benchmark
def known_truth():
    network, graph = follower_network(2000)
    for p in (0.01, 0.04):
        found = gi.fit(graph, cascades(network, p, 5000))
        detail = f"{found.p:.4g} from {found.counts['adoptions']:,} adoptions"
        yield Figure(
            f"Error of one p, where it is {p}", 100 * abs(found.p / p - 1), "%", at_most=10, detail=detail
        )
        fits = [gi.fit(graph, cascades(network, p, 200, seed)) for seed in range(TRIALS)]
        covered = sum(low <= p <= high for low, high in (each.interval for each in fits))
        yield Figure(
            f"95% intervals that cover {p}",
            100 * covered / TRIALS,
            "%",
            at_least=92,
            detail=f"{TRIALS} logs of 200 items. Evidence was found in {sum(each.evidence for each in fits)}, "
            f"and factors wrongly recommended in {sum(each.factors_recommended for each in fits)}.",
        )
    for alike, who in ((False, "anyone"), (True, "one node's neighbours")):
        claims = sum(
            gi.fit(graph, coincidences(network, 100, seed, alike)).evidence for seed in range(TRIALS)
        )
        what = f"Evidence claimed where {who} adopt at random times"
        yield Figure(
            what, 100 * claims / TRIALS, "%", at_most=100 * LEVEL, detail=f"{claims} of {TRIALS} logs"
        )
    rng = random.Random(0)
    sender, receiver = ([rng.gammavariate(2, 0.5) for _ in graph.ids] for _ in range(2))
    found = gi.fit(graph, cascades(network, lambda u, v: 0.04 * sender[u] * receiver[v], 20_000))
    for side, planted in (("sender", sender), ("receiver", receiver)):
        correlation = np.corrcoef(found.factors[side], planted)[0, 1]
        detail = f"{found.counts['adoptions']:,} adoptions"
        yield Figure(f"Correlation of the {side} factors with planted ones", correlation, "", detail=detail)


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
        taus = judged.table.set_index("measure")["tau_a"]
        detail = [
            f"{'Evidence' if found.evidence else 'No evidence'} of spreading",
            "Adoptions predicted over those seen: {:.0f} by p = 0.1, {:.2g} by one p, {:.2g} by factors".format(
                *(each["predicted_over_seen"] for each in (default, one_p, factors))
            ),
            f"From one p to factors: AUC {one_p['auc']:.2f} → {factors['auc']:.2f}, "
            f"log-loss {one_p['log_loss']:.3g} → {factors['log_loss']:.3g}",
            f"Factors are {'' if found.factors_recommended else 'not '}recommended",
            f"Tau-a with observed reach: {taus['fitted_spread']:.3f} for fitted spread",
            judged.verdict,
        ]
        yield Figure(f"One p on {name}", found.p, "", detail=". ".join(detail))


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
