import pytest
from scipy.stats import kendalltau

import graphinf as gi
from tests.support.graphs import graph_of

SEMILOCAL_FIGURE = """
    1-2 1-3 1-4 1-5 1-6 1-7 1-8 1-9 2-3 3-4 7-8 8-9 6-10 10-11 10-23 11-12 11-21 11-23 12-13 12-14
    12-15 13-14 13-15 13-22 14-15 14-23 15-16 16-17 16-18 16-22 17-18 17-20 17-21 18-19 18-22 19-20
    19-21 20-21 20-23 22-23
"""


def test_ic_on_a_path():
    scores = gi.ic(graph_of("a>b b>c c>d"), p=0.5, runs=50_000)
    assert scores.to_dict() == pytest.approx({"a": 1.875, "b": 1.75, "c": 1.5, "d": 1}, abs=0.02)


def test_a_probability_may_differ_by_direction():
    scores = gi.ic(graph_of("c-x c-y c-z"), p="wc", runs=50_000)
    assert (scores["c"], scores["x"]) == (4, pytest.approx(2, abs=0.03))


def test_icr_is_ic_over_its_maximum():
    table = gi.rank(graph_of("a-b b-c c-d b-e"), ["ic", "icr"], random_seed=3)
    assert table.icr.tolist() == (table.ic / table.ic.max()).tolist()


def test_lt_scales_incoming_weights():
    scores = gi.lt(graph_of("a>c:3 b>c:1"), runs=50_000)
    assert scores.tolist() == pytest.approx([1.75, 1.25, 1], abs=0.01)


def test_flow_turns_the_spread_round():
    assert gi.sir(graph_of("a>b b>c", flow="against"), beta=1).tolist() == [1, 2, 3]


@pytest.mark.parametrize("name", ["ic", "icr", "lt", "sir"])
def test_a_graph_without_edges(name):
    assert getattr(gi, name)(graph_of("", nodes=[1, 2])).tolist() == [1, 1]


def test_the_runs_seed_applies_unless_the_spec_has_its_own():
    graph = graph_of("a-b b-c a-c")
    table = gi.rank(graph, ["ic", "ic:random_seed=5,as=same", "ic:random_seed=6,as=other"], random_seed=5)
    assert table.ic.equals(table.same)
    assert not table.ic.equals(table.other)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("ic:p=1.1", "not 1.1"),
        ("sir:gamma=0", "never ends"),
        ("lt:runs=0", "runs must"),
        ("ic:p=weight", "has none"),
    ],
)
def test_bad_parameters(spec, message):
    with pytest.raises(gi.InputError, match=message):
        gi.rank(graph_of("a-b"), spec)


def test_the_semilocal_papers_table():
    graph, model = graph_of(SEMILOCAL_FIGURE), {"beta": 1, "gamma": 23 / 80, "runs": 20_000}
    one = gi.sir(graph, contact="one", **model)
    assert one[[1, 2, 6, 23]].tolist() == pytest.approx([7.6, 8.3, 12.2, 12.9], abs=0.3)
    assert gi.sir(graph, contact="susceptible", **model).mean() / one.mean() == pytest.approx(1.7, abs=0.1)


def test_seventh_graders(network_file):
    graph = gi.read(network_file("out.moreno_seventh_seventh"), flow="against")
    specs = [
        "sir:beta=0.08,gamma=0.8,steps=10,runs=20000,as=sir",
        "degree",
        "p:base=degree",
        "ep:base=degree",
    ]
    table = gi.rank(graph, specs)
    taus = [kendalltau(table.sir, table[column]).statistic for column in table.columns[1:]]
    # With 200,000 runs each is 0.02 to 0.03 above the paper's, and between random seeds it varies by 0.01.
    assert taus == pytest.approx([0.50, 0.71, 0.78], abs=0.06)
    assert taus == sorted(taus)
