import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from graphinf import Graph
from graphinf.graph import text_ids

NAMES = st.text(max_size=20) | st.sampled_from(["", "a", "a\0", "12345678", "123456789", "long" * 40])


def check(columns):
    ids, positions = text_ids.index_text([pd.Index(column, dtype="str") for column in columns])
    assert ids.tolist() == sorted({name for column in columns for name in column})
    assert [ids[each].tolist() for each in positions] == columns


@given(st.lists(st.lists(NAMES), min_size=1, max_size=3))
@example([[""], [], ["", ""]])
def test_ids_are_sorted_and_each_column_points_at_its_own(columns):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_ids, "_BLOCK_ROWS", 3)
        check(columns)


def test_ids_that_share_a_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(text_ids, "_hashes", lambda block: np.zeros(len(block), np.uint64))
    check([["b", "a", "b"], ["c", "a", "a"]])


def test_many_text_ids_give_the_graph_that_numbers_do():
    ends = np.random.default_rng(0).integers(10_000, 20_000, (2, 60_000))
    by_number = Graph.from_edges(*ends)
    by_name = Graph.from_edges(*(pd.Index(each).astype(str) for each in ends))
    assert by_name.ids.identical(by_number.ids.astype(str))
    assert (by_name.adjacency() != by_number.adjacency()).nnz == 0
