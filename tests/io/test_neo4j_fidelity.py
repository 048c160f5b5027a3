"""Neo4j's files keep their text and their structure, or are refused by name."""

import io
import json

import pytest

import graphinf as gi
from graphinf.db.load.restoring import Restore
from graphinf.io.options import FileSource
from graphinf.io.reading import read_whole
from tests.io.writers import spelt
from tests.support.exports import EXPORTS, apoc_records, json_lines

TIE = ":START_ID,:END_ID,:TYPE\n1,2,R\n"


def whole(text, nodes=None, **options):
    return read_whole(
        FileSource(io.BytesIO(text.encode()), nodes=nodes and io.BytesIO(nodes.encode()), **options)
    )


def values(table):
    """Return each column's values, with types that tell 1 from 1.0 and True."""
    return {name: list(map(repr, column.dropna().tolist())) for name, column in table.items()}


def apoc_csv(heading, *cells):
    rows = [f'"{at}",":A","{cell}",,,' for at, cell in enumerate(cells)]
    return "\n".join([f'"_id","_labels","{heading}","_start","_end","_type"', *rows, ',,,"0","1","R"'])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["+4412345", "+4467890"], ["+4412345", "+4467890"]),
        (["1.10", "1.1"], ["1.10", "1.1"]),
        (["1e5", "12"], ["1e5", "12"]),
        (["007", "8"], ["007", "8"]),
        (["9223372036854775808", "1"], ["9223372036854775808", "1"]),
        (["3.14159265358979323846", "1.5"], ["3.14159265358979323846", "1.5"]),
        (["NA", "1"], ["NA", "1"]),
        (["TRUE", "FALSE"], ["TRUE", "FALSE"]),
        ([" x ", "[1, 2]"], [" x ", "[1, 2]"]),
        (["[[1]]", "[1]"], ["[[1]]", "[1]"]),
        (["1950", "-3"], [1950, -3]),
        (["2.0", "1.0E-9"], [2.0, 1e-9]),
    ],
)
def test_apocs_text_is_a_number_only_as_java_writes_one(read, cells, expected):
    text, expected = apoc_csv("x", *cells), {"x": list(map(repr, expected))}
    assert values(whole(text).nodes) == values(read(text).attributes) == expected


def test_apoc_declares_any_number_an_int():
    text = "_id:id,_labels:label,a:int,b:int,zip,_start:id,_end:id,_type:label\n"
    text += "0,:A,2.0,9007199254740993,123,,,\n1,:A,2.5,0.5,456,,,"
    assert values(whole(text).nodes) == {
        "a": ["2.0", "2.5"],
        "b": ["9007199254740993", "0.5"],
        "zip": ["'123'", "'456'"],
    }


@pytest.mark.parametrize(
    "name", ["_id", "_labels", "_start", "_end", "_type", "_TYPE", "dc:type", "born:date"]
)
def test_a_property_may_be_named_as_a_column_of_apocs(name):
    text = f'"_id","_labels","{name}","_start","_end","_type","{name}"\n'
    graph = whole(text + '"0",":A","x",,,,\n"1",":A","y",,,,\n,,,"0","1","R","z"')
    assert (values(graph.nodes), values(graph.relationships)) == ({name: ["'x'", "'y'"]}, {name: ["'z'"]})
    assert (graph.label_names, graph.type_names, list(graph.heads)) == (["A"], ["R"], [1])


@pytest.mark.parametrize("heading", ["k:ID{id-type:string}", "k:ID"])
def test_ids_that_are_one_number_stay_two_keys(read, heading):
    nodes = io.StringIO(f"{heading},phone,:LABEL\n1.1,+4412345,V\n1.10,+4467890,V")
    graph = read(":START_ID,:END_ID\n1.1,1.10", nodes=nodes, label="V", key="k")
    assert (spelt(graph), list(graph.attributes["phone"])) == ("1.1>1.10", ["+4412345", "+4467890"])


def test_an_untyped_column_is_numbers_to_an_analysis_and_text_to_a_restore(read, notes):
    nodes = "k:ID,cost,:LABEL\n1,1.10,V\n2,2,V"
    assert list(read(TIE, nodes=io.StringIO(nodes)).attributes["cost"]) == [1.1, 2]
    assert "took '1.10' in 'cost' for a number" in notes()
    assert values(whole(TIE, nodes).nodes) == {"k": ["'1'", "'2'"], "cost": ["'1.10'", "'2'"]}
    assert "Stored as text, though like numbers: 'k', 'cost'." in notes()


def test_nan_is_a_gap_to_an_analysis(read):
    graph = read(TIE, nodes=io.StringIO("k:ID,x:double\n1,NaN\n2,1.5"))
    assert (graph.attributes["x"].dtype, values(graph.attributes)["x"]) == (float, ["1.5"])


def test_a_table_typed_by_hand_is_trimmed_aloud(notes):
    graph = whole(TIE, "k:ID, name, :LABEL\n1, Ann, V\n2, Bo, V")
    assert (values(graph.nodes)["name"], graph.label_names) == (["'Ann'", "'Bo'"], ["V"])
    assert "cells were trimmed" in notes()


def test_spaces_around_ends_and_types_make_no_nodes(notes):
    graph = whole(":START_ID,:END_ID,:TYPE\n1, 2, K", "k:ID,:LABEL\n1, P\n2, P")
    assert (list(graph.ids), graph.label_names, graph.type_names) == ([1, 2], ["P"], ["K"])
    assert notes().count("cells were trimmed") == 1


def test_spaces_around_properties_are_kept_with_one_note(notes):
    graph = whole(":START_ID,:END_ID,why\n1,2, so", "k:ID,name\n1, Al\n2, Bo")
    assert values(graph.nodes)["name"] == ["' Al'", "' Bo'"]
    assert notes().count("kept the spaces") == 1


def test_what_is_no_row_is_skipped(read):
    header = ":START_ID,:END_ID,:TYPE\n"
    assert spelt(read(f"Exported today\n{header}1,2,R\n\n,,\n# so far, so good\n{header}2,3")) == "1>2 2>3"


def test_labels_with_another_delimiter_need_its_flag(read):
    nodes = "k:ID,tags:string[],:LABEL\n1,a|b,Movie\n2,c,Movie|Sequel"
    with pytest.raises(
        gi.InputError, match=r"line 3: 'Movie\|Sequel' may be several labels.*array_delimiter"
    ):
        read(TIE, nodes=io.StringIO(nodes), label="Movie")
    graph = read(TIE, nodes=io.StringIO(nodes), label="Movie", array_delimiter="|")
    assert (spelt(graph), list(graph.attributes["tags"])) == ("1>2", [["a", "b"], ["c"]])
    assert whole(TIE, nodes, array_delimiter=";").label_names == ["Movie", "Movie|Sequel"]


@pytest.mark.parametrize(
    ("heading", "cell", "warning"),
    [
        ("x:string[]", "a|b", "were not split"),
        ("x:int[]", "1|2", "A list may need array_delimiter"),
        (":LABEL", "Movie:Sequel", "may be several labels"),
        ("x:boolean", "yes", "'x' is 'yes'"),
        ("x:point", '"{x:1,y:2,crs:wgs-84-3d}"', "is no point"),
        ("x:localtime", "10:00+01:00", "is no localtime"),
        ('"x:vector{coordinateType:float,dimensions:2}"', "1;2", "'x' holds vectors"),
    ],
)
def test_a_cell_in_doubt_is_named(notes, heading, cell, warning):
    whole(TIE, f"k:ID,{heading}\n1,{cell}\n2,")
    assert warning in notes()


@pytest.mark.parametrize(
    ("ties", "graph"),
    [
        (":START_ID,:START_ID,:END_ID,:END_ID\n1,23,12,3", "1:23>12:3"),
        (":START_ID,:START_ID,:END_ID,:END_ID\n1,2,3,4", "12>34"),
        (":START_ID:int,:END_ID:int,:TYPE\n1,2,R\n2,3,S", "1>2 3"),
        (":START_ID(A):long,:END_ID(B):long,:TYPE\n1,1,R", "A:1>B:1"),
        (":START_ID,:END_ID,:ACTION\n1,2,CREATE\n2,3,", "1>2 2>3"),
    ],
)
def test_ids_in_parts_or_with_types(read, ties, graph):
    assert spelt(read(ties, types="R" if ":TYPE" in ties else None)) == graph


def test_one_column_names_an_id_in_parts_unless_two_would_fit(read):
    assert spelt(read(":START_ID,:END_ID\n12,34", nodes=io.StringIO("a:ID,b:ID\n1,2\n3,4"))) == "12>34"
    with pytest.raises(gi.InputError, match="names the node '123' in one column"):
        read(":START_ID,:END_ID\n123,123", nodes=io.StringIO("a:ID,b:ID\n1,23\n12,3"))


def test_a_type_after_an_id_is_the_keys():
    graph = whole(TIE, "k:ID:int,:+LABEL\n1,V\n2,V")
    assert (values(graph.nodes), graph.keys) == ({"k": ["1", "2"]}, {"V": "k"})


FAILED = [{"code": "Neo.ClientError.Statement.ArithmeticError", "message": "/ by zero"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (":START_ID,:END_ID,:ACTION\n1,2,CREATE\n2,3,DELETE", "line 3: ':ACTION' is 'DELETE'"),
        (":START_ID,:END_ID,:ACTION\n1,2,U", "':ACTION' is 'U'"),
        (':START_ID,:END_ID,note,:-PROPERTY\n1,2,"a\nb",\n2,3,,since', "line 4: ':-PROPERTY' is 'since'"),
        (":ID,:-LABEL\n1,Old", "':-LABEL' is 'Old'"),
        (":START_ID,:END_ID,:TYPE,:TYPE\n1,2,R,S", ":TYPE twice"),
        (json.dumps({"results": apoc_records(), "errors": FAILED}), "query that failed.*/ by zero"),
        (json.dumps({"results": [], "errors": FAILED}), "query that failed"),
    ],
    ids=range(7),
)
def test_what_is_no_whole_graph_is_refused(read, text, message):
    with pytest.raises(gi.InputError, match=message):
        read(text)


def test_a_replys_rows_are_no_nodes(read):
    row = {"row": [{"id": 77, "labels": ["urgent"]}], "graph": {"nodes": apoc_records()}}
    assert read(json.dumps({"results": [{"data": [row]}], "errors": []})).node_count == 5


def test_two_databases_in_one_file_are_noticed(read, notes):
    read(json_lines(apoc_records() * 2))
    assert "Left out" not in notes()
    read(json_lines(apoc_records() + apoc_records({0: (["City"], {})}, [])))
    assert "Left out 1 record with the id of another that differs, first '0'" in notes()


@pytest.mark.parametrize(
    ("export", "mark"), [("APOC's JSON lines", "5bc0a971cf76aebf"), ("APOC's CSV", "a9d12e9de6f409b7")]
)
def test_a_file_keeps_the_mark_that_databases_hold_of_it(export, mark):
    assert Restore(whole(EXPORTS[export])).mark == f"restore {mark}"
