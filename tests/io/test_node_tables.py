import io

import pandas as pd
import pyarrow as pa
import pytest

import graphinf as gi
from graphinf.io.reading import read_ids
from tests.io.writers import spelt, workbook

EDGES = "1 2\n2 10"
TABLES = {
    "clean": "id,threshold,zip\n1,0.5,007\n2,2,010\n10,3,\n",
    "German": "Users\n\nZip;Id;threshold\n007;1;0,5\n010;2;2\n;10;3\n".replace("Zip", "zip").encode("utf-16"),
    "key by content": "threshold,person,zip\n0.5,1,007\n2,2,010\n3,10\n",
    "workbook": workbook(
        edges=[["from", "to"], [1, 2]],
        nodes=[["node", "threshold", "zip"], [1, 0.5, "007"], [2, 2, "010"], [10, 3]],
    ),
    "parquet": pd.DataFrame(
        {"id": [1, 2, 10], "threshold": [0.5, 2, 3], "zip": ["007", "010", None]}
    ).to_parquet(),
}


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_attributes_arrive_typed(read, table):
    attributes = read(EDGES, nodes=stream(table)).attributes
    assert attributes["threshold"].to_dict() == {1: 0.5, 2: 2, 10: 3}
    assert attributes["zip"].dropna().to_dict() == {1: "007", 2: "010"}


def test_attributes_reach_measures(cli, tmp_path):
    (tmp_path / "edges").write_text("a b\nb c\n")
    (tmp_path / "nodes").write_text("name,need\na,1\nb,1\nc,2\n")
    outcome = cli(
        "rank",
        tmp_path / "edges",
        "--nodes",
        tmp_path / "nodes",
        "-m",
        "ltr:threshold=need",
        "--format",
        "csv",
    )
    assert pd.read_csv(io.StringIO(outcome.out), index_col=0).iloc[:, 0]["a"] == pytest.approx(2 / 3)


def test_further_rows_are_isolated_nodes_and_gaps_are_said(read, notes):
    graph = read(EDGES, nodes=stream("id,age,staff\n1,30,TRUE\n5,NA,false\n"))
    assert (spelt(graph), graph.ids.dtype.kind) == ("1>2 2>10 5", "i")
    assert list(map(str, graph.attributes.dtypes)) == ["Int64", "boolean"]
    assert "adds 1 isolated node, first '5'; the node table lacks 2 nodes" in notes()
    assert spelt(read(EDGES, nodes=pd.DataFrame({"age": [1, 2]}, index=["1", "ann"]))) == "1>2 2>10 ann"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,x\n1,1\n1,2", "line 3: the node '1' has a second row"),
        ("id,x\nann,a", "None of its ids is a node"),
        ("1,5\n2,6", "no header"),
        ("name,team,kids\nann,red,2\nbo,blue,0\ncy,blue,1", "Column 'kids' holds 2 of the network's 3 ids"),
        ("id,x,x\n1,2,3", "Two columns are called 'x'"),
    ],
)
def test_a_faulty_table_is_refused(read, table, message):
    with pytest.raises(gi.InputError, match=message):
        read(EDGES, nodes=stream(table))


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee\r\n\r\n007\r\n",
        "# seeds\nnode\nAnn Lee\n007",
        "Ann Lee,0.5\n007,0.2",
        "rank,node\n1,Ann Lee\n2,007",
    ],
)
def test_ids_come_from_lines_or_a_column(text):
    assert read_ids(stream(text)) == ["Ann Lee", "007"]


def test_a_bad_cell_among_numbers_is_named(read, caplog):
    costs = read(EDGES, nodes=stream("id,cost,age\n1,2.5,30\n2,#DIV/0!,4o\n10,3,50")).attributes
    assert costs["cost"].dropna().to_dict() == {1: 2.5, 10: 3}
    assert costs["age"].tolist() == ["30", "4o", "50"]
    first, second = (each.getMessage() for each in caplog.records if each.levelname == "WARNING")
    assert first.startswith("Line 3: 'cost' is '#DIV/0!'")
    assert second.startswith("Line 3: 'age' is '4o'")


@pytest.mark.parametrize(
    ("table", "doubted"),
    [
        ("person,age\n1,30\n2,40", False),
        ("name,staff_id\nann,1\nbo,2", False),
        ("name,kids\nann,1\nbo,2", True),
        ("name,team_id\nann,1\nbo,7", True),
    ],
)
def test_ids_in_an_unlikely_column_are_doubted(read, notes, table, doubted):
    read(EDGES, nodes=stream(table))
    assert ("ids are taken from column" in notes()) == doubted


def test_typed_columns_with_gaps_stay_exact(read):
    table = pa.table({"n": [2**62 + 1, None, 2], "id": [1.0, 2.0, 10.0], "staff": [True, None, False]})
    attributes = read(EDGES, nodes=table).attributes
    assert attributes["n"].dropna().to_dict() == {1: 2**62 + 1, 10: 2}
    assert list(map(str, attributes.dtypes)) == ["Int64", "boolean"]


def test_a_total_row_is_doubted(read, notes):
    read("a b", nodes=stream("id,cost\na,1\nb,2\nTotal,3"))
    assert "If it is a total, delete it" in notes()


@pytest.mark.parametrize("encodings", [("utf-8", "cp1251"), ("cp1251", "utf-8"), ("utf-16", "cp1251")])
def test_the_encoding_flag_spares_the_file_that_is_unicode(read, encodings):
    edges, nodes = map(str.encode, ["Анна,Борис", "id,age\nАнна,30\nБорис,40"], encodings)
    graph = read(edges, nodes=stream(nodes), encoding="cp1251")
    assert graph.attributes["age"].to_dict() == {"Анна": 30, "Борис": 40}


def test_ids_may_be_in_a_code_page():
    assert read_ids(stream("Анна\nБорис".encode("cp1251")), "cp1251") == ["Анна", "Борис"]


def test_several_node_tables_are_joined_and_must_agree(tmp_path):
    texts = {
        "edges": "source,target\na,b\n",
        "costs": "id,name,cost\na,Ann,2\nc,Cy,3\n",
        "teams": "id,name,team\na,Ann,red\nb,Bo,blue\n",
        "other": "id,cost\na,5\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    graph = gi.read(tmp_path / "edges", nodes=[tmp_path / "costs", tmp_path / "teams"])
    assert graph.attributes["name"].to_dict() == {"a": "Ann", "b": "Bo", "c": "Cy"}
    assert (graph.attributes["cost"]["c"], graph.attributes["team"]["b"]) == (3, "blue")
    with pytest.raises(
        gi.InputError, match="other: It gives node a the 'cost' 5, and an earlier node table 2"
    ):
        gi.read(tmp_path / "edges", nodes=[tmp_path / "costs", tmp_path / "other"])


@pytest.mark.parametrize("with_nodes", [False, True])
def test_reading_a_graphs_edges_warns_of_its_isolated_nodes_unless_a_node_table_has_them(notes, with_nodes):
    nodes = pd.DataFrame({"id": ["a", "b", "c"]})
    edges = gi.read(pd.DataFrame({"source": ["a"], "target": ["b"]}), nodes=nodes).to_pandas()
    gi.read(edges, nodes=nodes if with_nodes else None)
    assert ("also has 1 isolated node" in notes()) != with_nodes
