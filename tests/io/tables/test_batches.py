"""Tables that are read in batches: what comes late in a file counts as it would at the top."""

import gzip
import io
import os
import threading

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf.io.options import FileSource
from graphinf.io.raw.content import Content
from graphinf.io.raw.text import IrregularTextError, Text
from graphinf.io.reading import open_file
from graphinf.io.tables.batches import join_batches
from tests.io.writers import into_bytes
from tests.support.batching import outcome, tiny_batches

ROWS = 12_000
RING = "source,target\n" + "".join(f"{node},{(node + 1) % ROWS}\n" for node in range(ROWS))
CELLS = ["0", "7", "-3", "007", "2147483648", "-9223372036854775808", "9223372036854775808", "a", "é", ""]


@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=3), max_size=5), st.booleans())
def test_a_column_loses_nothing_in_being_made_small(batches, is_end):
    with tiny_batches():
        (column,) = join_batches(([pa.array(cells, pa.string())] for cells in batches), 1, [0] * is_end)
    assert list(map(str, column.to_pylist())) == [cell for cells in batches for cell in cells]


@pytest.mark.parametrize(
    ("tail", "node", "said"),
    [
        (b"5,4294967296\n", 2**32, ""),
        (b"5,ann\n", "ann", "'ann' is not, so all are read as text"),
        (b"5,Zoe\xcc\x88\r\n", "Zoë", ""),
        (b"5,Zo\xeb\n", "Zoë", "Windows-1252"),
        (b'5,"a \\"b\\" c"\n', 'a "b" c', 'read \\" as a quote'),
        (b'5,"a\n\n\nb"\n5,6\n', "a\n\n\nb", "spans several lines"),
        (b"# the end\n5,-1", -1, "skipped 1 comment among the rows, from line 12,002"),
        (b"source,target\n5,-1\n", -1, "skipped 1 repeat of the header"),
    ],
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_last_lines_of_a_long_file_count(tmp_path, tail, node, said, pack):
    path = tmp_path / "ring"
    path.write_bytes(pack(RING.encode() + tail))
    # One batch ends in the middle of the last lines.
    with tiny_batches(chunk_bytes=(len(RING) + 6) // 4, rows=1000):
        graph, seen = outcome(path)
    assert (graph.node_count, graph.edge_count) == (ROWS + 1, ROWS + 1)
    assert node in graph.ids
    assert sum(said in message for message in seen[-1]) >= 1
    assert outcome(path)[1] == seen


@pytest.mark.parametrize(
    ("tail", "cause"),
    [(b",5\n", "line 12,002: column 'source' names no node"), (b"1,\0\n", "line 12,002 is not text")],
)
def test_a_late_fault_is_named_by_its_line(read, tail, cause):
    with tiny_batches(chunk_bytes=9000, rows=1000), pytest.raises(gi.InputError, match=cause):
        read(RING.encode() + tail)


ODD_CELLS = [
    "1",
    "22",
    "ann",
    " bo",
    "",
    "NA",
    '"a,b"',
    '"one\ntwo,2\n\nthree"',
    '5" disk',
    '"open',
    "#tag",
    "1.5",
]


@settings(max_examples=150)
@given(
    st.lists(st.lists(st.sampled_from(ODD_CELLS), min_size=1, max_size=3), min_size=1, max_size=6),
    st.sampled_from(["", "source,target\n", "source,target,weight\n"]),
    st.integers(1, 25),
)
def test_where_batches_end_changes_no_graph_note_or_error(rows, header, chunk_bytes):
    data = (header + "\n".join(map(",".join, rows))).encode()
    with tiny_batches(chunk_bytes):
        in_batches = outcome(io.BytesIO(data))[1]
    assert in_batches == outcome(io.BytesIO(data))[1]


@given(st.lists(st.integers(0, 12), max_size=8), st.integers(1, 30))
def test_a_line_is_too_long_wherever_the_chunks_end(lengths, chunk_bytes):
    data = b"\n".join(b"a" * length for length in lengths)
    with tiny_batches(chunk_bytes), pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRAPHINF_MAX_LINE_BYTES", "10")
        try:
            whole = Text.streamed(Content.of_bytes("", data)).whole()
        except IrregularTextError:
            whole = None
    assert whole == (data if max(lengths, default=0) <= 10 else None)


def _as_parquet(table):
    return into_bytes(lambda file: pq.write_table(table, file, row_group_size=5000))


def _as_arrow(table):
    def write(file):
        with pa.ipc.new_file(file, table.schema) as writer:
            writer.write_table(table, max_chunksize=5000)

    return into_bytes(write)


def _as_csv(table):
    return table.to_pandas().to_csv(index=False).encode()


@pytest.mark.parametrize(
    "write", [_as_csv, lambda table: gzip.compress(_as_csv(table)), _as_parquet, _as_arrow]
)
@pytest.mark.parametrize("prefix", ["", "user"])
def test_ids_are_small_from_the_start_and_the_file_is_never_held(tmp_path, monkeypatch, write, prefix):
    table = pd.read_csv(io.StringIO(RING))
    table = prefix + table.astype(str) if prefix else table
    path = tmp_path / "ring"
    path.write_bytes(write(pa.Table.from_pandas(table)))
    monkeypatch.delattr(Content, "whole")
    monkeypatch.delattr("graphinf.io.raw.content._Sequential.whole")
    with tiny_batches(chunk_bytes=30_000, rows=3000):
        rows = open_file(FileSource(source=path)).contents
    for ends, column in ((rows.sources, "source"), (rows.targets, "target")):
        assert (ends.codes if prefix else ends).itemsize <= 4
        assert list(ends) == table[column].tolist()


def test_the_parts_of_a_folder_may_differ_in_type_and_order(tmp_path):
    pq.write_table(
        pa.table({"source": pa.array([1], pa.int8()), "target": [2], "weight": [3]}), tmp_path / "a"
    )
    pq.write_table(pa.table({"weight": [0.5], "target": [1], "source": [2**40]}), tmp_path / "b")
    assert gi.read(tmp_path).to_pandas().to_numpy(object).tolist() == [[1, 2, 3], [2**40, 1, 0.5]]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe_is_read_once(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    threading.Thread(target=path.write_text, args=(RING,), daemon=True).start()
    assert gi.read(path).edge_count == ROWS


def _many_rows():
    ends = np.random.default_rng(0).integers(10, size=3_000_000, dtype=np.int8)
    return pa.table({"source": ends, "target": ends[::-1]})


@pytest.mark.parametrize(
    ("content", "subject"),
    [
        (lambda: b"1 2\n" * 3_000_000, "roughly 3,000,000 lines"),
        (lambda: gzip.compress(b"1 2\n" * 3_000_000, 1), r"roughly [\d,]+ lines"),
        (lambda: into_bytes(lambda file: pq.write_table(_many_rows(), file)), "3,000,000 rows"),
    ],
)
def test_a_file_that_cannot_fit_is_refused_before_its_rows_are_read(read, monkeypatch, content, subject):
    monkeypatch.setattr("graphinf.runtime.limits.memory_left", lambda: 1e7)
    monkeypatch.delattr("graphinf.io.tables.batches._SmallColumn")
    with pytest.raises(gi.InputError, match=rf"Its {subject} need about .* of memory"):
        read(content())


def test_a_stream_of_unknown_length_is_refused_as_it_outgrows_memory(monkeypatch):
    monkeypatch.setattr("graphinf.runtime.limits.memory_left", lambda: 1e7)
    monkeypatch.setattr("graphinf.io.tables.batches._ROWS_BETWEEN_CHECKS", 1)
    with pytest.raises(gi.InputError, match=r"Its first 2,\d{3},\d{3} rows need"):
        gi.read(_many_rows())


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("1 2\n2 3\n3 4\n4 5\n5 6\n6 7\n", {}, "lines are too many"),
        ("1 2\n2 3\n3 4\n", {"directed": False}, "has 6 arcs"),
    ],
)
def test_the_limit_on_arcs_is_named(read, monkeypatch, text, options, cause):
    monkeypatch.setattr("graphinf.graph.capacity.MOST_ARCS", 5)
    with pytest.raises(gi.InputError, match=f"{cause}: a graph holds at most 5 arcs"):
        read(text, **options)
