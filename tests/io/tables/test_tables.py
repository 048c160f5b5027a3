"""Edge lists and matrices as people save them."""

import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from graphinf.io.tables.delimited import DelimitedText
from tests.io.writers import spelt

CLEAN = "source,target,weight\nZoë,Ann Lee,1.5\nAnn Lee,bob,1200\n"
GRAPH = "Ann Lee>bob:1200 Zoë>Ann Lee:1.5"

SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "accents apart": CLEAN.replace("ë", "e\u0308"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "decimal commas": "source;target;weight\nZoë;Ann Lee;1,5\nAnn Lee;bob;1.200,0\n",
    "decimal commas, no header": "Zoë;Ann Lee;1,5\nAnn Lee;bob;1200,0\n",
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "stray spaces": ' source , target,weight \n Zoë ,  "Ann Lee" , 1.5\nAnn Lee,bob\u00a0,1200\n',
    "empty rows": "\n" + CLEAN.replace("1.5\n", "1.5\n\n  \n,,\n") + ",,\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "title": "Who mails whom, 2024\nExported by,me\n\n" + CLEAN,
    "title, no header": "Who mails whom\n\n" + CLEAN.partition("\n")[2],
    "no header": CLEAN.partition("\n")[2],
    "unknown names": CLEAN.replace("source,target", "mentor,student"),
    "any order and case": "WEIGHT,Note,To,From\n1.5,x,Ann Lee,Zoë\n1200,y,bob,Ann Lee\n",
    "short rows": CLEAN.replace("weight", "weight,note"),
    "cell of two lines": 'source,target,weight,text\nZoë,Ann Lee,1.5,"a\n""b"""\nAnn Lee,bob,1200,c\n',
    "pandas' index": ",source,target,weight\n0,Zoë,Ann Lee,1.5\n1,Ann Lee,bob,1200\n",
    "R's row names": '"from" "to" "weight"\n"1" "Zoë" "Ann Lee" 1.5\n"2" "Ann Lee" "bob" 1200\n',
    "quoted between blanks": 'Zoë   "Ann Lee"\t1.5\n  "Ann Lee" bob 1200  # a remark\n',
    "two files joined": "source,target,weight\nZoë,Ann Lee,1.5\n\ufeffsource,target,weight\nAnn Lee,bob,1200\n",
    "comments": "# one\n% two\n" + CLEAN + "# three, and more\n",
    "matrix": ",Zoë,Ann Lee,bob\nZoë,0,1.5,\nAnn Lee,0,0,1200\nbob,0,0,0\n",
    "matrix in another order": "Title\n\nname;BOB;ZOË;ANN LEE\nZoë;0;0;1,5\nAnn Lee;1200;0;0\nbob;0;0;0\n",
    "matrix with a trailing separator": ",Zoë,Ann Lee,bob,\nZoë,0,1.5,0,\nAnn Lee,0,0,1200,\nbob,0,0,0,\n",
    "Markdown": "| from | to | weight |\n|:---|---|--:|\n| Zoë | Ann Lee | 1.5 |\n| Ann Lee | bob | 1200 |\n",
    "Neo4j import": ":START_ID,weight:float,:END_ID\nZoë,1.5,Ann Lee\nAnn Lee,1200,bob\n",
    "a unit in the header": CLEAN.replace("weight", "Weight (kg)"),
    "matrix from R": '"Zoë" "Ann.Lee" "bob"\n"Zoë" 0 1.5 0\n"Ann Lee" 0 0 1200\n"bob" 0 0 0\n',
    "matrix with headings only": "Zoë,Ann Lee,bob\n0,1.5,0\n0,0,1200\n0,0,0\n",
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_table_reads_as_its_clean_copy(read, content):
    assert spelt(read(content)) == GRAPH


@pytest.mark.parametrize(
    ("text", "graph", "said"),
    [
        ("ann bob 2\nbob cy 1", "ann>bob:2 bob>cy:1", "3 nodes, 2 edges, directed, weighted"),
        ("ann bob 0,5\nbob cy 1,5", "ann>bob:0.5 bob>cy:1.5", "weights from column 3"),
        ("1 2\n2 1\n3 3", "1-2 3", "every arc has an equal mirror.*dropped 1 self loop"),
        ("1 2 1\n1 2 2\n2 3 0", "1>2:3 3", "1 edge of weight 0; merged 1 repeated edge"),
        ("NA,null\n007,7\nnan,None", "007>7 NA>null nan>None", "6 nodes"),
        ("#go,#rust\n#rust,#c", "#go>#rust #rust>#c", ""),
        ("tag,user\n#go,1\nc,2\n#c,3", "#c>3 #go>1 c>2", ""),
        ("1 2\n#2 3\n3 4", "1>2 3>4", "skipped 1 comment among the rows, from line 2"),
        ("start a\na end\nstart end", "a>end start>a start>end", ""),
        ("1 2\t3\n2 5\t4", "1>2:3 2>5:4", ""),
        ("a,b\n1,2.0\n2,10.0", "1>2 2>10", "from column 'a' to 'b'"),
        ("1.000000000000000000e+00 1.000000000000000000e+01", "1>10", ""),
        ("1.0,1.1\n1.1,2.0", "1.0>1.1 1.1>2.0", ""),
        ("node1,node2\nann,bob", "ann>bob", ""),
        ("V1,V2\nann,bob", "ann>bob", "from column 'V1' to 'V2'"),
        ("V1,V2\nV3,V4", "V1>V2 V3>V4", ""),
        ("0,1\nann,bob", "ann>bob", "from column '0' to '1'"),
        (",0,1\n0,5,6\n1,6,7\n2,7,5", "5>6 6>7 7>5", ""),
        ("name,friend\nann,bob", "ann>bob", "from column 'name' to 'friend'"),
        ("head,relation,tail\nann,knows,bob", "ann>bob", "from column 'head' to 'tail'"),
        ("subject,predicate,object\nann,knows,bob", "ann>bob", "ignored column 'predicate'"),
        ("ann,1,2\nbob,2,1", "ann>1:2 bob>2:1", "weights from column 3"),
        ("1,tea,2\n2,jam,1", "1>tea:2 2>jam:1", "weights from column 3"),
        ("1 2 1700000000\n2 3 1700000500", "1>2 2>3", r"ignored column 3 \(timestamps"),
        ("1 2 1999\n2 3 2004", "1>2 2>3", r"ignored column 3 \(years"),
        ("1 2 5 1700000000\n2 3 6 1700000500", "1>2:5 2>3:6", "ignored column 4"),
        ("from,to,kind\n1,2,7", "1>2", "ignored column 'kind'"),
        ("from,to,count\n1,2,7", "1>2:7", "weights from column 'count'"),
        ("# FromNodeId ToNodeId Sign\n1 2 -1", "1>2", "ignored column 'Sign'"),
        ("# Directed graph\n1 2\n2 1", "1-2", "mirror"),
        ("# Undirected graph: x\n# Nodes: 3 Edges: 9\n1 2", "1-2", "declares 9 edges.*cut short"),
        ("4 2\n0 1\n1 3", "0>1 1>3", "first line, '4 2', for counts"),
        ("3 2\n1 2 5\n2 3 6", "1>2:5 2>3:6", "for counts"),
        ("3\n1 2\n2 3", "1>2 2>3", "for counts"),
        ("1 2\n2 3\n3 1", "1>2 2>3 3>1", ""),
        ("5 6\n1 2\n2 3\n3 4", "1>2 2>3 3>4 5>6", ""),
        ("% sym unweighted\n% 1 3 3\n1 2 1 99", "1-2 3", ""),
        ("% asym posweighted\n1 2 3\n2 1 3", "1>2:3 2>1:3", ""),
        ("% bip unweighted\n1 1\n2 1", "c1-r1 c1-r2", "two-mode"),
        ("Source,Target,Type\na,b,Undirected", "a-b", ""),
        ("from,to,directed\na,b,false\nb,c,FALSE", "a-b b-c", ""),
        (r'"Ann \"Ace\" Lee",bo', 'Ann "Ace" Lee>bo', "as a quote"),
        (r'"5\" disk" "a\\b\""', '5" disk>a\\b"', "as a quote"),
        (r'"C:\dir\","say \""hi"""', 'C:\\dir\\>say \\"hi"', ""),
        ('5" disk\ta\\"b', '5" disk>a\\"b', ""),
        (
            "Source,Target,Type\na,b,Undirected\nb,c,Directed",
            "a>b b>a b>c",
            "two arcs of each of 1 undirected",
        ),
        ("1 2 {'weight': 2, 'kind': 'x'}\n2 3 {}", "1>2:2 2>3:1", "weight 1 to 1 edge"),
        ("0 1 1\n1 0 0\n1 0 0", "0-1 0-2", "adjacency matrix"),
        (",1,2\n1,0,1\n2,1,0", "1-2", "adjacency matrix"),
        (",ball,tea\nann,1,0\nbob,x,1", "ann-ball ball-bob bob-tea", "two-mode"),
    ],
)
def test_what_is_understood_is_said(read, notes, text, graph, said):
    assert spelt(read(text)) == graph
    assert re.search(said, notes())


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("mentor,student\nann,bob\nbob,cy\ncy,ann", "If it names the columns, say header=True"),
        ("Pupil,Choice 1\nann,bob\nbob,cy\ncy,ann", "If it names the columns, say header=True"),
        ("ann: bob\nbob: ann", "'ann' and 'ann:' look alike"),
        ("ann,bob\nBob,ann", "'Bob' and 'bob' look alike"),
        ("1 2\n2 3\n3 1e+05", "integers, but '1e+05' is not"),
        ("ann,bob\n#REF!,ann", "spreadsheet's error value"),
        ("ann,bo\nbo,NA\ndi,NA\nNULL,NA", "In 3 rows an end is 'NA', 'NULL', which"),
        ("".join(f"{row % 4} {row % 3} {row % 10 + 1}\n" for row in range(20)), "keeps rising, as times do"),
        ("1.0,2.0\n2.0,3.0", "written as floats"),
        ("ann nan {}\nbo nan {}", "'nan' looks like a placeholder"),
        ("# c\n1 2\n\n3\n4 5\n6", "Line 4: '3' stands alone, and was read as a node and no edge (2 such"),
        ('"Ann "Ace" Lee",bo\nbo,cy', "cut at a quote"),
        ("ann,bob\n1.2E+17,ann", "rounded"),
        ("ann,Zoë".encode("cp1252"), "'Zoë'. If that is wrong, name the code page with encoding="),
    ],
)
def test_doubts_are_warnings_that_quiet_keeps(read, caplog, text, warning):
    read(text)
    assert any(warning in each.getMessage() for each in caplog.records if each.levelname == "WARNING")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# c\n1 2 7\n\n3 4\n4 5 8", "line 4: '3 4' has 2 fields"),
        ("1 2\n2 3\n3 4 5", "line 3: .* 3 fields"),
        ("# c\n\na b 1\n# d\nb c -2", "line 5: The edge b → c has weight -2.*unweighted=True"),
        ("a b 1\nb c heavy\nc d 2", "line 2: .*'heavy', which is not a number"),
        ("a b 1\nb c inf", "line 2: .*finite"),
        ("source,target,weight\na,b,1\n,,\nb,c,", "line 4: The edge b → c has no weight"),
        ("source,target,weight\na,b,1\nb,,2", "line 3: column 'target' names no node"),
        ('source,target\na,b\n"b,c\nc,d', "line 3: a quote opens"),
        ('from\tto\ttext\na\tb\t"hi\nb\tc\tsay "x" now\n', "line 2: a quote opens"),
        ("source,target\n1,2,5\n2,3,6", "line 2: .* 3 fields"),
        ("source,target,weight,Weight\na,b,1,2", "Two columns are called 'weight'"),
        ("target,weight\na,1", "source_column="),
        ("ann\nbob", "separator="),
        (",a,b\na,0,-1\nb,1,0", "line 2: The edge a → b has weight -1"),
        (",a,b,c\na,0,1,0\nb,1,0,0\nd,0,0,0", "'c' on one side only"),
        ("% asym dynamic\n1 2 +1 5", "add and remove"),
        ("", "empty"),
        ("# nothing", "no rows"),
        ("source,target", "no nodes"),
        (b"1 2\n\x00\x01\x02" + bytes(range(32, 127)), "line 2 is not text"),
        ("é,è\nà,ù\n".encode() + b"\xe9,a", "line 3 is not valid utf-8"),
        ("<!DOCTYPE html><html>Not found</html>", "web page"),
        ("1 Ann\n2 Bob\n#\n1 2\n", "TGF"),
        ("(1, 2)\n(2, 3)", "stand in brackets"),
        ("a,b,c,d,\n0,1,2,0,a\n3,0,0,1,b\n1,2,0,0,c\n0,5,1,0,d", "square of numbers"),
        ("digraph {\na -> b\n}", "DOT"),
    ],
)
def test_a_fault_is_named(read, text, message):
    with pytest.raises(gi.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "flag", "options", "graph"),
    [
        ("3 2\n1 2\n2 3", "header=False", {"header": False}, "1>2 2>3 3>2"),
        ("3 2\n1 2\n2 3", "header=True", {"header": True}, "1>2 2>3"),
        ("a\tb\t1,200", "decimal=", {"decimal": "."}, "a>b:1200"),
        ("a;b;1.200", "decimal=", {"decimal": "."}, "a>b:1.2"),
        ("a,b,1.200\nb,c,3", "decimal=", {"decimal": ","}, "a>b:1200 b>c:3"),
        ("a;b,c\nd;e,f", "separator=", {"separator": ";"}, "a>b,c d>e,f"),
        ("a likes b\nb likes c", "target_column=", {"source_column": 1, "target_column": 3}, "a>b b>c"),
        ("a,knows,b\nb,knows,c", "Columns 1 and 3", {"source_column": 1, "target_column": 3}, "a>b b>c"),
        ("1 -> 2\n2 -> 3", "Columns 1 and 3", {"target_column": 3}, "1>2 2>3"),
        ("e1,a,b\ne2,b,c", "Columns 2 and 3", {"source_column": 2, "target_column": 3}, "a>b b>c"),
        ("2024-01-31,1,2", "Columns 2 and 3", {"source_column": 2, "target_column": 3}, "1>2"),
        (
            "1700000000 1 2\n1700000020 2 3",
            "Columns 2 and 3",
            {"source_column": 2, "target_column": 3},
            "1>2 2>3",
        ),
        ("0.5,a,b", "source_column=", {"source_column": 2, "target_column": "3"}, "a>b:0.5"),
        ("a b -1", "unweighted=True", {"unweighted": True}, "a>b"),
    ],
)
def test_a_refusal_names_the_flag_that_settles_it(read, text, flag, options, graph):
    with pytest.raises(gi.InputError, match=flag):
        read(text)
    assert spelt(read(text, **options)) == graph


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("1 2\n2 3 4", "1>2 2>3"),
        ("1 2\n2 3 4\n3 4 5", "1>2 2>3 3>4"),
        ("5 6\n1 2\n2 3 4", "1>2 2>3 5>6"),
        ("3 2\n1 2 5\n2 3 6", "1>2:5 2>3:6"),
    ],
)
def test_named_ends_let_rows_differ_in_length_from_the_first_line(read, text, graph):
    assert spelt(read(text, source_column=1, target_column=2)) == graph


def test_ids_are_integers_again_once_placeholders_are_dropped(read, notes):
    graph = read("from,to\n1,2\n3,\\N\nNULL,4\nnan,None", drop_missing=True)
    assert (graph.ids.tolist(), graph.edge_count) == ([1, 2, 3, 4], 1)
    assert "dropped 3 rows with a missing end" in notes()
    assert spelt(read("from,to\nZA,NA\nBW,", drop_missing=True, trust_ids=True)) == "ZA>NA BW"


def test_options_override_guesses(read):
    assert spelt(read("x,y,n,m\na,b,1,2", source_column="Y", target_column="x", weight_column="m")) == "b>a:2"
    assert spelt(read("Аня,Боря".encode("cp1251"), encoding="cp1251")) == "Аня>Боря"
    assert spelt(read("1 2 1999", weight_column=3)) == "1>2:1999"
    assert spelt(read("0 1 1\n1 0 1\n1 1 0", file_format="edgelist")) == "0-1:1"
    assert spelt(read("1 2\n1 2\n5 6\n6 7", repeats="sum", directed=False)) == "1-2:2 5-6:1 6-7:1"
    assert spelt(read("1 2\n5 6\n6 7", largest_component=True)) == "5>6 6>7"
    with pytest.raises(gi.InputError, match="Did you mean 'count'"):
        read("from,to,count\n1,2,3", weight_column="cuont")


@pytest.mark.parametrize(
    ("odd", "integers"),
    [
        ("-3", True),
        ("0", True),
        (2**63 - 1, True),
        (2**63, False),
        ("+3", False),
        ("-0", False),
        ("0x1F", False),
        ("03", False),
    ],
)
def test_ids_are_integers_only_if_all_are_plain(read, odd, integers):
    ids = read("1 2\n" * 300 + f"2 {odd}\n").ids
    assert (ids.dtype.kind == "i") == integers
    assert str(odd) in set(map(str, ids))


@given(
    st.lists(
        st.lists(
            st.sampled_from(
                [
                    "a",
                    "7",
                    "",
                    " ",
                    " b",
                    '"c d"',
                    '"',
                    "#e",
                    "# f",
                    "é",
                    "\t",
                    '"g""h"',
                    '"i\nj"',
                    'k"l',
                    ' "m"',
                ]
            ),
            min_size=2,
            max_size=2,
        )
    ),
    st.sampled_from([",", "\t", " "]),
)
def test_the_fast_path_agrees_with_the_thorough_one(rows, separator):
    text = "".join(separator.join(row) + "\n" for row in [["x", "y"], *rows[:3]])
    sheet = DelimitedText(text.encode(), separator)
    fast = sheet._arrow_columns(text.encode(), 2)
    if fast is not None:
        assert [list(row) for row in zip(*(each.to_pylist() for each in fast), strict=True)] == [
            row.cells for row in sheet.rows()
        ]


@pytest.mark.parametrize("cell", ['"say ""hi"""', '"two\nlines"', '5" disk', "#tag"])
def test_an_odd_cell_in_another_column_does_not_cost_the_fast_path(cell):
    text = f"a\tb\t{cell}\nb\tc\tplain\n".encode()
    assert DelimitedText(text, "\t")._arrow_columns(text, 3)[1].to_pylist() == ["b", "c"]


def test_standard_input_and_open_files(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"a;b;2\n")))
    outcome = cli(
        "rank",
        "-",
        "-m",
        "ltr",
        "--format",
        "csv",
        "--source-column",
        "2",
        "--target-column",
        "1",
        "--weight-column",
        "3",
    )
    assert outcome.out == "node,ltr\na,1.0\nb,1.0\n"
    assert "Read standard input: 2 nodes, 1 edge, directed, weighted" in outcome.err
    assert spelt(gi.read(io.StringIO("a b"))) == "a>b"


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    (tmp_path / "edges.csv").touch()
    with pytest.raises(gi.InputError, match=r"Did you mean 'edges\.csv'"):
        gi.read(tmp_path / "edgs.csv")
    with pytest.raises(gi.InputError, match="Did you mean 'higgs'"):
        gi.read("higs")
    with pytest.raises(gi.InputError, match="folder"):
        gi.read(tmp_path)
