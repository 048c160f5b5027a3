"""Rerun every paper's experiments and write experiments/README.md; or, given papers' names, print those sections."""

import argparse
import logging
import sys
from pathlib import Path

import graphinf as gi
from experiments import linear_threshold, p_centrality, prdd, resource_allocation, semilocal
from experiments.page import prose

PAPERS = {
    paper.__name__.partition(".")[2]: paper
    for paper in (linear_threshold, p_centrality, semilocal, resource_allocation, prdd)
}
PAGE = Path(__file__).with_name("README.md")

INTRODUCTION = """
    <!-- Written by `make papers`. Edit the modules in experiments/, then run it. -->

    # The papers, reproduced

    Which results of its five source papers does graphinf reproduce? `make papers` reruns the experiments with fixed
    random seeds, and writes this page. `make papers ARGS=semilocal` prints one section. Networks come from the folder
    `GRAPHINF_NETWORKS`, or are [downloaded](../docs/input.md#public-networks). Two need a manual download; the command
    says where.

    Each cell gives graphinf's figure, then **the published one in brackets**. graphinf follows the papers'
    definitions, with the departures listed below. For plots, the text's claims are tested, not each point.
    Tau and ρ are [rank correlations](../docs/glossary.md).

    | Paper | Reproduces | Does not | Unavailable data |
    | --- | --- | --- | --- |
    | Linear Threshold Rank | LTR on Higgs, closely | LTR on the other three; ICR; LTC on the large two | |
    | P-centrality | P, and every claim tested; EP nearly | Table 5, to the digit | Both Twitter graphs |
    | Semi-local centrality | Scores and rankings | Outbreak sizes; four claims, on some networks | MSN Blogs |
    | Iterative resource allocation | Examples; most claims, with `pool=global` | The gains' sizes | Its AS graph |
    | PRTH and PRDD | A lead over `degree`, and mostly `pagerank` | A lead over RIS; PRDD's over PRTH | |
"""


def networks(names):
    """Read every network first, so that a missing one stops the run before any work is spent."""
    graphs, missing = {}, {}
    for name in names:
        for title, recipe in PAPERS[name].NETWORKS.items():
            try:
                graphs.setdefault(name, {})[title] = gi.read(recipe, **PAPERS[name].READING)
            except gi.GraphinfError as error:
                missing.setdefault(name, []).append(f"{name} needs a network that is not at hand. {error}")
    if missing:
        lines = [line for each in missing.values() for line in each]
        if ready := [name for name in names if name not in missing]:
            lines.append(f"To run the rest: python -m experiments {' '.join(ready)}")
        sys.exit("\n".join([*lines, "Nothing was run or written."]))
    return graphs


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m experiments", description=__doc__)
    parser.add_argument("paper", nargs="*", help=", ".join(PAPERS))
    names = parser.parse_args(arguments).paper
    for name in names:
        if name not in PAPERS:
            parser.error(f"there is no paper {name!r}. Choose from {', '.join(PAPERS)}.")
    sections = []
    for name, graphs in networks(names or PAPERS).items():
        print(f"Running {name}.", file=sys.stderr)
        sections.append("\n\n".join(PAPERS[name].parts(graphs)))
    if names:
        print(*sections, sep="\n\n")
    else:
        PAGE.write_text("\n\n".join([prose(INTRODUCTION), *sections]) + "\n", encoding="utf-8")
        print(f"Wrote {PAGE}.", file=sys.stderr)


if __name__ == "__main__":
    # The notes advise on choices that the papers have made already.
    logging.getLogger("graphinf").setLevel(logging.ERROR)
    sys.stdout.reconfigure(encoding="utf-8")
    main()
