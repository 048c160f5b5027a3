import datetime
import io
import json
import zipfile
from zoneinfo import ZoneInfo

import pytest

import graphinf as gi
from tests.io.writers import into_bytes, spelt
from tests.support.exports import ADMIN_FILES, EXPORTS, NODES, apoc_records, json_lines, write_files
from tests.support.films import CO_ACTORS


@pytest.fixture(params=[*EXPORTS, "neo4j-admin's folder", "the same, zipped"])
def films(request, tmp_path):
    def pack(file):
        with zipfile.ZipFile(file, "w") as archive:
            for name, text in ADMIN_FILES.items():
                archive.writestr(f"import/{name}", text)

    path = tmp_path / "films"
    if "folder" in request.param:
        return write_files(path, ADMIN_FILES)
    path.write_bytes(EXPORTS[request.param].encode() if request.param in EXPORTS else into_bytes(pack))
    return path


def test_labels_types_and_paths_select_a_network(films, notes):
    whole = gi.read(films)
    assert (whole.node_count, whole.edge_count, whole.to_pandas()["weight"].sum()) == (5, 6, 7.5)
    assert sorted(whole.captions.texts) == ["Ann", "Bo", "Cy", "Duet", "Trio"]
    assert "'ACTED_IN' (5)" in notes()
    people = gi.read(films, "Person", key="name")
    assert spelt(people) == "Cy>Ann:2.5 Bo"
    assert people.attributes["born"].dropna().to_dict() == {"Ann": 1950, "Bo": 1970}
    assert spelt(gi.read(films, path=CO_ACTORS, key="name")) == "Ann-Bo:2 Ann-Cy:1 Bo-Cy:1"
    both = gi.read(films, ["Person", "Movie"], "ACTED_IN", key={"Person": "name", "Movie": "title"})
    assert spelt(both).startswith("Person:Ann>Movie:Duet Person:Ann>Movie:Trio")


def test_the_flags_are_those_of_a_database(cli, tmp_path):
    (file := tmp_path / "films.jsonl").write_text(EXPORTS["APOC's JSON lines"])
    ranked = cli("rank", file, "--path", CO_ACTORS, "--key", "Person=name", "-m", "degree", "--format", "csv")
    assert ranked.out.split() == ["node,degree", "Ann,2", "Bo,2", "Cy,2"]
    assert "--where needs Neo4j" in cli("stats", file, "--label", "Person", "--where", "n.born > 1").err


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        (
            ":START_ID(User),:END_ID(Movie),:TYPE\n1,1,R\n1,2,R\n2,1,R",
            "User:1>Movie:1 User:1>Movie:2 User:2>Movie:1",
        ),
        (":START_ID(User),:END_ID(Movie)\nann,Up", "ann>Up"),
        (":START_ID(Cell),since:int,:END_ID(Cell)\n10,2001,20", "10>20"),
        ("Exported today\n\n:START_ID(A);weight:float;:END_ID(B)\n1;1,5;1", "A:1>B:1:1.5"),
        ("weight,_TYPE,_END,_START\n2,KNOWS,b,a", "a>b:2"),
        ("to:END_ID;from:START_ID;count:int\nb;a;3", "a>b:3"),
    ],
)
def test_a_file_of_relationships_is_a_network(read, text, graph):
    assert spelt(read(text)) == graph


@pytest.mark.parametrize("edges", [":START_ID(Cell),:END_ID(Cell)\n10,20", "10 20"])
def test_a_node_files_properties_have_their_declared_names_and_types(read, edges):
    nodes = "cost:int,cell:ID(Cell),zip:string,ok:boolean,tags:int[],:LABEL\n"
    nodes += '5,10,123,TRUE,"1;2",Cell\n6,20,456,no,3,Cell'
    found = read(edges, nodes=io.StringIO(nodes)).attributes.to_dict("list")
    assert found == {"cost": [5, 6], "zip": ["123", "456"], "ok": [True, False], "tags": [[1, 2], [3]]}


def test_times_and_points(read, notes):
    nodes = (
        ":ID|on:date|at:datetime{timezone:+02:00}|zoned:datetime|took:duration|place:point{crs:WGS-84}|odd:date\n"
        "1|2024-01-31|2024-01-31T10:00|2024-01-31T10:00+01:00[Europe/Oslo]|P1D|{latitude:55.6,longitude:12.9}|soon"
    )
    node = read(":START_ID,:END_ID\n1,2", nodes=io.StringIO(nodes)).attributes.loc[1]
    assert (node["on"], node["at"].isoformat()) == (datetime.date(2024, 1, 31), "2024-01-31T10:00:00+02:00")
    assert (node["zoned"].tzinfo, node["took"].days, node["place"].latitude) == (
        ZoneInfo("Europe/Oslo"),
        1,
        55.6,
    )
    assert node["odd"] == "soon"
    assert "'soon' is no date" in notes()


def test_our_own_records_are_not_part_of_an_export(read):
    records = apoc_records(NODES | {9: (["_GraphinfRun"], {"status": "running"})})
    graph = read(json_lines(records))
    assert (graph.node_count, list(graph.attributes)) == (5, ["name", "born", "title"])


def test_a_file_that_no_header_covers_is_named(tmp_path, notes):
    gi.read(write_files(tmp_path / "import", ADMIN_FILES | {"extra.csv": "1,2"}))
    assert "Left out 'extra.csv'" in notes()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"label": "Persn"}, "Did you mean 'Person'"),
        ({"label": "Movie"}, r"no edges. The file has \(:Person\)-\[:ACTED_IN\]->\(:Movie\)"),
        ({"label": "Person", "key": "born"}, "missing on 1 Person node"),
        ({"types": "ACTS_IN"}, "Did you mean 'ACTED_IN'"),
        ({"path": "(:Movie)-[:ACTED_IN]->(:Person)"}, "Hop 1 of the path.*matches nothing"),
        ({"path": "(:Person)-[*1..2]-(:Person)"}, "needs Neo4j"),
        ({"path": "(a:Person WHERE a.born > 1)--(:Person)"}, "needs Neo4j"),
        ({"weight": "strength"}, "No relationship has the property 'strength'"),
    ],
)
def test_a_selection_that_fails_says_what_the_file_has(read, options, message):
    with pytest.raises(gi.InputError, match=message):
        read(EXPORTS["APOC's CSV"], **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id:ID,name\n1,ann", "nodes and no relationships"),
        (":START_ID,:END_ID", "a header and no rows"),
        ("_id,_labels,_start,_end,_type", "a header and no rows"),
        (":START_ID,:END_ID\n1,2\n3,", "line 3: column ':END_ID' names no node"),
        ("_id,_labels,_start,_end,_type\n1,:A,,,\n1,:B,,,", "line 3: the node '1' is declared twice"),
        (json.dumps(apoc_records(ties=[(0, "X", 1, {"weight": -1})])), "has weight -1"),
    ],
)
def test_a_fault_is_named(read, text, message):
    with pytest.raises(gi.InputError, match=message):
        read(text)
