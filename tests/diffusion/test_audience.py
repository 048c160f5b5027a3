"""Audiences, values and groups in every kind of simulation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from graphinf.diffusion.temporal import every_node
from tests.support.contacts import timed
from tests.support.graphs import graph_of, graphs
from tests.support.groups import Worlds, small_case

STATIC = [
    "ic:p=0.4",
    "ic:p=wc",
    "ic:p=0.4,steps=2",
    "lt",
    "sir:beta=0.3,gamma=0.5",
    "sir:beta=0.5,contact=susceptible",
]
TIMED = ["temporal:p=0.5", "temporal:p=1", "temporal:p=0.5,duration=9"]


def with_parameter(spec, parameter):
    return f"{spec}{',' if ':' in spec else ':'}{parameter}"


def in_teams(graph):
    return graph.with_attributes(pd.DataFrame({"team": np.arange(graph.node_count) % 3}, graph.ids))


def contacts(seed, **rules):
    rows = np.random.default_rng(seed).integers(0, [9, 9, 30], (40, 3))
    table = pd.DataFrame(rows, columns=["source", "target", "at"]).eval("end = at + 2")
    return in_teams(gi.Graph.from_pandas(table, edge_time="at", flow="along", **rules))


def assert_audiences_add_up(graph, spec):
    """Draws do not depend on who counts, so the teams' scores add up to everyone's."""
    parts = [gi.rank(graph, spec, audience=f"team={team}").iloc[:, 0] for team in range(3)]
    assert sum(parts).to_dict() == pytest.approx(gi.rank(graph, spec).iloc[:, 0].to_dict())
    for team, part in enumerate(parts):
        assert part[graph.attributes["team"] == team].min() >= 1
        assert part.max() <= (graph.attributes["team"] == team).sum()


@given(graphs(min_nodes=3), st.sampled_from(STATIC))
def test_the_scores_for_each_audience_add_up(graph, model):
    assert_audiences_add_up(in_teams(graph), with_parameter(model, "runs=20"))


@pytest.mark.parametrize("spec", [*(f"{each},runs=20" for each in TIMED), "reach", "reach:wait=5"])
@pytest.mark.parametrize("end", [None, "end"])
def test_so_do_those_over_contacts(spec, end):
    assert_audiences_add_up(contacts(0, edge_end=end), spec)


@pytest.mark.parametrize("seed", range(4))
def test_scores_and_shares_are_those_of_every_outcome(seed):
    graph, p = small_case(seed, 9, 12)
    worlds, teams = Worlds(graph, p), graph.attributes["team"].to_numpy()
    found = gi.rank(graph, f"ic:p={p},runs=20000,as=ic", audience="team=1", stderr=True).sort_index()
    exact = [worlds.reached([node], np.flatnonzero(teams == 1)) for node in range(9)]
    assert (abs(found["ic"] - exact) <= 4 * found["ic_stderr"] + 1e-9).all()
    for result in (
        gi.spread(graph, [0, 4], f"ic:p={p}", group="team", runs=20_000),
        gi.select_seeds(graph, 2, f"ic:p={p}", group="team", runs=20_000),
    ):
        for row in result.groups.itertuples():
            exact = worlds.reached(result.seeds, np.flatnonzero(teams == row.group)) / row.size
            assert abs(row.share - exact) <= 4 * row.stderr + 1e-3


@pytest.mark.parametrize("model", [*STATIC, *TIMED, "threshold"])
def test_a_group_s_figures_are_those_of_it_as_the_audience(model):
    graph, options = contacts(1), {"value": pd.Series(np.arange(9) / 4), "runs": 200}
    whole = gi.spread(graph, [1, 2], model, group="team", **options)
    assert whole.mean == pytest.approx(whole.groups["reached"].sum())
    assert whole.mean == pytest.approx(whole.probability @ options["value"])
    assert whole.mean == pytest.approx(whole.curve["reached"].iloc[-1])
    if "recovered" in whole.curve:
        assert whole.curve[["susceptible", "infected", "recovered"]].sum(axis=1).to_numpy() == pytest.approx(
            9
        )
    seeds = gi.select_seeds(graph, 2, model, "degree", group="team", **options)
    assert seeds.spread == pytest.approx(seeds.groups["reached"].sum())
    for row, of_seeds in zip(whole.groups.itertuples(), seeds.groups.itertuples(), strict=True):
        alone = gi.spread(graph, [1, 2], model, audience={"team": row.group}, **options)
        assert (row.reached, row.value, row.stderr * row.value) == pytest.approx(
            (alone.mean, alone.total, alone.stderr)
        )
        alone = gi.select_seeds(graph, 2, model, "degree", audience={"team": row.group}, **options)
        assert (of_seeds.reached, of_seeds.stderr * row.value) == pytest.approx((alone.spread, alone.stderr))


def test_the_standard_error_is_that_of_the_value():
    result = gi.spread(graph_of("a>b"), ["a"], "ic:p=0.5", value=pd.Series({"a": 0.1, "b": 6}), runs=10_000)
    assert result.stderr == pytest.approx(0.03, rel=0.01)
    assert gi.spread(graph_of("a>b"), ["a"], "ic:p=1", value=pd.Series({"a": 0.1, "b": 0.7})).stderr == 0


def test_a_large_audience_over_contacts_is_sampled_without_bias(monkeypatch):
    graph = in_teams(timed([(0, leaf, 1) for leaf in range(1, 90)], flow="along"))
    monkeypatch.setattr(every_node, "_MOST_TARGETS", 8)
    assert gi.temporal(graph, p=0.5, audience="team=1")[0] == pytest.approx(15, rel=0.06)


# a has the most followers, and b's are in Sweden. c stands between s and them.
STARS = graph_of("a>1 a>2 a>3 a>4 a>5 a>6 b>x b>y s>a s>c c>b")
STARS = STARS.with_attributes(pd.DataFrame({"country": "se"}, pd.Index(["x", "y"], name="node")))


def test_each_verb_serves_the_audience_and_no_one_else():
    def both(verb, result, *arguments, **options):
        return [result(verb(STARS, *arguments, audience=each, **options)) for each in (None, "country=se")]

    assert both(gi.rank, lambda each: each.index[0], "ic:p=0.6") == ["s", "b"]
    assert both(gi.select_seeds, lambda each: each.seeds, 1, "ic:p=0.9", candidates=["a", "b"]) == [
        ["a"],
        ["b"],
    ]
    assert both(gi.block, lambda each: each.blocked, 1, sources=["s"], model="ic:p=1", exclude=["b"]) == [
        ["a"],
        ["c"],
    ]
    sensors = gi.select_sensors(STARS, 2, "ic:p=1", audience="country=se")
    assert (sorted(sensors.sensors), sensors.detection) == (["x", "y"], 1)


@pytest.mark.parametrize("spec", ["ic:p=0.8", "icr:p=0.8", "lt", "reach"])
@pytest.mark.parametrize("node", ["s", "x"])
def test_explain_credits_only_the_ties_that_lead_to_the_audience(spec, node):
    found = gi.explain(STARS, node, spec, audience="country=se")
    assert found.terms.set_index("node")["value"].to_dict() == pytest.approx(
        {"c" if node == "s" else "x": found.score}
    )


def test_explain_over_contacts_lists_only_the_audience():
    found = gi.explain(contacts(0), 0, "temporal:p=0.5", audience="team=1")
    assert set(found.terms["node"]) <= {1, 4, 7}
    assert found.terms["value"].sum() == pytest.approx(found.score)


def test_a_measure_s_own_audience_names_its_column_and_an_unused_one_is_refused():
    assert list(gi.rank(STARS, "reach:audience=country=se")) == ["reach_country_se"]
    for spec in ("degree", "reach:audience=country=se"):
        with pytest.raises(gi.InputError, match="measures that count who is reached"):
            gi.rank(STARS, spec, audience="country=se")
    with pytest.raises(gi.InputError, match="takes no audience"):
        gi.block(STARS, until_largest=2, audience="country=se")
