"""Ren, Zeng, Chen, Liao and Liu (2014)."""

import numpy as np
import pandas as pd

import graphinf as gi
from experiments.page import beside, claim, claims, prose, row_beside, statistics, table

NETWORKS = {"AS": "as-caida", "PGP": "pgp", "Enron": "enron", "Cond-mat": "ca-condmat"}
READING = {"unweighted": True}
BASES = ["degree", "kshell", "closeness", "betweenness"]
SAMPLES = 4000
BETA = 0.04
BETAS = [0.02, BETA, 0.07, 0.1]
FEW_RUNS = [20, 100]
ALPHAS = [0, 0.5, 1, 1.5, 2, 3, 4, 5, 6]
# Figure 1: the edges that each network adds to the first, and Table 1's scores.
EXAMPLES = {
    "a": ("", [1.88, 1.25, 1.25, 0.31, 0.31]),
    "b": ("23", [1.59, 0.91, 1.36, 0.91, 0.23]),
    "c": ("23 34", [1.43, 0.71, 1.07, 1.07, 0.71]),
    "d": ("13 24 34", [1.25, 0.94, 0.94, 0.94, 0.94]),
}
STATISTICS = {
    "nodes": (",", [23752, 10680, 36692, 23133]),
    "edges": (",", [58416, 24316, 183831, 93439]),
    "mean_degree": (".2f", [4.92, 4.55, 10.00, 8.08]),
    "assortativity": (".2f", [-0.19, 0.25, -0.11, 0.15]),
    "epidemic_threshold": (".4f", [0.0034, 0.0530, 0.0071, 0.0453]),
}
# The best alpha, and the gain in per cent over each base.
TABLE_3 = {
    "AS": (4, [37.4, 33.1, 9.6, 88.9]),
    "PGP": (1.5, [4.9, 7.5, 21.3, 52.7]),
    "Enron": (3, [49.6, 43.9, 9.8, 69.6]),
    "Cond-mat": (5, [18.7, 14.3, 1.6, 78.5]),
}
# Figure 3's largest gain in per cent, for each base.
LARGEST_GAINS = [55, 35, 90, 25]


def model(beta):
    return f"sir:beta={beta},duration=2"


def example_table():
    rows = []
    for name, (added, published) in EXAMPLES.items():
        sources, targets = zip(*f"01 02 03 04 12 {added}".split(), strict=True)
        ours = gi.ira(gi.Graph.from_edges(sources, targets, directed=False))
        rows.append([name, *row_beside(ours, published, ".2f")])
    return table(["Network", *range(5)], rows)


class SimulationResult:
    """One network's results. A variant of IRA is named by its base and alpha, as in `kshell 1.5`."""

    def __init__(self, graph, published_alpha):
        sampled = f"betweenness:samples={min(SAMPLES, graph.node_count)},as=betweenness"
        bases = gi.rank(graph, [*BASES[:-1], sampled])
        variants = {
            f"{base} {alpha}": gi.ira(graph, base=bases[base], alpha=alpha, pool="global")
            for base in BASES
            for alpha in ALPHAS
        }
        self.scores = bases.assign(**variants, component=gi.ira(graph, alpha=published_alpha))
        basic = [f"{base} 1" for base in BASES]
        taus = {}
        for beta in BETAS:
            scores = self.scores if beta == BETA else self.scores[BASES + basic]
            judged = gi.evaluate(graph, scores, model(beta))
            taus[beta] = judged.table.set_index("measure")["tau_a"]
        self.taus = taus[BETA]
        self.within = {base: tau_within(graph, self.scores, base) for base in ("degree", "kshell")}
        self.gains = pd.DataFrame(
            {beta: 100 * (each[basic].to_numpy() / each[BASES] - 1) for beta, each in taus.items()}
        )

    def by_alpha(self, base):
        return pd.Series({alpha: self.taus[f"{base} {alpha}"] for alpha in ALPHAS})

    def best_base(self):
        return max(BASES, key=lambda base: self.by_alpha(base).max())

    def exponents(self):
        """Return, for each alpha, the power of the degree that the mean resource follows."""
        means = self.scores[self.scores["degree"] > 0].groupby("degree").mean()
        return np.array([np.polyfit(np.log(means.index), np.log(means[f"degree {a}"]), 1)[0] for a in ALPHAS])


def tau_within(graph, scores, base):
    """Return IRA's tau-a over the pairs of nodes that its base ties."""
    classes = gi.evaluate(graph, scores[f"{base} 1"], model(BETA)).within(base)
    return np.average(classes.tau_a, weights=classes.nodes * (classes.nodes - 1))


def rough_gains(graph, scores, alpha, runs):
    """Return Table 3's row by tau-b, from few runs."""
    judged = gi.evaluate(graph, scores[[*BASES, f"kshell {alpha}"]], model(BETA), runs=runs)
    taus = judged.table.set_index("measure")["tau_b"]
    return 100 * (taus[f"kshell {alpha}"] / taus[BASES] - 1)


def tested(trials):
    falling = {name: trials[name] for name in ("AS", "Enron")}
    rising = {name: trials[name] for name in ("PGP", "Cond-mat")}

    def gains(trial):
        return trial.gains.drop("closeness")

    def trend(trial):
        return gains(trial)[BETAS[-1]] - gains(trial)[BETAS[0]]

    def trends(trial):
        return ", ".join(f"{each:+.0f}" for each in trend(trial))

    def closeness_lead(trial):
        return 100 * (trial.by_alpha("closeness").max() / trial.taus["closeness"] - 1)

    return claims(
        claim(
            "Figure 3: IRA improves `degree`, `kshell` and `betweenness` at every β (the least gain, %)",
            trials,
            lambda trial: gains(trial).min(axis=None) > 0,
            lambda trial: gains(trial).min(axis=None),
            "+.0f",
        ),
        claim(
            "Figure 3: on these networks those three gains fall as β rises (the changes, in points)",
            falling,
            lambda trial: (trend(trial) < 0).all(),
            trends,
        ),
        claim("Figure 3: and on these they rise", rising, lambda trial: (trend(trial) > 0).all(), trends),
        claim(
            "Figure 3: on these, IRA can make `closeness` worse (the least gain, %)",
            rising,
            lambda trial: trial.gains.loc["closeness"].min() < 0,
            lambda trial: trial.gains.loc["closeness"].min(),
            "+.0f",
        ),
        claim(
            "Figure 4: IRA orders the nodes of one degree, and of one shell (tau-a within each)",
            trials,
            lambda trial: min(trial.within.values()) > 0,
            lambda trial: "{degree:.2f}, {kshell:.2f}".format(**trial.within),
        ),
        claim(
            "Figure 5: at its best α, IRA improves `closeness` (the gain, %)",
            trials,
            lambda trial: closeness_lead(trial) > 0,
            closeness_lead,
            "+.0f",
        ),
        claim(
            "Figure 5: `closeness` is the best base",
            trials,
            lambda trial: trial.best_base() == "closeness",
            lambda trial: f"`{trial.best_base()}`",
        ),
        claim(
            "Figure 5: the best α for `betweenness` is near 0, taken as at most 0.5",
            trials,
            lambda trial: trial.by_alpha("betweenness").idxmax() <= 0.5,
            lambda trial: trial.by_alpha("betweenness").idxmax(),
            "g",
        ),
        claim(
            "Figure 6: the resource follows a power of the degree that grows with α (from the least α to the largest)",
            trials,
            lambda trial: (np.diff(trial.exponents()) > 0).all(),
            lambda trial: "{:.1f} to {:.1f}".format(*trial.exponents()[[0, -1]]),
        ),
    )


def parts(graphs):
    yield prose("""
        ## Iterative resource allocation

        Ren, Zeng, Chen, Liao and Liu (2014), *Iterative resource allocation for ranking spreaders in complex
        networks*. The AS network here is not the paper's snapshot.

        **Table 1.** Each node's resource in the four examples.
    """)
    yield example_table()
    yield "**Table 2.** The networks."
    yield statistics({name: gi.stats(graph) for name, graph in graphs.items()}, STATISTICS)

    yield prose(f"""
        **Table 3.** The gain in tau-a of `ira` on k-shell over each measure, in per cent, at the paper's α. The model
        is `{model(BETA)}`, with 1,000 runs. From here on IRA has `pool=global`, and `betweenness` is
        estimated from {SAMPLES:,} sources. The best α is one of {", ".join(map(str, ALPHAS))}.
    """)
    trials = {name: SimulationResult(graph, TABLE_3[name][0]) for name, graph in graphs.items()}
    rows = []
    for name, trial in trials.items():
        alpha, published = TABLE_3[name]
        tau = trial.taus[f"kshell {alpha}"]
        cells = row_beside(100 * (tau / trial.taus[BASES] - 1), published, ".1f")
        best = beside(trial.by_alpha("kshell").idxmax(), alpha, "g")
        rows.append([name, best, *cells, f"{tau:.2f}", f"{trial.taus['component']:.2f}"])
    yield table(["Network", "Best α", *BASES, "Tau-a", "With `pool=component`"], rows)

    yield "The same gains by tau-b, from only {} runs / {} runs:".format(*FEW_RUNS)
    rows = []
    for name, (alpha, published) in TABLE_3.items():
        rough = (rough_gains(graphs[name], trials[name].scores, alpha, runs) for runs in FEW_RUNS)
        cells = zip(*rough, published, strict=True)
        rows.append([name, *("{:.1f} / {:.1f} ({:.1f})".format(*each) for each in cells)])
    yield table(["Network", *BASES], rows)

    yield prose(f"""
        **Figure 3.** The largest gain of IRA with α = 1 over its own base, in per cent, on any network and at
        β = {", ".join(map(str, BETAS))}.
    """)
    largest = pd.concat([trial.gains for trial in trials.values()], axis=1).max(axis=1)
    yield table(BASES, [row_beside(largest[BASES], LARGEST_GAINS, ".0f")])
    yield tested(trials)
    yield prose(DIFFERENCES)


DIFFERENCES = """
    ### What does not reproduce

    - **The gain of IRA as defined, on Enron and Cond-mat.** They are not connected. In the paper's process each small
      component keeps its resource, and outranks the fringe of the large one. Only `pool=global` shows the gain.
    - **The sizes of the gains, and the best α.** Most of our gains in Table 3 are larger, but `closeness` beats `ira`
      on PGP and Cond-mat. The paper's text omits its number of runs and Figure 3's values of β. Tau-b from few runs
      comes much closer, except on Enron, but the paper defines tau-a. Sampled `betweenness` is not the cause: on PGP,
      exact values lower that gain by under 3 points.
    - **Figure 3's trend on Cond-mat** is flat or slightly falling over our values of β.
    - **Table 2.** Its thresholds fit ⟨k⟩/⟨k²⟩, where graphinf's is ⟨k⟩/(⟨k²⟩ − ⟨k⟩). Its assortativity is up to
      0.02 higher; the cause is unknown.
    - **AS** is CAIDA's snapshot of 5 November 2007, not the paper's, so its figures differ.
    - **Figure 2** shows the iteration converging. [`ira`](../docs/measures.md#ira) computes the limit directly.
"""
