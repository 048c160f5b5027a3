"""Parquet files and folders, and the tables of Arrow and Polars."""

import gzip

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import graphinf as gi
from graphinf.io.log_source import LogSource
from graphinf.io.logs import read_log
from tests.io.writers import into_bytes, spelt

EDGES = {"dst": ["bob", "cy"], "src": ["ann", "bob"], "weight": [2, 3]}
GRAPH = "ann>bob:2 bob>cy:3"


def test_parquet_keeps_its_types(read):
    table = pd.DataFrame(
        {"when": pd.to_datetime(["2024-01-01"] * 2), "src": [1.0, 2.0], "dst": [2, 3], "tags": [["a"], []]}
    )
    assert spelt(read(table.to_parquet())) == "1>2 2>3"
    assert (
        spelt(read(table.astype({"dst": "category"}).assign(weight=[True, False]).to_parquet())) == "1>2:1 3"
    )
    with pytest.raises(gi.InputError, match="row 2: column 'dst' names no node"):
        read(table.assign(dst=[1, None]).to_parquet())


@pytest.mark.parametrize(
    "table",
    [pa.table, pl.DataFrame, pd.DataFrame, lambda data: pl.DataFrame(data).cast({"src": pl.Categorical})],
)
def test_a_table_in_memory_is_read_as_a_file_is(table):
    nodes = table({"src": ["ann", "bob", "cy"], "age": [30, 40, 50]})
    nodes = nodes.set_index("src") if isinstance(nodes, pd.DataFrame) else nodes
    graph = gi.read(table(EDGES), nodes=nodes)
    assert (spelt(graph), graph.attributes["age"].tolist()) == (GRAPH, [30, 40, 50])
    assert spelt(gi.Graph.from_pandas(table(EDGES), "src", "dst")) == GRAPH


def test_a_lazy_table_must_be_collected():
    with pytest.raises(gi.InputError, match="collect"):
        gi.read(pl.LazyFrame(EDGES))


def test_an_arrow_file(read):
    assert spelt(read(into_bytes(pl.DataFrame(EDGES).write_ipc))) == GRAPH


def test_an_arrow_stream(read, notes):
    data = into_bytes(pl.DataFrame(EDGES).write_ipc_stream)
    assert spelt(read(data)) == GRAPH
    assert "cut short" not in notes()
    read(data[:-8])
    assert "cut short" in notes()
    with pytest.raises(gi.InputError, match="More follows"):
        read(data * 2)


def test_long_ids_stay_exact_beside_a_gap():
    graph = gi.read(pa.table({"src": [1, 2], "dst": [2**62 + 1, None]}), drop_missing=True)
    assert graph.ids.tolist() == [1, 2, 2**62 + 1]
    log = pa.table({"item": [2**62 + 1, 2**62, None], "node": [1, None, 2], "time": [1, 2, None]})
    assert read_log(LogSource(log)).items.dropna().tolist() == [2**62 + 1, 2**62]


def test_other_columns_do_not_pass_for_nested_ends(notes):
    node = pa.array([[("<id>", "1")]], pa.map_(pa.string(), pa.string()))
    plain = {"since": [1], "until": [2]}
    with pytest.raises(gi.InputError, match="'<source>' and '<target>', whose cells are maps"):
        gi.read(pa.table({"<source>": node, "<target>": node, **plain}))
    table = pa.table({"buyer": [{"id": 1}], "seller": [{"id": 2}], **plain})
    with pytest.raises(gi.InputError, match="'buyer', whose cells"):
        gi.read(table, source_column="buyer")
    gi.read(pa.table({"src": [1], "dst": [2], "tags": node}))
    assert "cannot be ends" not in notes()
    gi.read(table)
    assert "'buyer', 'seller', were left out and cannot be ends" in notes()


def test_a_column_of_lists_gives_an_edge_for_each_item():
    assert spelt(gi.read(pl.DataFrame({"source": ["a", "d"], "target": [["b", "c"], []]}))) == "a>b a>c d"


def test_sparks_folder_is_one_table(tmp_path, notes):
    for part in (0, 1):
        pd.DataFrame(EDGES).iloc[[part]].to_parquet(
            tmp_path / f"part-0000{part}-c000.snappy.parquet", index=False
        )
    for name in ("_SUCCESS", ".part-00000.crc"):
        (tmp_path / name).touch()
    assert spelt(gi.read(tmp_path)) == GRAPH
    assert "from 2 Parquet files" in notes()
    pd.DataFrame({"id": ["ann"]}).to_parquet(tmp_path / "nodes.parquet")
    with pytest.raises(gi.InputError, match="different columns"):
        gi.read(tmp_path)
    (tmp_path / "_delta_log").mkdir()
    with pytest.raises(gi.InputError, match="Delta table"):
        gi.read(tmp_path)


def test_a_partition_is_a_column(tmp_path):
    pd.DataFrame(EDGES | {"type": ["likes", "pays for"]}).to_parquet(
        tmp_path / "edges", partition_cols=["type"]
    )
    assert spelt(gi.read(tmp_path / "edges")) == GRAPH
    assert spelt(gi.read(tmp_path / "edges", relation="pays for")) == "bob>cy:3"


def test_sparks_text_parts_are_one_table_and_other_files_are_not(tmp_path):
    (tmp_path / "part-00000.csv").write_text("src,dst\na,b")
    (tmp_path / "part-00001.csv.gz").write_bytes(gzip.compress(b"src,dst\nb,c\n"))
    assert spelt(gi.read(tmp_path)) == "a>b b>c"
    (tmp_path / "other.csv").write_text("src,dst\nx,y")
    with pytest.raises(gi.InputError, match="Name a file in it"):
        gi.read(tmp_path)
    assert spelt(gi.read(tmp_path, member="other.csv")) == "x>y"
