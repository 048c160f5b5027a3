import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphinf.graph.id_keys import id_keys

MASK = 2**64 - 1


def splitmix(key, index):
    mixed = key + (index + 1) * 0x9E3779B97F4A7C15 & MASK
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 & MASK
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB & MASK
    return mixed ^ mixed >> 31


def reference(text, key=5):
    for byte in text.encode(errors="surrogatepass"):
        key = splitmix(key, byte)
    return splitmix(key ^ MASK, 0)


def keys(ids):
    return id_keys(ids, np.uint64(5)).tolist()


@given(st.lists(st.text(), unique=True))
def test_text_matches_a_plain_reference(texts):
    ids, expected = pd.Index(texts, dtype="str"), list(map(reference, texts))
    assert keys(ids) == keys(ids.astype(object)) == expected
    assert keys(ids[1:]) == expected[1:]
    assert keys(ids[:1].append(ids[1:])) == expected


@pytest.mark.parametrize("dtype", ["int64", "int32", "uint64", "Int64", "float64", object, "string[python]"])
def test_a_number_counts_as_it_is_written(dtype):
    assert keys(pd.Index([0, 7, 1000]).astype(dtype)) == list(map(reference, ["0", "7", "1000"]))


def test_ids_of_mixed_kinds_all_differ():
    ids = pd.Index([7, "7", 2.5, (1, "a"), 2**70, "\ud800"], dtype=object, tupleize_cols=False)
    assert keys(ids) == list(map(reference, ["7\0int", "7", "2.5", "(1, 'a')", str(2**70), "\ud800"]))
