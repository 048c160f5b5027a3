"""Which values a write changes, and in which batches."""

import numpy as np
import pytest

from graphinf.db.scores.changes import Changes, WriteCounts, changed_values, with_close_values_kept
from graphinf.db.scores.node_values import NodeValues


def column(values):
    return NodeValues.of(list(values), list(values.values()))


def as_dict(column):
    return dict(zip(column.ids.tolist(), column.values.tolist(), strict=True))


def kept(new, old, tolerance):
    return as_dict(with_close_values_kept(column(new), column(old), tolerance))


@pytest.mark.parametrize("scale", [1e-9, 1.0, -1.0, 1e9])
def test_the_tolerance_is_a_share_of_the_new_value(scale):
    old = {node: scale * each for node, each in enumerate([0.98, 0.995, 1.005, 1.02])}
    assert kept(dict.fromkeys(old, scale), old, 0.01) == {0: scale, 1: old[1], 2: old[2], 3: scale}


def test_a_value_at_the_very_tolerance_is_kept():
    assert kept({1: 8, 2: 8, 3: 6, 4: 0}, {1: 6, 2: 10, 3: 8, 4: 1}, 0.25) == {1: 6, 2: 10, 3: 6, 4: 0}


def test_only_a_nodes_own_number_of_the_same_type_is_kept():
    assert kept({1: 1.0, 5: 1.0, 9: 1.0}, {5: 1.1, 7: 1.2}, 0.5) == {1: 1.0, 5: 1.1, 9: 1.0}
    assert kept({1: 10.0}, {1: 11}, 0.5) == {1: 10.0}
    assert kept({1: True}, {1: False}, 2) == {1: True}
    assert as_dict(with_close_values_kept(column({1: 1.0}), column({1: 1.1}).where([False]), 0.5)) == {1: 1}


@pytest.mark.parametrize(
    ("old", "changed"),
    [
        ({1: 1.0, 2: 2.0, 3: 3.0, 4: 4.0}, []),
        ({1: 1.0, 3: 3.5}, [2, 3]),
        ({1: 1, 2: 2, 3: 3}, [1, 2, 3]),
        ({1: 1.0, 2: 2, 3: "3"}, [2, 3]),
        ({1: True, 2: 2.5, 3: 3.0}, [1, 2]),
        ({}, [1, 2, 3]),
    ],
)
def test_a_value_is_written_if_it_is_missing_or_differs_in_value_or_type(old, changed):
    assert changed_values(column({1: 1.0, 2: 2.0, 3: 3.0}), column(old)).ids.tolist() == changed


def test_values_keep_their_types():
    kinds = [
        NodeValues.of([1, 2], each).values.dtype for each in ([1, 2], [1.0, 2.0], [True, True], [1, 2.0])
    ]
    assert kinds == [np.int64, np.float64, np.bool_, object]


def test_a_value_is_stale_on_a_node_that_has_no_new_one():
    assert as_dict(column({1: 5, 2: 6}).outside(column({2: 0, 3: 0}))) == {1: 5}


def test_batches_hold_every_change_once_and_a_nodes_changes_together():
    fresh = {"a": column({0: 1, 1: 2, 2: 3}), "b": column({1: 4, 8: 5})}
    changes = Changes("User", fresh, {"a": column({3: 6, 8: 7}), "b": column({2: 8})})

    def listed(batch):
        kinds = (batch.fresh, batch.stale)
        return [{name: as_dict(each) for name, each in kind.items()} for kind in kinds]

    assert [(*listed(batch), size) for batch, size in changes.batches(2)] == [
        ({"a": {0: 1, 1: 2}, "b": {1: 4}}, {}, 2),
        ({"a": {2: 3}}, {"a": {3: 6}, "b": {2: 8}}, 2),
        ({"b": {8: 5}}, {"a": {8: 7}}, 1),
    ]
    assert not list(Changes("User", {}, {}).batches(2))


def test_the_counts_of_batches_add_up():
    counts = WriteCounts(5, 3, {1})
    counts.add(WriteCounts(2, 1, {4}))
    assert counts == WriteCounts(7, 4, {1, 4})


@pytest.mark.parametrize("first", [0, 1, 2])
def test_the_first_node_is_in_a_batch_whatever_its_id(first):
    changes = Changes("Person", {"score": column({first: 0.5, 7: 0.25})}, {})
    assert [as_dict(batch.fresh["score"]) for batch, _ in changes.batches(1)] == [{first: 0.5}, {7: 0.25}]
