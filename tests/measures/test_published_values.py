"""The values that the papers print, on the papers' networks."""

import numpy as np
import pytest
from scipy.stats import kendalltau

import graphinf as gi
from graphinf.measures import merge_near_ties
from graphinf.measures.p_centrality import _coefficients
from tests.support.graphs import graph_of

BASES = ["degree", "betweenness", "pagerank", "kshell"]

# Figure 1 of Chen et al. (2012).
FIGURE_1 = """1-2 1-3 1-4 1-5 1-6 1-7 1-8 1-9 2-3 3-4 7-8 8-9 6-10 10-11 10-23 11-12 11-21 11-23 12-13 12-14 12-15
13-14 13-15 13-22 14-15 14-23 15-16 16-17 16-18 16-22 17-18 17-20 17-21 18-19 18-22 19-20 19-21 20-21 20-23 22-23"""


def numbers(text):
    return [float(each) for each in text.split()]


@pytest.fixture
def seventh(network_file):
    return gi.read(network_file("out.moreno_seventh_seventh"), flow="against")


def test_semilocal_table_1():
    graph = graph_of(FIGURE_1)
    assert gi.degree(graph).tolist() == numbers("8 2 3 2 1 2 2 3 2 3 4 4 4 4 4 4 4 4 3 4 4 4 5")
    assert gi.semilocal(graph).tolist() == numbers(
        "145 92 101 92 67 104 92 101 92 111 166 157 157 166 156 158 158 148 119 158 148 170 200"
    )
    ordered_pairs = (
        "242 0 1 0 0 224 0 1 0 234 89.73 26 5.67 23.33 10 15.4 10.13 11.13 3.07 29.73 31.33 62.67 163.8"
    )
    assert (2 * gi.betweenness(graph)).tolist() == pytest.approx(numbers(ordered_pairs), abs=0.005)


def test_semilocal_on_email(network_file):
    best = gi.semilocal(gi.read(network_file("out.arenas-email"))).nlargest(3)
    assert best.to_dict() == {105: 350_697, 42: 261_450, 333: 245_103}


@pytest.mark.parametrize(
    ("added", "row"),
    [
        ("", "1.875 1.25 1.25 0.3125 0.3125"),
        ("2-3", "1.59 0.91 1.36 0.91 0.23"),
        ("2-3 3-4", "1.43 0.71 1.07 1.07 0.71"),
        ("1-3 2-4 3-4", "1.25 0.94 0.94 0.94 0.94"),
    ],
)
def test_ira_table_1(added, row):
    scores = gi.ira(graph_of(f"0-1 0-2 0-3 0-4 1-2 {added}"))
    assert scores.tolist() == pytest.approx(numbers(row), abs=0.005 if added else 1e-12)


def test_ira_on_a_star():
    assert gi.ira(graph_of("0-1 0-2 0-3"), base="degree").tolist() == pytest.approx([2, 2 / 3, 2 / 3, 2 / 3])


def test_pooled_ira_beats_degree_on_enron(network_file):
    graph = gi.read(network_file("email-Enron.txt.gz"))
    measures = ["degree", "ira:alpha=3", "ira:alpha=3,pool=global"]
    table = gi.evaluate(graph, measures, "sir:beta=0.04,duration=2", runs=1000).table
    assert sorted(table["tau_a"]) == pytest.approx([0.57, 0.57, 0.84], abs=0.03)


def test_p_centrality_table_2(seventh):
    columns = {
        "degree:normalized=true": "0.86 1.11 1.14 1.07 1.43 1.54 0.75 1.21 1.29 0.93 1.18 0.96 1.07 0.93 0.89 0.46 0.5 "
        "0.29 0.46 1.07 1.14 0.89 1.04 0.93 0.89 1.07 0.86 0.43 0.46",
        "betweenness": "5.38 31.50 24.05 14.28 59.56 74.52 6.57 12.41 33.10 11.71 15.51 8.87 9.48 2.68 4.65 31.27 6.60 "
        "0 5.51 7.20 17.61 27.40 7.31 17.18 22.17 10.53 10.93 3.96 7.04",
        "pagerank": "0.02 0.03 0.03 0.02 0.03 0.04 0.02 0.06 0.06 0.03 0.05 0.05 0.06 0.04 0.04 0.03 0.02 0.02 0.02 "
        "0.05 0.06 0.02 0.05 0.02 0.03 0.04 0.03 0.02 0.02",
        "kshell": "20 20 20 20 20 20 18 20 20 20 20 20 20 20 20 11 11 8 12 20 20 16 20 20 20 20 20 12 12",
    }
    for spec, column in columns.items():
        scores = gi.rank(seventh, spec).sort_index().iloc[:, 0]
        assert scores.tolist() == pytest.approx(numbers(column), abs=0.01 if spec == "pagerank" else 0.005)


@pytest.mark.parametrize(
    ("spec", "row", "out_of_place"),
    [
        ("p:base=degree", [9, 8, 11, 6, 21], 0),
        ("p:base=betweenness", [6, 5, 9, 2, 3], 0),
        ("p:base=pagerank", [8, 9, 21, 13, 12], 0),
        ("p:base=kshell", [9, 8, 12, 23, 11], 0),
        ("ep:base=degree", [9, 8, 11, 21, 13], 0),
        ("ep:base=betweenness", [6, 9, 5, 2, 21], 0),
        ("ep:base=pagerank", [8, 21, 9, 13, 11], 2),
        ("ep:base=kshell", [8, 11, 9, 21, 12], 2),
    ],
)
def test_p_centrality_table_3(seventh, spec, row, out_of_place):
    best = gi.rank(seventh, spec).index[:5]
    assert set(best) == set(row)
    assert np.count_nonzero(best != row) == out_of_place


@pytest.mark.parametrize(
    ("name", "row", "within"),
    [("p", "0.62 0.79 0.85 0.55 0.50 0.86", 0.005), ("ep", "0.58 0.87 0.93 0.59 0.55 0.89", 0.035)],
)
def test_p_centrality_table_4(seventh, name, row, within):
    table = gi.rank(seventh, [f"{name}:base={base},as=on_{base}" for base in BASES]).to_numpy().T
    taus = [kendalltau(table[i], table[j]).statistic for i in range(4) for j in range(i + 1, 4)]
    assert taus == pytest.approx(numbers(row), abs=within)


def test_p_and_ep_scores_of_the_seventh_graders(seventh):
    assert np.unique(_coefficients(seventh).weights) == pytest.approx([0.1, 0.6047, 0.9], abs=5e-5)
    assert gi.p_centrality(seventh, base="degree")[9] == pytest.approx(1100.6484, abs=5e-5)
    assert gi.ep_centrality(seventh, base="degree")[9] == pytest.approx(14080.3831, abs=5e-5)
    assert gi.ep_centrality(seventh)[8] == pytest.approx(187.6027, abs=5e-5)


def test_prth_on_hepth(network_file):
    best = gi.rank(gi.read(network_file("ca-HepTh.txt.gz")), "prth").index[:5]
    assert best.tolist() == [1441, 23420, 30744, 65168, 19615]


@pytest.mark.parametrize(
    ("name", "scale", "deviation", "distinct"),
    [
        ("katz", 1, 0.047, 60),
        ("pagerank", 1, 0.008, 60),
        ("closeness", 1, 0.052, 43),
        ("betweenness", 61 * 60 / 2, 0.051, 54),
        ("degree", 61, 0.048, 12),
    ],
)
def test_threshold_rank_table_4_on_dolphins(network_file, name, scale, deviation, distinct):
    scores = getattr(gi, name)(gi.read(network_file("dolphins.gml"))) / scale
    assert scores.std(ddof=0) == pytest.approx(deviation, abs=0.001)
    assert len(set(merge_near_ties(scores))) == distinct
