"""Times on edges, from each kind of file."""

import io
import json

import networkx as nx
import pandas as pd
import pytest

import graphinf as gi
from graphinf import InputError
from graphinf.times import dates
from tests.support.contacts import WORKED, contacts_of, weights_of

MOMENTS = [("ann", "bo", 1709371800), ("bo", "cy", 1711963800)]
TABLE = pd.DataFrame(WORKED, columns=["source", "target", "at"])


def read(text, **options):
    return gi.read(io.StringIO(text), **options)


@pytest.mark.parametrize(
    "times",
    [
        "2024-03-02 09:30|2024-04-01 09:30",
        "2024-03-02T09:30:00Z|2024-04-01T11:30:00+02:00",
        "2024-03-02T09:30:00.000000000Z|2024-04-01T09:30:00.000000000Z",
        "2024/03/02 09:30|2024/04/01 09:30",
        "2 Mar 2024 04:30 EST|1 Apr 2024 05:30 EDT",
        "1709371800|1711963800",
        "1709371800000|1711963800000",
        "1709371800.0|1711963800.0",
        "45353.3958333333|45383.3958333333",
        "202403020930|202404010930",
    ],
)
def test_dates_as_people_save_them_give_one_answer(times):
    one, other = times.split("|")
    assert contacts_of(read(f"from,to,sent\nann,bo,{one}\nbo,cy,{other}\n", edge_time="Sent")) == MOMENTS


def test_a_clock_takes_its_date_from_the_column_beside_it(notes):
    text = "from,to,date,time\nann,bo,2024-03-02,09:30\nbo,cy,2024-04-01,9:30 AM\n"
    assert contacts_of(read(text, edge_time="time")) == MOMENTS
    read(text, edge_time="date")
    assert "without 'time', which may be a part of it. If it is, say edge_time=" in notes()


def test_day_and_month_are_never_guessed():
    text = "from,to,sent\nann,bo,02/03/2024 09:30\nbo,cy,01/04/2024 09:30\n"
    with pytest.raises(InputError, match=r'can be read in two ways.*edge_time_format="%d/%m/%Y"'):
        read(text, edge_time="sent")
    assert contacts_of(read(text, edge_time="sent", edge_time_format="%d/%m/%Y")) == MOMENTS
    assert read(text, edge_time="sent", edge_time_format="%d/%m/%Y", since="01/04/2024").edge_count == 1


@pytest.mark.parametrize("gap", ["", "NA"])
@pytest.mark.parametrize("time", ["7", "2024-03-02"])
def test_a_missing_time_is_refused_by_its_line_or_dropped_on_request(gap, time, notes):
    text = f"from,to,sent\nann,bo,{time}\nbo,cy,{gap}\n"
    with pytest.raises(InputError, match=r"line 3: the time is missing from 'sent'.*drop_missing=True"):
        read(text, edge_time="sent")
    graph = read(text, edge_time="sent", drop_missing=True)
    assert (graph.node_count, graph.edge_count) == (3, 1)
    assert "dropped 1 edge with a missing time" in notes()


def test_by_number_first_or_last_and_never_as_the_weight():
    assert contacts_of(read("".join(f"{t} {u} {v}\n" for u, v, t in WORKED), edge_time=1)) == sorted(WORKED)
    graph = read("".join(f"{u} {v} {t} 2\n" for u, v, t in WORKED), edge_time="3", until=4)
    assert weights_of(graph) == {("a", "b"): 4, ("b", "c"): 2, ("c", "d"): 2}
    with pytest.raises(InputError, match="must be different columns"):
        read(TABLE.to_csv(index=False), edge_time="at", weight_column="at")


def test_times_stay_with_their_rows_through_relations_and_lists():
    text = "source,target,type,at\na,b;c,mail,1\nb,c,call,oops\nc,d,mail,3\n"
    graph = read(text, edge_time="at", relation="mail", list_separator=";")
    assert contacts_of(graph) == [("a", "b", 1), ("a", "c", 1), ("c", "d", 3)]


def test_without_weights_each_contact_counts_one_before_it_fades():
    graph = read("source,target,weight,at\na,b,9,0\nb,c,9,1\n", edge_time="at", half_life=1, unweighted=True)
    assert weights_of(graph) == {("a", "b"): 0.5, ("b", "c"): 1}


def _network():
    return nx.from_pandas_edgelist(TABLE, edge_attr="at", create_using=nx.MultiDiGraph)


WRITERS = {
    "csv": lambda path: TABLE.to_csv(path, index=False),
    "parquet": TABLE.to_parquet,
    "xlsx": lambda path: TABLE.to_excel(path, index=False),
    "json": lambda path: TABLE.to_json(path, orient="records"),
    "links.json": lambda path: path.write_text(json.dumps(nx.node_link_data(_network(), edges="links"))),
    "graphml": lambda path: nx.write_graphml(_network(), path),
    "gml": lambda path: nx.write_gml(_network(), path),
    "gexf": lambda path: nx.write_gexf(_network(), path),
    "neo4j.csv": lambda path: TABLE.set_axis([":START_ID", ":END_ID", "at:int"], axis=1).to_csv(
        path, index=False
    ),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_every_format_with_named_values(suffix, tmp_path, notes):
    WRITERS[suffix](path := tmp_path / f"edges.{suffix}")
    gi.read(path)
    assert 'edge_time="at"' in notes()
    graph = gi.read(path, edge_time="at", since=2)
    assert (contacts_of(graph), graph.weighted) == (sorted(WORKED[2:]), False)
    with pytest.raises(InputError, match="'ta'"):
        gi.read(path, edge_time="ta")


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("from,to,opened\na,b,2024-03-02\nb,c,2024-03-01\n", 'edge_time="opened"'),
        ("from,to,opened\na,b,2024-03-02T09:00\nb,c,2024-03-01T10:00\n", 'edge_time="opened"'),
        ("1 2 1082040961\n2 3 1082040000\n", "edge_time=3"),
        ("1 2 0\n2 3 40\n3 1 50\n1 3 70\n", "edge_time=3"),
    ],
)
def test_a_column_that_looks_like_times_gets_a_note(text, flag, notes):
    read(text)
    assert flag in notes()


def test_other_columns_get_none(notes):
    read("from,to,weight,rating,note\na,b,2000,3,x\nb,c,2001,4,y\n")
    assert "edge_time" not in notes()


def test_what_has_no_times_says_so():
    with pytest.raises(InputError, match="no times, so since"):
        gi.read("lesmis", since=3)
    with pytest.raises(InputError, match="no named values"):
        read('*Vertices 2\n1 "a"\n2 "b"\n*Arcs\n1 2\n', edge_time="at")


GEXF = """<gexf version="1.3"><graph mode="dynamic" defaultedgetype="directed" timeformat="double">
<attributes class="edge" mode="dynamic"><attribute id="weight" title="Weight" type="double"/></attributes>
<nodes><node id="a"/><node id="b"/><node id="c"/><node id="d"/></nodes>
<edges>
<edge source="a" target="b" start="1" end="4"/>
<edge source="a" target="c" timestamps="&lt;[2.0, 7]&gt;"/>
<edge source="a" target="d" intervals="&lt;[3, 4]; [8, 9]&gt;"/>
<edge source="b" target="c" type="undirected"><spells><spell start="5" end="6"/><spell timestamp="9"/></spells>
<attvalues><attvalue for="weight" value="2" start="5"/><attvalue for="weight" value="3" timestamp="9"/></attvalues>
</edge>{}
</edges></graph></gexf>"""


def test_each_spell_of_a_dynamic_gexf_is_a_contact(notes):
    assert read(GEXF.format("")).timeline is None
    assert 'edge_time="start"' in notes()
    graph = read(GEXF.format(""), edge_time="start", since=2, until=9)
    assert [time for *_, time in contacts_of(graph)] == [2, 7, 3, 8, 5, 5]
    assert weights_of(graph) == {("a", "c"): 2, ("a", "d"): 2, ("b", "c"): 2, ("c", "b"): 2}
    timeless = GEXF.format('<edge source="c" target="d"/>')
    with pytest.raises(InputError, match="line 10: the time is missing"):
        read(timeless, edge_time="timestamp")
    assert read(timeless, edge_time="start", drop_missing=True).edge_count == 5


def test_one_flag_gives_the_unit_of_edges_and_of_a_log(cli, tmp_path):
    (edges := tmp_path / "edges.csv").write_text(
        "source,target,at\n" + "".join(f"0,{k},{k}\n" for k in range(1, 9))
    )
    rows = (f"{item},{node},{1000 * item + 10 * node}\n" for item in range(9) for node in (0, 1 + item % 8))
    (log := tmp_path / "log.csv").write_text("item,node,time\n" + "".join(rows))
    timed = ["--edge-time", "at", "--half-life", "1m", "--time-unit", "s"]
    assert cli("fit", edges, "--log", log, "--window", "1h", *timed).code == 0
    assert cli("evaluate", edges, "--runs", 10, "-m", "pagerank", *timed).code == 0
    assert "Name one log" in cli("evaluate", edges, "--time-unit", "s").err


@pytest.mark.parametrize(
    "odd", ["13/01/2024 9:05:07 PM", "2024-01-13 21:05", "13/01/2024", "13/01/2024 21:05 CET"]
)
def test_a_long_column_of_days_and_clocks_is_read_as_a_short_one(odd, monkeypatch):
    times = [f"{1 + k % 12}/{1 + k % 7}/2024 {k % 24}:{k % 60:02}" for k in range(250)] + [
        odd,
        "14/1/2024 0:00",
    ]
    text = "from,to,at\n" + "".join(f"a,b,{each}\n" for each in times)
    short = read(text, edge_time="at").contacts.times
    monkeypatch.setattr(dates, "_ROWS_AT_ONCE", 100)
    assert read(text, edge_time="at").contacts.times.tolist() == short.tolist()
    with pytest.raises(InputError, match="line 254: '14/1/2024 25:00' is no time"):
        read(text + "a,b,14/1/2024 25:00\n", edge_time="at")
