"""Hafizi et al. (2023)."""

from itertools import combinations

import numpy as np

import graphinf as gi
from experiments.page import claim, claims, prose, row_beside, statistics, table

NETWORKS = {"Seventh graders": "moreno-seventh", "Residence hall": "moreno-oz"}
READING = {}
BASES = ["degree", "betweenness", "pagerank", "kshell"]
FORMS = ["plain", "p", "ep"]
BETAS = [0.04, 0.06, 0.08, 0.1, 0.12]
STATISTICS = {"nodes": (",", [29, 217]), "edges": (",", [376, 2672]), "mean_degree": (".2f", [12.96, 12.31])}
# The seventh graders 1 to 29.
TABLE_2 = {
    "degree": """.86 1.11 1.14 1.07 1.43 1.54 .75 1.21 1.29 .93 1.18 .96 1.07 .93 .89 .46 .5 .29 .46 1.07 1.14 .89
        1.04 .93 .89 1.07 .86 .43 .46""",
    "betweenness": """5.38 31.5 24.05 14.28 59.56 74.52 6.57 12.41 33.1 11.71 15.51 8.87 9.48 2.68 4.65 31.27 6.6 0
        5.51 7.2 17.61 27.4 7.31 17.18 22.17 10.53 10.93 3.96 7.04""",
    "pagerank": """.02 .03 .03 .02 .03 .04 .02 .06 .06 .03 .05 .05 .06 .04 .04 .03 .02 .02 .02 .05 .06 .02 .05 .02
        .03 .04 .03 .02 .02""",
    "kshell": "20 20 20 20 20 20 18 20 20 20 20 20 20 20 20 11 11 8 12 20 20 16 20 20 20 20 20 12 12",
}
TOP_FIVE = {
    "degree": ["6 5 9 8 11", "9 8 11 6 21", "9 8 11 21 13"],
    "betweenness": ["6 5 7 2 16", "6 5 9 2 3", "6 9 5 2 21"],
    "pagerank": ["21 8 13 9 12", "8 9 21 13 12", "8 21 9 13 11"],
    "kshell": ["27 26 25 24 23", "9 8 12 23 11", "8 11 9 21 12"],
}
# For each pair of bases, in the order of `combinations`.
CORRELATIONS = {
    ("Seventh graders", "plain"): [0.49, 0.49, 0.64, 0.20, 0.28, 0.44],
    ("Seventh graders", "p"): [0.62, 0.79, 0.85, 0.55, 0.50, 0.86],
    ("Seventh graders", "ep"): [0.58, 0.87, 0.93, 0.59, 0.55, 0.89],
    ("Residence hall", "plain"): [0.61, 0.55, 0.70, 0.40, 0.40, 0.45],
    ("Residence hall", "p"): [0.78, 0.84, 0.91, 0.69, 0.73, 0.87],
    ("Residence hall", "ep"): [0.80, 0.86, 0.92, 0.74, 0.75, 0.90],
}
# Per cent from one form to another, for each base.
GAINS = {
    ("Seventh graders", "plain", "p"): [42.58, 352.24, 8.08, 40.30],
    ("Seventh graders", "plain", "ep"): [60.56, 441.79, 11.95, 45.39],
    ("Seventh graders", "p", "ep"): [12.61, 19.80, 3.58, 3.63],
    ("Residence hall", "plain", "p"): [27.20, 73.09, 14.42, 27.81],
    ("Residence hall", "plain", "ep"): [35.17, 89.68, 23.19, 41.68],
    ("Residence hall", "p", "ep"): [6.26, 9.59, 7.67, 10.85],
}


def columns(form, bases=BASES):
    return [base if form == "plain" else f"{form}_{base}" for base in bases]


def seventh_graders(scores):
    ours = scores.assign(degree=scores["degree"] / (len(scores) - 1))
    rows = []
    for base, tops in TOP_FIVE.items():
        published = np.array(TABLE_2[base].split(), float)
        equal = np.isclose(ours[base].round(2), published).sum()
        best = (" ".join(map(str, scores[columns(form, [base])[0]].nlargest(5).index)) for form in FORMS)
        cells = (f"{mine} ({theirs})" for mine, theirs in zip(best, tops, strict=True))
        rows.append([f"`{base}`", f"{equal} of {len(published)}", *cells])
    return table(["Base", "Equal", *FORMS], rows)


def between_bases(taus, form):
    return np.array([taus.loc[pair] for pair in combinations(columns(form), 2)])


def gains(merit, before, after):
    return 100 * (merit[columns(after)].to_numpy() / merit[columns(before)].to_numpy() - 1)


def tested(graphs, taus, merits):
    outbreak = gi.spread(
        graphs["Seventh graders"], [6, 5, 9, 8, 11], "sir:beta=0.08,gamma=0.8,steps=10", runs=10_000
    )
    usual = [name for form in FORMS for name in columns(form)]

    def least_rise(tau):
        return min((between_bases(tau, form) - between_bases(tau, "plain")).min() for form in FORMS[1:])

    def least_gain(merit):
        return min(gains(merit, "plain", "p").min(), gains(merit, "p", "ep").min())

    def most_and_least(merit):
        return BASES[gains(merit, "plain", "ep").argmax()], BASES[gains(merit, "plain", "ep").argmin()]

    def worst_and_best(merit):
        return merit[usual].idxmin(), merit[usual].idxmax()

    def lead_of_np(merit):
        return min(merit[f"{f}_np"] - merit[columns(f, ["degree", "kshell"])].max() for f in FORMS[1:])

    return claims(
        claim(
            "Figure 4: the top five by degree leave 16.7 recovered after 10 steps, give or take 0.5",
            {"Seventh graders": outbreak.curve["recovered"].iloc[-1]},
            lambda recovered: abs(recovered - 16.7) < 0.5,
            float,
            ".1f",
        ),
        claim(
            "Figure 5: P and EP make every two bases agree more (the least rise in tau)",
            taus,
            lambda tau: least_rise(tau) > 0,
            least_rise,
        ),
        claim(
            "Figure 6: on every base, P beats the plain measure and EP beats P (the least gain, %)",
            merits,
            lambda merit: least_gain(merit) > 0,
            least_gain,
            ".1f",
        ),
        claim(
            "Figure 6: `betweenness` gains most from EP, and `pagerank` least",
            merits,
            lambda merit: most_and_least(merit) == ("betweenness", "pagerank"),
            lambda merit: "`{}`, `{}`".format(*most_and_least(merit)),
        ),
        claim(
            "Figures 6 and 7: `betweenness` predicts worst, and `ep_kshell` best",
            merits,
            lambda merit: worst_and_best(merit) == ("betweenness", "ep_kshell"),
            lambda merit: "`{}`, `{}`".format(*worst_and_best(merit)),
        ),
        claim(
            "Figure 8: `ep_np` beats `p_np`, which beats every plain measure (tau of `ep_np`)",
            merits,
            lambda merit: merit["ep_np"] > merit["p_np"] > merit[BASES].max(),
            lambda merit: merit["ep_np"],
        ),
        claim(
            "Figure 9: for P and EP, `np` is a better base than `degree` or `kshell` (its least lead in tau)",
            merits,
            lambda merit: lead_of_np(merit) > 0,
            lead_of_np,
            "+.3f",
        ),
    )


def parts(graphs):
    specs = [*BASES, *(f"{form}:base={base}" for form in FORMS[1:] for base in [*BASES, "np"])]
    scores = {name: gi.rank(graph, specs).sort_index() for name, graph in graphs.items()}
    yield prose("""
        ## P-centrality

        Hafizi et al. (2023), *P-Centrality: an improvement for information diffusion maximization in weighted
        social networks*.

        **Table 1.** The networks.
    """)
    yield statistics({name: gi.stats(graph) for name, graph in graphs.items()}, STATISTICS)

    yield "**Tables 2 and 3.** The seventh graders: scores equal to Table 2's two decimals, and the top five."
    yield seventh_graders(scores["Seventh graders"])

    yield "**Table 4.** Tau-b between the bases."
    taus = {name: gi.compare(graph, scores[name]).matrix("tau_b") for name, graph in graphs.items()}
    yield table(
        ["Network", "Form", *(", ".join(pair) for pair in combinations(BASES, 2))],
        [
            [name, form, *row_beside(between_bases(taus[name], form), published, ".2f")]
            for (name, form), published in CORRELATIONS.items()
        ],
    )

    yield prose(f"""
        **Table 5.** The gain in tau-b against SIR, in per cent. Tau is a mean over β = {", ".join(map(str, BETAS))},
        with γ = 0.8 and 10,000 runs.
    """)
    merits = {
        name: gi.evaluate(graph, scores[name], "sir:gamma=0.8", sweep={"beta": BETAS}, runs=10_000)
        .table.groupby("measure")["tau_b"]
        .mean()
        for name, graph in graphs.items()
    }
    yield table(
        ["Network", "From, to", *BASES],
        [
            [name, f"{before}, {after}", *row_beside(gains(merits[name], before, after), published, ".0f")]
            for (name, before, after), published in GAINS.items()
        ],
    )
    yield tested(graphs, taus, merits)
    yield prose(DIFFERENCES)


DIFFERENCES = """
    ### What does not reproduce

    - **Two plain rows of Table 3.** It puts node 7 third by `betweenness`, but Table 2 gives node 9.
      Most nodes tie for the top `kshell`, and graphinf lists the lowest ids.
    - **`pagerank`** differs in the last digit for three nodes, and swaps two that are nearly tied. Stopping the
      iteration early gives the same swap.
    - **EP** swaps two nodes in two rows of Table 3, and is up to 0.03 off in Table 4. Equation 14 does not say how to
      count a node with several two-step routes; [`ep`](../docs/measures.md#ep) counts each route.
    - **Table 5** agrees only in pattern, as the paper omits its values of β. The seventh graders'
      `betweenness` is furthest off: its plain tau is small, so the ratio is unstable.
    - **Table 4** is tau-b, though the paper defines tau-a. Its averages over four networks cannot be checked
      without the two Twitter graphs.
"""
