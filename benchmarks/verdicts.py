"""How often a clear verdict names another winner than a long simulation does."""

import sys

import pandas as pd

import graphinf as gi
from benchmarks.harness import Figure, benchmark
from graphinf.diffusion.epidemic_threshold import default_chance
from graphinf.evaluation.verdicts import CRITERIA

NETWORKS = (
    *("dining-table", "moreno-seventh", "dolphins", "moreno-oz", "arenas-email", "netscience"),
    *("router", "ca-grqc", "ca-hepth", "pgp", "nethept", "wiki-vote"),
)
# Beta as a multiple of its default, and the fewest runs of the long simulation.
STRENGTHS = {"weak": (0.05, 4_000_000), "default": (1, 250_000), "strong": (2.5, 100_000)}
SEEDS = range(1, 10)
MEASURES = 8
FIXED_RUNS = 1000
EASY_LEAD = 0.05


def trials(name, strength):
    graph, (factor, fewest) = gi.read(name), STRENGTHS[strength]
    scores = gi.compare(graph).scores.iloc[:, :MEASURES]
    model = f"sir:beta={min(0.9, factor * default_chance(graph)):.4g}"
    results = [("added", gi.evaluate(graph, scores, model, random_seed=seed)) for seed in SEEDS]
    results += [
        (by, gi.evaluate(graph, scores, model, runs=FIXED_RUNS, by=by, random_seed=seed))
        for by in CRITERIA
        for seed in SEEDS
    ]
    runs = max(fewest, *(4 * each.runs * each.clear for _, each in results))
    truth = gi.evaluate(graph, scores, model, runs=runs, random_seed=0).table.set_index("measure")
    for way, result in results:
        first, second = truth[result.by].nlargest(2)
        yield {
            "network": name,
            "strength": strength,
            "way": way,
            "runs": result.runs,
            "clear": result.clear,
            "misled": truth[result.by][result.best] < first,
            "easy": strength != "weak" and first - second >= EASY_LEAD,
        }


def wrongly_clear(what, found, case=""):
    wrong = found["clear"] & found["misled"]
    detail = (
        f"{wrong.sum()} of {len(found)} trials; {found['clear'].sum()} were clear, "
        f"and in {found['misled'].sum()} the leader was not the true one"
    )
    return Figure(f"Clear and wrong, {what}", 100 * wrong.mean(), "%", at_most=1, detail=detail, case=case)


def share_clear(what, case, found, at_least=None):
    detail = (
        f"{found['clear'].sum()} of {len(found)}; the median trial took {found['runs'].median():,.0f} runs"
    )
    return Figure(
        f"Clear, {what}", 100 * found["clear"].mean(), "%", at_least=at_least, detail=detail, case=case
    )


@benchmark
def against_long_runs():
    rows = []
    for name in NETWORKS:
        print(f"  {name}", file=sys.stderr, flush=True)
        rows += [row for strength in STRENGTHS for row in trials(name, strength)]
    by_way = dict(list(pd.DataFrame(rows).groupby("way")))
    added = by_way["added"]
    yield wrongly_clear("with runs added", added)
    for by, title in CRITERIA.items():
        yield wrongly_clear(f"at {FIXED_RUNS:,} runs", by_way[by], f"by {title}")
    for strength in STRENGTHS:
        yield share_clear("with runs added", f"{strength} spreading", added[added["strength"] == strength])
    yield share_clear("with runs added", "easy cases", added[added["easy"]], 95)
    yield share_clear(f"at {FIXED_RUNS:,} runs", "easy cases", by_way["tau_a"].query("easy"), 95)
