"""The PRTH and PRDD seed-selection algorithms."""

import pandas as pd

import graphinf as gi
from experiments.page import claim, claims, prose, statistics, table

NETWORKS = {"Facebook": "facebook", "CA-HepTh": "ca-hepth", "NetHEPT": "nethept", "NetPHY": "netphy"}
READING = {"unweighted": True}
STATISTICS = {
    "nodes": (",", [4039, 9877, 15233, 37154]),
    "edges": (",", [88234, 25998, 58891, 231507]),
    "mean_degree": (".2f", [43.69, 5.26, 7.73, 13.4]),
}
BASELINES = ["degree", "pagerank", "degree_discount", "prkatz", "ris"]
METHODS = [*BASELINES, "prth", "prdd", "auto"]
ALPHAS = [0.1, 0.2, 0.3, 0.5, 0.7, 0.9]
MODEL = "ic:p=0.1"
RUNS = 1000
COUNTS = [10, 20, 30, 40, 50]
# In per cent: a smaller lead is a tie, and a larger gap is not "similar".
TIE, SIMILAR = 0.5, 2


def spreads(graph):
    """Return the spread by the number of seeds, for each method and for PRDD with each alpha."""
    specs = {**{method: method for method in METHODS}, **{alpha: f"prdd:alpha={alpha}" for alpha in ALPHAS}}
    steps = {
        name: gi.select_seeds(graph, COUNTS[-1], MODEL, spec, runs=RUNS).steps for name, spec in specs.items()
    }
    return pd.DataFrame({name: each.set_index("k")["spread"] for name, each in steps.items()}).loc[COUNTS]


def tested(found):
    def on(*names):
        return {name: found[name] for name in names or found}

    def ahead(text, cases, methods, rivals, counts=COUNTS):
        """The worst of `methods` against the best of `rivals`."""

        def lead(one):
            means = one.loc[counts].mean()
            return 100 * (means[methods].min() / means[rivals].max() - 1)

        return claim(text, cases, lambda one: lead(one) > TIE, lead, "+.1f")

    def similar(text, cases, methods, counts=COUNTS):
        def gap(one):
            means = one.loc[counts, methods].mean()
            return 100 * (means.max() / means.min() - 1)

        return claim(text, cases, lambda one: gap(one) < SIMILAR, gap, ".1f")

    def shortfall(one):
        means = one[ALPHAS].mean()
        return 100 * (1 - means[[0.1, 0.2, 0.3]].max() / means.max())

    facebook, hepth, nethept, netphy = (on(name) for name in NETWORKS)
    weak = ["pagerank", "degree", "ris"]
    return claims(
        ahead("Abstract: `prth` and `prdd` beat all five baselines", on(), ["prth", "prdd"], BASELINES),
        ahead("The same without `ris`", on(), ["prth", "prdd"], BASELINES[:-1]),
        ahead("Figures 4 and 6: `prth` beats `pagerank`", on("CA-HepTh", "NetPHY"), ["prth"], ["pagerank"]),
        ahead("Figures 3 to 6: `prdd` beats `degree_discount`", on(), ["prdd"], ["degree_discount"]),
        ahead("Conclusion: with 50 seeds, `prdd` beats `prth`", on(), ["prdd"], ["prth"], [50]),
        claim(
            "Figure 2: no α beats the best from 0.1 to 0.3 (the best α, and its lead)",
            found,
            lambda one: shortfall(one) <= TIE,
            lambda one: f"{one[ALPHAS].mean().idxmax():g}, {shortfall(one):+.1f}",
        ),
        ahead("Figure 3: `ris` is best", facebook, ["ris"], [each for each in METHODS[:-1] if each != "ris"]),
        similar(
            "Figure 3: `pagerank`, `prth`, `prkatz` and `ris` are similar",
            facebook,
            ["pagerank", "prth", "prkatz", "ris"],
        ),
        ahead("Figure 3: `degree` is worst", facebook, METHODS[1:-1], ["degree"]),
        similar("Figure 4: `prth` and `prdd` are similar", hepth, ["prth", "prdd"]),
        ahead(
            "Figure 4: `pagerank`, `degree` and `ris` trail the rest",
            hepth,
            ["prth", "prdd", "prkatz", "degree_discount"],
            weak,
        ),
        similar(
            "Figure 5: with 50 seeds, `prth` and `pagerank` are similar", nethept, ["prth", "pagerank"], [50]
        ),
        similar(
            "Figure 5: `prkatz` and `degree_discount` are similar", nethept, ["prkatz", "degree_discount"]
        ),
        ahead("Figure 5: `ris` trails `prdd`", nethept, ["prdd"], ["ris"]),
        ahead("Figure 6: `ris` beats `prkatz`", netphy, ["ris"], ["prkatz"]),
    )


def parts(graphs):
    yield prose("""
        ## PRTH and PRDD

        The paper that proposes these two [seed methods](../docs/seeds.md#methods).
        Its title and authors are unidentified.

        **Table I.** The networks.
    """)
    yield statistics({name: gi.stats(graph) for name, graph in graphs.items()}, STATISTICS)

    yield prose(f"""
        **Figures 3 to 6.** The spread of 10 seeds and of 50 under `{MODEL}`, as a mean of {RUNS:,} runs. The paper
        gives only plots. `auto`, graphinf's default, is not in it.
    """)
    found = {name: spreads(graph) for name, graph in graphs.items()}
    yield table(
        ["Method", *graphs],
        [[f"`{m}`", *(f"{one[m][10]:,.0f} / {one[m][50]:,.0f}" for one in found.values())] for m in METHODS],
    )
    yield prose(f"""
        Each figure below is a lead or a gap in per cent, on the mean spread of {", ".join(map(str, COUNTS))} seeds.
        "Beats" means a lead over {TIE}%, and "similar" means within {SIMILAR}%.
    """)
    yield tested(found)
    yield prose(DIFFERENCES)


DIFFERENCES = """
    ### What does not reproduce

    - **The lead over RIS.** With its default 10,000 sets, `ris` beats both methods on every network. The paper
      omits its number of sets. With `sets=1000`, 50 seeds from `ris` do trail them on CA-HepTh and NetHEPT.
    - **PRDD's lead over PRTH.** With 50 seeds it is level or slightly behind. The smallest α tested is best, so
      the discount adds nothing here. Algorithm 2 starts the discounted degree at 0, which would reward a seed's
      neighbours; [`prdd`](../docs/seeds.md#methods) starts it at the degree.
    - **PRTH on NetHEPT** does better than published: it stays well ahead of `pagerank`.
    - **PrKatz** is not defined in the paper. `prkatz` is a reconstruction, so those claims prove little.
    - **Table I** counts file rows, including self-loops and repeats, and takes NetPHY's node count from its header.
      graphinf counts each edge once. The paper does not say whether its cascades retry repeated edges.
    - **Figure 7** times the authors' code, and is not rerun. See [Benchmarks](../docs/benchmarks.md).
"""
