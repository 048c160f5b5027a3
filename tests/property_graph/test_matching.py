"""The pairs that a path ties in memory, and their weights, on cases that can be counted by hand."""

from collections import Counter
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.property_graph.contents import PropertyGraph
from graphinf.property_graph.hubs import describe_hub, refuse_hubs
from graphinf.property_graph.matching import describe_schema, match_path
from graphinf.property_graph.path_pattern import parse_path
from graphinf.property_graph.pattern import Pattern
from graphinf.property_graph.trails import Steps, most_pairs
from tests.support.films import CASTS, CO_ACTORS


def property_graph(labels, ties, **properties):
    """`labels` and each property are by the node's name. A tie is (start, type, end)."""
    ids = pd.Index(list(labels))
    tails, types, heads = zip(*ties, strict=True)
    columns = {name: [values.get(each, pd.NA) for each in ids] for name, values in properties.items()}
    return PropertyGraph(
        ids,
        pd.Series([tuple(each.split()) for each in labels.values()]),
        pd.DataFrame({"name": ids, **columns}, dtype=object),
        ids.get_indexer(tails),
        ids.get_indexer(heads),
        np.array(types, object),
        pd.DataFrame(index=range(len(ties))),
    )


FILMS = property_graph(
    {name: "Person" for cast in CASTS.values() for name in cast}
    | {"Ivy": "Person Director", "Rex": "Dog"}
    | dict.fromkeys(CASTS, "Movie"),
    [(name, "ACTED_IN", film) for film, cast in CASTS.items() for name in cast]
    + [("Ivy", "DIRECTED", "Duet"), ("Ivy", "DIRECTED", "Sequel")]
    + [("Ivy", "FOLLOWS", "Ann"), ("Rex", "FOLLOWS", "Ann"), ("Bo", "FOLLOWS", "Bo")],
    star={"Ivy": True, "Rex": 1, "Bo": False},
)


def tied(path, graph=FILMS, ends=None, **options):
    is_end = np.ones(len(graph.ids), bool) if ends is None else graph.ids.isin(ends)
    pairs = match_path(graph, parse_path(path), Pattern(path=path, **options), is_end)
    named = zip(graph.ids[pairs.sources], graph.ids[pairs.targets], strict=True)
    return {pair: weight for pair, weight in zip(named, pairs.weights.tolist(), strict=True) if weight}


def co_actors(weigh=lambda cast: 1, without=()):
    weights = Counter()
    for cast in (cast for film, cast in CASTS.items() if film not in without):
        weights.update(dict.fromkeys(permutations(cast, 2), weigh(cast)))
    return dict(weights)


def test_each_shared_item_counts_one():
    assert tied(CO_ACTORS) == co_actors()


def test_newmans_weight_for_an_item_that_k_share_is_one_over_k_less_one():
    found = tied(CO_ACTORS, path_weight="newman")
    assert (found["Ann", "Bo"], found["Ann", "Di"], found["Gus", "Hal"]) == (1 + 1 / 2, 1 / 4, 1)
    assert found == pytest.approx(co_actors(lambda cast: 1 / (len(cast) - 1)))


def test_newmans_sharers_are_those_on_either_side_of_the_item():
    found = tied("(:Director)-[:DIRECTED]->()<-[:ACTED_IN]-()", path_weight="newman")
    assert found == {("Ivy", actor): 1 / 2 for actor in ("Ann", "Bo", "Gus", "Hal")}


def test_newmans_item_is_the_middle_of_a_longer_path():
    path = "(:Dog)-->()-[:ACTED_IN]->()<-[:ACTED_IN]-()-[:ACTED_IN]->({name: 'Sequel'})"
    assert tied(path, path_weight="newman") == {("Rex", "Sequel"): 1 / 4}
    with pytest.raises(gi.InputError, match="meet in one shared item"):
        tied("(:Dog)-->()-->()<--()", path_weight="newman")


def test_a_path_weighs_the_product_of_its_types_factors():
    found = tied("(:Director)-->()<--()", type_weights={"DIRECTED": 3, "ACTED_IN": 0.5})
    assert found == {("Ivy", actor): 1.5 for actor in ("Ann", "Bo", "Gus", "Hal")} | {("Ivy", "Rex"): 1}
    assert tied(CO_ACTORS, type_weights={"ACTED_IN": 3}) == co_actors(lambda cast: 9)
    with pytest.raises(gi.InputError, match="Did you mean 'DIRECTED'"):
        tied(CO_ACTORS, type_weights={"DIRECTS": 2})


def test_both_ends_must_be_among_the_networks_nodes():
    assert tied(CO_ACTORS, ends=["Ann", "Bo", "Hal"]) == {("Ann", "Bo"): 2, ("Bo", "Ann"): 2}
    assert tied("()-[:FOLLOWS]->()-->()", ends=["Ivy", "Duet"]) == {("Ivy", "Duet"): 1}
    assert tied("(:Dog)-->()-->()<--()", ends=["Rex", "Cy"]) == {("Rex", "Cy"): 1}


@pytest.mark.parametrize(
    ("path", "pairs"),
    [
        ("()-[:FOLLOWS]->()", "Ivy>Ann Rex>Ann Bo>Bo"),
        ("()<-[:FOLLOWS]-()", "Ann>Ivy Ann>Rex Bo>Bo"),
        ("()-[:FOLLOWS]-()", "Ivy>Ann Rex>Ann Ann>Ivy Ann>Rex Bo>Bo"),
        ("(:Director|Dog)-[:FOLLOWS]->()", "Ivy>Ann Rex>Ann"),
        ("(:Movie|Director|Dog)-[:FOLLOWS]->()", "Ivy>Ann Rex>Ann"),
        ("(:Director:Person)-[:FOLLOWS]->()", "Ivy>Ann"),
        ("(:Person&`Director`)-[:FOLLOWS]->()", "Ivy>Ann"),
        ("(:Director)-[:FOLLOWS|DIRECTED]->()", "Ivy>Ann Ivy>Duet Ivy>Sequel"),
        ("({star: true})-[:FOLLOWS]->()", "Ivy>Ann"),
        ("({star: 1})-[:FOLLOWS]->()", "Rex>Ann"),
        ("(:Person {`star`: FALSE, name: 'Bo'})-[:FOLLOWS]->()", "Bo>Bo"),
    ],
)
def test_labels_types_directions_and_properties_match_as_in_cypher(path, pairs):
    assert tied(path) == {tuple(pair.split(">")): 1 for pair in pairs.split()}


@pytest.mark.parametrize(
    ("path", "said"),
    [
        ("(:Persn)-->()", "the label 'Persn', which the file lacks. Did you mean 'Person'"),
        ("()-[:FOLLOW]->()", "the type 'FOLLOW', which the file lacks"),
        ("(:Dog)-->()-[:DIRECTED]->(m:Movie)", "Hop 2 of the path, -[:DIRECTED]->(m:Movie), matches nothing"),
        ("(:Dog {name: 'Ivy'})-->()", "Hop 1 of the path, -->(), matches nothing"),
        ("({name: 'ivy'})-->()", "matches nothing"),
        ("({age: 1})-->()", "matches nothing"),
        ("(:!Dog)-->()", "':!Dog' needs Neo4j"),
        ("(:%)-->()", "needs Neo4j"),
        ("(n IS Dog)-->()", "needs Neo4j"),
        ("(:Dog|Person&Director)-->()", "needs Neo4j"),
        ("(:Person&Director|Dog)-[:FOLLOWS]->()", "needs Neo4j"),
        ("(:Person:Director|Dog)-[:FOLLOWS]->()", "needs Neo4j"),
        ("({star: [1]})-->()", "needs Neo4j"),
        ("({star: $star})-->()", "needs Neo4j"),
        ("(a)-->()<--(a)", "depend on each other needs Neo4j"),
        ("()" + "--()" * 7, "vary in length or depend on each other needs Neo4j"),
        ("()" + "--()" * 6, "could serve so many hops needs Neo4j"),
    ],
)
def test_what_matches_nothing_or_needs_a_server_is_refused(path, said):
    with pytest.raises(gi.InputError) as refused:
        tied(path)
    assert said in str(refused.value)


def test_the_schema_lists_the_commonest_ties_first():
    assert describe_schema(FILMS, 1) == "(:Person)-[:ACTED_IN]->(:Movie)"
    assert describe_schema(property_graph({"a": "", "b": "B"}, [("a", "", "b")])) == "()-[]->(:B)"


@pytest.mark.parametrize(
    ("most", "hubs", "said"), [(5, [], "0 hubs"), (3, ["Crowd"], "1 hub."), (2, ["Crowd", "Trio"], "2 hubs")]
)
def test_a_hub_has_more_relationships_of_the_paths_types_than_allowed(notes, most, hubs, said):
    assert tied(CO_ACTORS, skip_hubs=most) == co_actors(without=hubs)
    assert f"Left out the paths through {said}" in notes()


def test_a_hop_of_any_type_counts_all_of_a_hubs_relationships_and_a_loop_once():
    path = "(:Movie)<--({name: 'Bo'})-->(:Movie)"
    assert [len(tied(path, skip_hubs=most)) for most in (2, 3)] == [0, 2]


def test_every_node_inside_a_path_may_be_a_hub(notes):
    # Ann has five relationships, as Crowd has.
    assert tied("(:Director)-->()-->()<--()", skip_hubs=4) == {}
    assert "2 hubs" in notes()


def test_too_many_pairs_are_refused_with_the_mildest_way_out(monkeypatch, notes):
    # Walks from each actor, at most the 8 actors: Ann 8, Bo 5, Cy 3, Di, Ed and Flo 5, Gus 7, Hal 2.
    monkeypatch.setenv("GRAPHINF_MAX_PATH_EDGES", "40")
    assert (tied(CO_ACTORS), notes()) == (co_actors(), "")
    assert tied(CO_ACTORS, skip_hubs=5) == co_actors()
    monkeypatch.setenv("GRAPHINF_MAX_PATH_EDGES", "39")
    with pytest.raises(gi.InputError, match="up to 40 arcs, and the limit is 39") as refused:
        tied(CO_ACTORS)
    assert "relationships: Movie 'Crowd' (5), Movie 'Trio' (3), " in str(refused.value)
    assert "Leave them out with skip_hubs=3;" in str(refused.value)
    monkeypatch.setenv("GRAPHINF_MAX_PATH_EDGES", "12")
    with pytest.raises(gi.InputError, match=r"relationships: Movie 'Trio' .* skip_hubs=2;"):
        tied(CO_ACTORS, skip_hubs=3)
    monkeypatch.setenv("GRAPHINF_MAX_PATH_EDGES", "7")
    with pytest.raises(gi.InputError, match="Narrow the path; or"):
        tied(CO_ACTORS)
    with pytest.raises(gi.InputError, match="Narrow the path, or raise"):
        tied("()-[:ACTED_IN]->()")


@pytest.mark.parametrize(("limit", "most"), [(10**6, 30), (218, 30), (217, 3), (9, 3), (8, 2)])
def test_from_a_sample_of_hubs_the_way_out_halves_the_largest_at_least(monkeypatch, limit, most):
    monkeypatch.setenv("GRAPHINF_MAX_PATH_EDGES", str(limit))
    refusal = refuse_hubs(str, "many", pd.Series([3, 101, 10, 50, 51]))
    assert f"1 (101), 4 (51), 3 (50). Leave them out with skip_hubs={most};" in str(refusal)


@pytest.mark.parametrize(
    ("degrees", "most"),
    [
        ([20_000] + [5] * 1000, 3000),
        ([20_000, 2900, 2900] + [5] * 1000, 1000),
        ([20_000, 5000] + [5] * 1000, 3000),
        ([20_000, 2] + [100] * 2000, 3000),
        ([20_000, 4000], 4000),
    ],
)
def test_the_way_out_leaves_room_to_grow_unless_that_costs_most_groups(degrees, most):
    sizes = pd.Series(degrees)
    refusal = refuse_hubs(str, "many", sizes, lambda most: (sizes[sizes <= most] ** 2).sum())
    assert f"skip_hubs={most};" in str(refusal)


def test_a_sample_that_met_only_the_hub_gets_a_round_way_out():
    assert "skip_hubs=3000;" in str(refuse_hubs(str, "many", pd.Series([20_000])))


def test_a_hub_goes_by_its_name_or_else_by_an_id():
    assert describe_hub(["A", "B"], {"userId": 7, "name": "Ann"}, 3) == "A:B 'Ann'"
    assert describe_hub(["A"], {"age": 1, "userID": 7}, 3) == "A 7"
    assert describe_hub([], {"age": 1}, 3) == "node 3"


def test_the_bound_on_pairs_covers_the_largest_product_on_the_way():
    def steps(tails, heads):
        return Steps(np.array(tails), np.arange(len(tails)), np.array(heads), np.ones(len(tails)))

    into, out_of, narrowing = steps([0, 1, 2], [3] * 3), steps([3] * 4, [4, 5, 6, 7]), steps([4, 5], [8, 8])
    assert [most_pairs([into, out_of, narrowing][:count], 9) for count in (1, 2, 3)] == [3, 12, 12]
    assert most_pairs([steps([0], [0]).where([False])], 1) == 0


def test_rounding_does_not_make_a_symmetric_paths_weights_differ_by_direction():
    rng = np.random.default_rng(0)
    ties = [
        (f"p{person}", rng.choice(list("ABC")), f"m{film}") for person, film in rng.integers(0, 6, (40, 2))
    ]
    graph = property_graph({name: "" for tail, _, head in ties for name in (tail, head)}, ties)
    found = tied("()-->()<--()", graph, path_weight="newman", type_weights={"A": 0.1, "B": 0.7, "C": 1.3})
    assert found == {pair[::-1]: weight for pair, weight in found.items()} != {}


def test_a_weighted_path_that_could_only_retrace_its_step_ties_nobody():
    assert tied("(:Dog)-[:FOLLOWS]->()<-[:FOLLOWS]-(:Dog)", path_weight="newman") == {}
