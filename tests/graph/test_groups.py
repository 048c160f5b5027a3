"""What counts as a group or an audience, and what is refused."""

import datetime
from dataclasses import replace

import pandas as pd
import pytest

import graphinf as gi
from graphinf.graph.audience import audience_of, values_of
from graphinf.graph.partition import Partition
from tests.support.graphs import graph_of

CHAIN = graph_of("0-1 1-2 2-3 3-4")


def having(**columns):
    return CHAIN.with_attributes(pd.DataFrame(columns, CHAIN.ids))


@pytest.mark.parametrize(
    ("values", "labels", "codes"),
    [
        (["b", "a", "c", "c", "b"], ["b", "c", "a"], [0, 2, 1, 1, 0]),
        (["b", None, " ", "", "b"], ["b"], [0, 1, 1, 1, 0]),
        ([10.0, 9.0, None, 9.0, 10.0], [9, 10], [1, 0, 2, 0, 1]),
        ([1, "1", True, 1.0, "x"], ["1", "true", "x"], [0, 0, 1, 0, 2]),
        ([True, None, False, False, False], ["false", "true"], [1, 2, 0, 0, 0]),
        ([datetime.date(2025, 1, 2)] * 5, ["2025-01-02"], [0] * 5),
        (pd.Categorical(["x", "y", "y", "x", "y"], ["z", "y", "x"]), ["y", "x"], [1, 0, 0, 1, 0]),
    ],
)
def test_groups_come_largest_first_and_keep_their_kind(values, labels, codes):
    groups = Partition.of_attribute(having(team=values), "team")
    assert list(map(repr, groups.labels.tolist())) == list(map(repr, labels))
    assert groups.codes.tolist() == codes


def test_nodes_without_a_group_and_doubtful_groups_are_reported(notes):
    Partition.of_attribute(having(team=["se", "SE ", None, "se", None]), "team")
    assert "2 nodes have no team, and so no group: 2, 4" in notes()
    assert "'SE ' and 'se', which are taken for two groups" in notes()
    Partition.of_values(pd.Series([0, *range(30)]), "name")
    assert "30 values on 31 nodes" in notes()


@pytest.mark.parametrize(
    ("group", "cause"),
    [
        ("taem", "no attribute 'taem'. Did you mean 'team'"),
        ("name", "'name' has a different value for every node"),
        ("tags", "'tags' holds several values on node 0"),
        ("blank", "no node of this network has a value"),
        (pd.Series({"x": 1}), "no node of this network has a value"),
        (["a"] * 5, "not list"),
    ],
)
def test_what_makes_no_groups_is_refused(group, cause):
    graph = having(team=list("aabbb"), name=list("vwxyz"), tags=[["a"]] * 5, blank=[""] * 5)
    with pytest.raises(gi.InputError, match=cause):
        gi.groups(graph, group=group)


PEOPLE = having(
    country=["se", "no", "Korea, South", "se", None],
    year=[2024.0, 2025, 2025, 2025, None],
    paying=[True, False, True, True, False],
    tags=[["a", "b"], [], ["b"], None, "a"],
    worth=[2, None, None, 3, None],
)


@pytest.mark.parametrize(
    ("audience", "nodes"),
    [
        ("country=se", [0, 3]),
        (" country = se", [0, 3]),
        (["country=se", "country=no"], [0, 1, 3]),
        ("country=Korea, South,country=no", [1, 2]),
        ({"country": ["se", "no"], "year": 2025}, [1, 3]),
        ("year=2024.0", [0]),
        ("paying=True", [0, 2, 3]),
        ("tags=a", [0, 4]),
    ],
)
def test_an_audience_has_any_value_of_each_attribute(audience, nodes):
    assert PEOPLE.ids[audience_of(PEOPLE, audience)].tolist() == nodes


@pytest.mark.parametrize(
    ("audience", "cause"),
    [
        ("contry=se", "Did you mean 'country'"),
        ("country=SE", "no node has 'SE' as its country. Did you mean 'se'"),
        ("country=se,no", "Give country= with each value"),
        (["country=no", "year=2024"], "empty: no node has country=no and year=2024"),
        ("country", "an attribute and its value"),
        ({"country": [], "year": 2025}, "an attribute and its value"),
        ([], "an attribute and its value"),
    ],
)
def test_an_audience_of_nobody_is_refused(audience, cause):
    with pytest.raises(gi.InputError, match=cause):
        gi.spread(PEOPLE, [0], audience=audience)


def test_only_the_audience_needs_a_value(notes):
    assert values_of(replace(PEOPLE), "worth", "country=se").tolist() == [2, 0, 0, 3, 0]
    assert "the 2 of 5 nodes with country=se. 1 node has no country." in notes()
