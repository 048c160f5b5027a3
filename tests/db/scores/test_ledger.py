"""Which stored values are ours, by the ledger that a write leaves."""

import struct
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.db.scores.claim import Claim
from graphinf.db.scores.ledger import Ledger, text_checksums, value_checksums
from graphinf.db.scores.node_values import NodeValues
from graphinf.db.scores.ownership import FORMAT, _parse
from graphinf.db.scores.stored import StoredProperty
from graphinf.db.source import KeyedLabel

KEYS = {1: "ann", 2: "bo", 5: "cy", 9: "di"}
WRITTEN = {1: 0.1, 2: 0.2, 5: 0.3, 9: 0.4}


def found(values, ownership, keys=KEYS):
    """A property as it is read: values and keys are by internal id."""
    column = NodeValues.of(list(values), list(values.values()))
    checksums, keyed = value_checksums(column.values), bool(ownership and ownership.key)
    if keyed:
        checksums ^= text_checksums(keys[node] for node in values)
    return StoredProperty(column, ownership, checksums, np.full(len(values), keyed))


def claim(values, existing=None, key="name"):
    new, old = found(values, None).column, existing or found({}, None)
    nodes = KeyedLabel("User", key)
    return Claim(nodes, pd.Series(KEYS), {"score": new}, {"score": old}, {"score": "pagerank"}, "print")


def written(values=WRITTEN, **options):
    (ownership,) = claim(values, **options).finished([])
    return ownership


def test_checksums_are_those_of_the_stored_format():
    def plain(number):
        (bits,) = struct.unpack("<Q", struct.pack("<d", number))
        return ((bits ^ bits >> 32) * 0x9E3779B97F4A7C15 % 2**64 >> 32) * (2**32 + 1)

    assert value_checksums(np.array([0.1, -3.0, -0.0])).tolist() == [plain(0.1), plain(-3), plain(0)]
    mixed = value_checksums(np.array([7, "7", 0.5], object))
    assert mixed.tolist() == [plain(7), zlib.crc32(b"7") * (2**32 + 1), plain(0.5)]


def test_a_ledgers_bytes_are_its_size_its_gaps_and_its_checksums():
    ledger = Ledger.of(np.array([40, 3, 3]), np.array([2**63, 7, 5], np.uint64))
    packed = ledger.to_bytes()
    assert (packed[:8], packed[-24:]) == (struct.pack("<q", 3), struct.pack("<3Q", 7, 5, 2**63))
    assert zlib.decompress(packed[8:-24]) == struct.pack("<3q", 3, 0, 37)
    assert Ledger.from_bytes(packed).same_as(ledger)


def test_what_was_written_is_ours_and_intact():
    ownership = written()
    now = found(WRITTEN, ownership)
    assert (ownership.key, ownership.spec, ownership.fingerprint) == ("name", "pagerank", "print")
    assert (now.ours.all(), now.intact, now.foreign, now.taken_over) == (True, True, False, False)
    assert found(WRITTEN, written(key=None)).intact


def test_a_property_that_we_never_wrote_is_foreign_unless_it_is_empty():
    theirs = found(WRITTEN, None)
    assert (theirs.ours.any(), theirs.intact, theirs.foreign, theirs.taken_over) == (False, False, True, True)
    assert not found({}, None).foreign


@pytest.mark.parametrize("key", ["name", None])
@pytest.mark.parametrize(("changed", "foreign"), [([2], False), ([2, 9], False), ([1, 2, 9], True)])
def test_a_property_is_foreign_once_most_values_are_not_ours(key, changed, foreign):
    now = found(WRITTEN | dict.fromkeys(changed, 7.0), written(key=key))
    assert now.column.ids[~now.ours].tolist() == changed
    assert (now.intact, now.foreign, now.taken_over) == (False, foreign, foreign)


def test_values_that_others_added_do_not_take_ours_over():
    ownership, keys = written({1: 0.1, 2: 0.2}), KEYS | {10: "ed"}
    now = found(WRITTEN | {10: 0.5}, ownership, keys)
    assert (now.foreign, now.taken_over, now.intact) == (True, False, True)
    assert not found({1: 0.1, 5: 0.3, 9: 0.4}, ownership).taken_over
    assert not found({1: 0.1}, written()).taken_over
    assert found({1: 0.1, 2: 7.0, 5: 7.0}, written({1: 0.1, 2: 0.2, 5: 0.3})).taken_over


def test_a_value_stays_ours_if_either_its_nodes_key_or_its_id_does():
    assert found(WRITTEN, written(), KEYS | {2: "renamed"}).ours.all()
    copied, keys = ({node + 100: each for node, each in by_id.items()} for by_id in (WRITTEN, KEYS))
    assert found(copied, written(), keys).ours.all()
    assert not found(copied, written(key=None)).ours.any()
    assert not found(copied, written(), dict.fromkeys(keys, "other")).ours.any()


@pytest.mark.parametrize("key", ["name", None])
def test_values_that_were_moved_between_nodes_are_not_ours(key):
    assert found(WRITTEN | {1: 0.2, 2: 0.1}, written(key=key)).ours.tolist() == [False, False, True, True]


def test_a_value_may_be_ours_by_the_record_of_another_label():
    now = replace(found(WRITTEN, written({1: 0.1})), ours_elsewhere=np.array([5]))
    assert now.ours.tolist() == [True, False, True, False]
    assert now.where(np.array([False, True, True, False])).ours.tolist() == [False, True]


def test_during_a_batched_write_both_the_old_and_the_new_values_are_ours():
    new, before = {1: 0.1, 2: 2.0, 5: 3.0, 9: 4.0}, found({1: 0.1, 2: 0.2, 5: 7.0}, written())
    (ownership,) = claim(new, before).unfinished()
    for values in (new, WRITTEN, {1: 0.1, 2: 2.0, 5: 7.0}):
        assert found(values, ownership).ours.all()
    assert ownership.ledger.ids.tolist() == [1, 2, 2, 5, 5, 5, 9, 9]
    (first,) = claim(new).unfinished()
    assert not found(new, first).intact


def test_a_skipped_node_keeps_its_old_value_as_ours_and_the_run_is_not_the_last_word():
    new = {node: value + 1 for node, value in WRITTEN.items()}
    (ownership,) = claim(new, found(WRITTEN, written())).finished([2])
    assert found(new, ownership).ours.tolist() == [True, False, True, True]
    assert found(WRITTEN, ownership).ours.tolist() == [False, True, False, False]
    assert ownership.fingerprint is None


def test_an_old_value_on_a_node_whose_key_was_not_read_is_ours_by_its_id():
    (ownership,) = claim(WRITTEN, found({77: 0.7}, None)).unfinished()
    assert found({77: 0.7}, ownership, {77: "far"}).ours.all()


def test_a_record_is_read_back_unless_its_format_is_newer():
    ownership = written()
    record = vars(ownership) | {"label": "User", "format": 1, "ledger": ownership.ledger.to_bytes()}
    assert found(WRITTEN, _parse(record, [])).intact
    with pytest.raises(gi.InputError, match="'score' of User was written by a newer graphinf"):
        _parse(record | {"format": FORMAT + 1}, [])


def test_a_node_that_a_scan_met_twice_counts_once():
    column = NodeValues.of([5, 2, 5], [1, 2, 3]).once_each()
    assert (column.ids.tolist(), column.values.tolist()) == ([2, 5], [2, 1])


def test_without_a_key_an_old_value_on_a_node_that_was_not_read_is_recorded_like_any_other():
    (ownership,) = claim(WRITTEN, found({77: 0.7}, None), key=None).unfinished()
    assert ownership.ledger.holds(np.array([77]), value_checksums(np.array([0.7]))).all()
