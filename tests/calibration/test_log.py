"""Matching a log to a network, sampling it and splitting it."""

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.calibration.inner_arcs import cut_items
from graphinf.calibration.log import split_by_time
from graphinf.calibration.reach import describe_coarse_times, observed_reach
from tests.calibration.cascades import log_of, table_of
from tests.support.graphs import graph_of

PATH = graph_of("0>1 1>2 2>3")


def read(rows, graph=PATH):
    return log_of(graph, table_of(rows))


def split(rows):
    return split_by_time(read(rows), np.random.default_rng(0))


def test_the_past_ends_where_the_last_three_tenths_of_the_items_begin():
    past, held_out, by = split([(item, node, item + 2 * node) for item in range(10) for node in (0, 1)])
    assert (by, past.starts.tolist(), held_out.starts.tolist()) == ("time", [*range(7)], [7, 8, 9])
    # The second actions on items 5 and 6 come at the cut and after it.
    assert np.diff(past.actions.item_ptr).tolist() == [2, 2, 2, 2, 2, 1, 1]
    assert np.diff(held_out.actions.item_ptr).tolist() == [2, 2, 2]


@pytest.mark.parametrize(("early", "by"), [(0, "items"), (2, "items"), (3, "time")])
def test_a_cut_in_time_needs_some_spreading_before_it(early, by):
    # Of 143 items, 100 begin before the cut, and only the early ones go on before it too.
    rows = [(item, 0, item) for item in range(143)]
    past, held_out, found = split(
        rows + [(item, 1, item + (0.5 if item < early else 999)) for item in range(143)]
    )
    assert (found, past.item_count, held_out.starts.tolist()) == (by, 100, [*range(100, 143)])
    assert len(past.actions.nodes) == (200 if by == "items" else 103)


@pytest.mark.parametrize(("at_once", "by", "later"), [(6, "time", 6), (7, "items", 3), (10, "items", 3)])
def test_items_that_begin_together_may_not_take_most_of_the_log_out(at_once, by, later):
    _, held_out, found = split([(item, 0, min(item, 10 - at_once)) for item in range(10)])
    assert (found, held_out.item_count) == (by, later)


def test_an_item_begins_with_its_first_action_even_by_a_stranger():
    log = read([("x", 9, 0), ("x", 1, 5), ("y", 0, 2), ("z", 9, 1)])
    assert (log.starts.tolist(), log.actions.times.tolist()) == ([0, 2], [5, 2])
    assert log.actions.item_ptr.tolist() == [0, 1, 2]


def test_a_sample_keeps_whole_items_that_cost_something_up_to_a_budget():
    log = read([(item, node, item) for item in range(10) for node in (0, 1)])
    costs = np.array([0, 0, 2, 2, 2, 2, 2, 2, 2, 2])
    for budget, fewest, count in ((9, 1, 4), (9, 6, 6), (99, 1, 8)):
        sample = log.sample(costs, budget, fewest, np.random.default_rng(0))
        assert (np.diff(sample.actions.item_ptr).tolist(), sample.starts.min() >= 2) == ([2] * count, True)


def test_parts_of_a_log_hold_each_item_once():
    assert cut_items(np.array([4, 4, 4, 4, 4, 30, 1]), 10) == [(0, 2), (2, 4), (4, 5), (5, 7)]


def test_what_was_left_out_is_counted(notes):
    gaps = [(None, 0, 1), ("x", None, 1), ("x", 2, None)]
    log = read([("x", 0, 3), ("x", 0, 1), ("x", 1, 2), ("x", 7, 1), ("y", 7, 1), ("y", 8, 1), *gaps])
    assert (log.actions.nodes.tolist(), log.actions.times.tolist()) == ([0, 1], [0, 1])
    assert "1 repeat dropped; 2 nodes not in the network, with 3 actions" in notes()
    assert "Left out 3 rows" in notes()
    assert "outside the network" not in notes()


def test_a_log_mostly_of_strangers_is_warned_of(notes):
    read([("x", 0, 1)])
    assert "0 nodes not in the network" in notes()
    assert ("network, with" in notes(), "Left out" in notes()) == (False, False)
    read([("x", 0, 1), ("x", 1, 2), ("x", 7, 1), ("y", 7, 1), ("y", 8, 1)])
    assert "60% of the actions are by nodes outside the network, such as '7'." in notes()


def test_nodes_go_by_caption_if_none_goes_by_id_and_the_caption_is_their_own():
    nodes = pd.DataFrame({"id": [0, 1, 2, 3], "name": ["Ann", "Bo", "Cy", "Cy"]})
    graph = gi.read(PATH.to_pandas(), nodes=nodes, flow="along")
    rows = [("x", "Bo", 1), ("x", "Ann", 2), ("x", "Cy", 3), ("x", "Di", 4)]
    assert read(rows, graph).actions.nodes.tolist() == [1, 0]
    with pytest.raises(gi.InputError, match="Its nodes are like 'Di', and the network's like '0'"):
        read([("x", "Di", 1), ("x", "Ed", 1)], graph)


@pytest.mark.parametrize(
    ("level", "following", "coarse"), [(9, 0, False), (11, 0, True), (20, 70, True), (20, 90, False)]
)
def test_times_are_too_coarse_if_many_neighbours_act_at_once(level, following, coarse):
    graph = graph_of("0>1", nodes=range(100))
    delays = [0] * level + [1] * following
    rows = [(item, node, node * delay) for item, delay in enumerate(delays) for node in (0, 1)]
    said = describe_coarse_times(read(rows, graph))
    assert bool(said) == coarse
    assert (
        not said or f"{level} actions have the very time of a neighbour's, against {following} that" in said
    )


@pytest.mark.parametrize(("others", "coarse"), [(4, False), (3, True)])
def test_neighbours_that_start_together_by_chance_do_not_make_times_coarse(others, coarse):
    # Among 8 nodes with one arc, 6 that start together hold it 30 times in 64, and 5 hold it 20 times.
    rows = [(item, node, 0) for item in range(30) for node in range(2 + others)]
    assert bool(describe_coarse_times(read(rows, graph_of("0>1", nodes=range(8))))) == coarse


@pytest.mark.parametrize(("items", "coarse"), [([range(100)], False), ([range(30), range(30, 60)], True)])
def test_chance_meetings_are_reckoned_for_each_item_and_each_arc(items, coarse):
    # Among 50 pairs, all 100 nodes hold 50 arcs as chance would have it. Any 30 would hold about 4, and these hold 15.
    graph = gi.Graph.from_edges(range(0, 100, 2), range(1, 100, 2), flow="along")
    rows = [(item, node, 0) for item, nodes in enumerate(items) for node in nodes]
    assert bool(describe_coarse_times(read(rows, graph))) == coarse


@pytest.mark.parametrize("items", [1, 2, 3])
def test_of_very_few_items_the_last_is_held_out(items):
    assert split([(item, 0, item) for item in range(items)]).held_out.starts.tolist() == [items - 1]


def test_the_order_of_rows_does_not_change_the_order_of_items():
    rows = [("b", 1, 0), ("c", 2, 0), ("a", 0, 0)]
    assert read(rows).actions.nodes.tolist() == read(rows[::-1]).actions.nodes.tolist() == [0, 1, 2]


def test_a_log_that_names_no_node_is_refused():
    with pytest.raises(gi.InputError, match=r"is a node of the network\.$"):
        read([("x", None, 1), ("y", None, 2)])


def test_reach_runs_to_the_very_end_of_the_window_after_an_item_that_did_not_spread():
    rows = [("x", 0, 0), ("y", 0, 0), ("y", 1, 1), ("y", 2, 3), ("y", 3, 6)]
    log = log_of(PATH, table_of(rows), window=2)
    assert observed_reach(log).tolist() == [0, 2, 1, 0, 0]
