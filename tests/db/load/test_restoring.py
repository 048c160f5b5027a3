import datetime
import io
import json
import random

import pytest

import graphinf as gi
from tests.db.load.support import assert_unfinished, before_step, everything
from tests.support.exports import ADMIN_FILES, EXPORTS, NODES, TIES, apoc_records, json_lines, write_files
from tests.support.films import CO_ACTORS

FILMS = EXPORTS["APOC's JSON lines"]
SELECTIONS = [
    {"label": "P", "types": "X", "weight": "n"},
    {"label": ["P", "M"], "type_weights": {"X": 0.5}},
    {"path": "(:P)--(:P)"},
    {"path": "(:P)-[:X]->(:M)<-[:X]-(:P)", "path_weight": "newman"},
    {"path": "(:P)-[:X|Y]->()<-[:X]-(:M)", "type_weights": {"Y": 3}},
    {"path": "(:P)--()--()--(:P)", "skip_hubs": 11},
    {"path": "(:P)-[{n: 2}]->(:M|P)<-[:Y]-(:P&M)"},
]


def contents(server):
    """Return the nodes and relationships that are not graphinf's records, without its mark."""

    def plain(properties):
        return {name: value for name, value in properties.items() if name != "_graphinf_load"}

    nodes, ties, _ = everything(server)
    nodes = {n["id"]: (sorted(n["labels(n)"]), plain(n["properties(n)"])) for n in nodes}
    ties = [(nodes[r["id(a)"]], r["type(r)"], nodes[r["id(b)"]], plain(r["properties(r)"])) for r in ties]
    return [each for each in nodes.values() if not "".join(each[0]).startswith("_Graphinf")], ties


def assert_restored(server, nodes=NODES, ties=TIES):
    def in_any_order(items):
        return sorted(json.dumps(each, sort_keys=True) for each in items)

    expected = nodes.values(), [(nodes[u], kind, nodes[v], has) for u, kind, v, has in ties]
    assert list(map(in_any_order, contents(server))) == list(map(in_any_order, expected))


def test_a_file_and_its_restored_copy_give_the_same_networks(neo4j):
    rng = random.Random(1)
    nodes = {id: (["M"] * (id > 4) + ["P"] * (id < 8), {"id": 100 - id}) for id in range(12)}
    nodes[12] = [], {"odd `name`": [1.5, 2.5], "id": "text"}
    ties = [
        (rng.randrange(13), rng.choice("XY"), rng.randrange(12), {"n": rng.randint(1, 3)}) for _ in range(70)
    ]
    text, database = json_lines(apoc_records(nodes, ties)), gi.connect(neo4j.driver)
    assert database.restore(io.StringIO(text))["relationships_created"] == 70
    assert_restored(neo4j, nodes, ties)
    for selection in SELECTIONS:
        in_file, stored = gi.read(io.StringIO(text), **selection), database.network(**selection).graph()
        assert (list(in_file.ids), in_file.directed) == (list(stored.ids), stored.directed), selection
        assert in_file.to_scipy().toarray() == pytest.approx(stored.to_scipy().toarray()), selection


def test_the_command_stores_a_folder_once(neo4j_current, cli, tmp_path):
    folder = write_files(tmp_path / "import", ADMIN_FILES | {"days.csv": "on:date,:ID(Day)\n2024-01-31,1"})
    assert "Loaded 6 nodes and 6 relationships" in cli("load", folder).out
    assert neo4j_current.query("MATCH (d:Day) RETURN d.on AS on")[0]["on"] == datetime.date(2024, 1, 31)
    before = everything(neo4j_current)
    assert json.loads(cli("load", folder, "--format", "json").out)["status"] == "unchanged"
    assert everything(neo4j_current) == before
    # The declared id is the key, by its constraint.
    assert cli("rank", "--path", CO_ACTORS, "-m", "degree", "--format", "csv").out.split()[1:] == [
        "1,2",
        "2,2",
        "3,2",
    ]


def test_a_label_loads_that_part_of_the_file(neo4j_current, cli, tmp_path):
    (file := tmp_path / "films.jsonl").write_text(FILMS)
    assert cli("load", file, "--label", "Person", "--type", "FOLLOWS", "--key", "name").code == 0
    found = neo4j_current.query(
        "MATCH (a:Person)-[r:FOLLOWS]->(b) RETURN a.name, r.weight, b.born, COUNT { (:Person) }"
    )
    assert [list(row.values()) for row in found] == [["Cy", 2.5, 1950, 3]]
    assert "all become 'Thing'" in cli("load", file, "--label", "Thing").err


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("1 2", [], "Load it under one, with --label"),
        (":START_ID,:END_ID\n1,2", [], "no labels"),
        (FILMS, ["--replace"], "--replace goes with --label"),
        (FILMS, ["--flow", "against"], "--flow goes with --label"),
        (json_lines(apoc_records(ties=[(0, "X", 1, {"mixed": [1, "a"]})])), [], "'mixed' of relationship 1"),
    ],
    ids=range(5),
)
def test_what_cannot_be_restored_is_refused_before_connecting(cli, tmp_path, text, flags, message):
    (tmp_path / "file").write_text(text)
    outcome = cli("load", tmp_path / "file", *flags)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err


def test_others_nodes_are_left_alone(neo4j_current):
    neo4j_current.query("CREATE (:Movie {title: 'Mine'})")
    before = everything(neo4j_current)
    with pytest.raises(gi.InputError, match="'Movie' already has nodes"):
        gi.connect(neo4j_current.driver).restore(io.StringIO(FILMS))
    assert everything(neo4j_current) == before


def test_a_rejected_node_takes_the_load_back(neo4j_current):
    neo4j_current.query("CREATE CONSTRAINT FOR (n:Movie) REQUIRE n.title IS UNIQUE")
    database = gi.connect(neo4j_current.driver)
    with pytest.raises(gi.InputError, match=r"the node '4'.*as it was before"):
        database.restore(io.StringIO(FILMS.replace("Trio", "Duet")))
    assert contents(neo4j_current) == ([], [])
    database.restore(io.StringIO(FILMS))
    assert_restored(neo4j_current)


@pytest.mark.parametrize("step", [3, 6])
def test_a_restore_that_was_cut_short_is_not_read_and_a_rerun_finishes_it(neo4j_current, step):
    def cut():
        raise KeyboardInterrupt

    database = gi.connect(neo4j_current.driver)
    with before_step(step, cut), pytest.raises(KeyboardInterrupt):
        database.restore(io.StringIO(FILMS))
    for label in ("Person", "Movie"):
        assert_unfinished(neo4j_current, label)
    with pytest.raises(gi.InputError, match="has not finished"):
        database.load(gi.Graph.from_edges([1], [2]), "Person", mode="replace")
    database.restore(io.StringIO(FILMS))
    assert_restored(neo4j_current)


@pytest.mark.parametrize(
    ("change", "lacks"),
    [
        ("MATCH ()-[r]->() DELETE r", "5 of its relationships of the type 'ACTED_IN'"),
        ("MATCH (n:Person|Movie) DETACH DELETE n", "5 of its nodes"),
        ("MATCH (n {name: 'none'}) DELETE n", "1 of its nodes"),
        ("MATCH (n) REMOVE n:Person:Movie", "3 of its nodes with the label 'Person'"),
        ("MATCH (n:Person) REMOVE n.born", "2 of its nodes' values of 'born'"),
        ("MATCH ()-[r]->() REMOVE r.weight", "1 of its relationships' values of 'weight'"),
    ],
)
def test_a_restore_of_which_a_part_is_gone_is_refused_with_the_way_out(neo4j, change, lacks):
    nodes = NODES | {9: ([], {"name": "none"})}
    text, database = json_lines(apoc_records(nodes)), gi.connect(neo4j.driver)
    database.restore(io.StringIO(text))
    neo4j.query("MATCH (n {name: 'Ann'}) SET n:Star, n.rank = 1 CREATE (n)-[:MINE]->(n)")
    assert database.restore(io.StringIO(text))["status"] == "unchanged"
    neo4j.query(change)
    before = everything(neo4j)
    with pytest.raises(gi.InputError, match=f"lacks {lacks}\\.") as refusal:
        database.restore(io.StringIO(text))
    assert everything(neo4j) == before
    neo4j.query("MATCH" + str(refusal.value).partition("MATCH")[2])
    assert database.restore(io.StringIO(text))["status"] == "loaded"
    assert_restored(neo4j, nodes)


UNTYPED = {
    "n.csv": "personId:ID,name,age,:LABEL\n1,Al,30,P\n2,Bo,41,P\n",
    "r.csv": ":START_ID,:END_ID,:TYPE,weight\n1,2,K,2.5\n",
}


def advised(error):
    return "MATCH" + str(error.value).rpartition(": MATCH")[2]


def test_text_used_as_a_number_names_its_mend(neo4j, tmp_path, notes):
    database = gi.connect(neo4j.driver)
    database.restore(write_files(tmp_path / "files", UNTYPED))
    assert "weight:float" in notes()
    query = "MATCH (a)-[r:K]->(b) RETURN a AS source, b AS target, r.weight AS weight"
    with pytest.raises(gi.InputError, match=r"toFloat\(...\) AS weight"):
        database.network(label="P", query=query).graph()
    for use in (
        lambda: database.network(label="P", weight="weight").graph(),
        lambda: database.network(label="P", where="n.age > 20").graph(),
        lambda: database.network(label="P").top("personId"),
    ):
        with pytest.raises(gi.InputError, match="toFloat") as refusal:
            use()
        neo4j.query(advised(refusal))
        use()
    assert database.network(label="P", weight="weight").graph().to_pandas()["weight"].tolist() == [2.5]


def test_a_file_restored_with_guessed_types_is_unchanged_and_a_changed_one_is_not(neo4j, tmp_path, notes):
    # As the release that guessed types stored these files.
    neo4j.query("""
        WITH 'restore f1461fd86472e1a9' AS mark
        CREATE (:P {personId: 1, name: 'Al', age: 30, _graphinf_load: mark})
            -[:K {weight: 2.5, _graphinf_load: mark}]->(:P {personId: 2, name: 'Bo', age: 41, _graphinf_load: mark})
    """)
    database = gi.connect(neo4j.driver)
    before = contents(neo4j)
    assert database.restore(write_files(tmp_path / "same", UNTYPED))["status"] == "unchanged"
    assert "as an earlier release guessed them" in notes()
    changed = write_files(tmp_path / "changed", UNTYPED | {"r.csv": UNTYPED["r.csv"].replace("2.5", "3.5")})
    with pytest.raises(gi.InputError, match="already has nodes") as refusal:
        database.restore(changed)
    assert contents(neo4j) == before
    neo4j.query(advised(refusal))
    assert database.restore(changed)["status"] == "loaded"
