"""A ledger's base and amendments, against a plain set of entries."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from graphinf.db.scores.ledger import Ledger
from graphinf.db.scores.ledger_parts import LedgerPart, amendment, joined

ENTRIES = st.sets(st.tuples(st.integers(0, 12), st.sampled_from([0, 1, 2**64 - 1])), max_size=25)


def ledger_of(entries):
    return Ledger.of(
        np.array([node for node, _ in entries], np.int64), np.array([each for _, each in entries], np.uint64)
    )


def amended(parts, ledger):
    kept, latest = amendment(parts, ledger)
    return [*parts[:kept], *([LedgerPart.from_bytes(**latest.as_stored())] if latest.size else [])], latest


@given(ENTRIES, ENTRIES)
def test_a_ledger_holds_just_its_entries(entries, asked):
    wanted = ledger_of(asked)
    pairs = zip(wanted.ids.tolist(), wanted.checksums.tolist(), strict=True)
    assert ledger_of(entries).holds(wanted.ids, wanted.checksums).tolist() == [
        each in entries for each in pairs
    ]


@given(ENTRIES, st.lists(ENTRIES.map(lambda entries: set(sorted(entries)[::4])), max_size=8))
def test_the_parts_always_add_up_to_the_last_ledger(entries, flips):
    parts = []
    for flipped in [set(), *flips]:
        entries = entries ^ flipped
        parts, _ = amended(parts, ledger_of(entries))
        whole = joined(parts)
        assert sorted(zip(whole.ids.tolist(), whole.checksums.tolist(), strict=True)) == sorted(entries)


def test_many_small_changes_write_little_and_leave_few_parts():
    size, changes, random = 1000, 600, np.random.default_rng(0)
    ledger = Ledger(np.arange(size), np.zeros(size, np.uint64))
    parts, _ = amended([], ledger)
    written = []
    for change in range(1, changes):
        ledger = Ledger(
            ledger.ids, np.where(ledger.ids == random.integers(size), np.uint64(change), ledger.checksums)
        )
        parts, latest = amended(parts, ledger)
        written.append(latest.size)
        assert len(parts) <= math.log2(size) + 1
    assert (written[0], np.mean(written) < 2 * math.log2(size)) == (1, True)
    assert amended(parts, ledger)[1].size == 0
