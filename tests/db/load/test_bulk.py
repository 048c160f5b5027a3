"""Loading by the offline importer, on servers of the tests' own."""

import datetime
import json
import shlex
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.db.load import bulk
from graphinf.db.load.import_files import ImportFiles, NotImportableError
from graphinf.db.load.rules import LoadRequest
from graphinf.server import importer, process
from graphinf.server.local import LocalServer
from tests.support.servers import LINES, RunningServer

TEXTS = ["", " padded ", 'a "quoted" \\" word\\', "two\nlines\r\n", "é, 字; 😀", None, "null", "\t"]


def awkward():
    ids = ["007", "7", "a,b", '"q"', "x y", "é", "z\\", "alone"]
    table = {
        "text": TEXTS,
        "count": pd.array([0, -(2**63), 2**63 - 1, None, 4, 5, 6, 7], "Int64"),
        "share": [0.1, 1 / 3, np.inf, -np.inf, np.nan, 5e-324, 2.0, 1e300],
        "is good": pd.array([True, False, None, True, True, False, True, True], "boolean"),
        "born": [datetime.date(1815, 12, 10), None, *[datetime.date(2020, 2, 29)] * 6],
        "seen": pd.to_datetime(["2024-01-02 03:04:05.678901", None, *["1969-12-31 23:59:59.000000"] * 6]),
        "unset": [None] * 8,
    }
    graph = gi.Graph.from_edges(ids[:6], ids[1:7], [1, 0.1, 1 / 3, 1e-300, 2, 3], nodes=ids, flow="against")
    return graph.with_attributes(pd.DataFrame(table, index=ids))


def everything_in(server):
    """All but what counts a load's transactions. `repr` tells 2 from 2.0."""
    nodes = server.query("MATCH (n) RETURN labels(n) AS labels, properties(n) AS properties")
    for node in nodes:
        if node["labels"] == ["_GraphinfNetwork"]:
            node["properties"] |= dict.fromkeys({"step", "owner", "touched"} & set(node["properties"]))
    arcs = server.query("MATCH (a)-[r]->(b) RETURN a.id, b.id, type(r), properties(r) AS properties")
    for row in nodes + arcs:
        row["properties"] = sorted(row["properties"].items())
    schema = server.query("SHOW CONSTRAINTS YIELD createStatement")
    schema += server.query("SHOW INDEXES YIELD type, entityType, labelsOrTypes, properties, state")
    return sorted(map(repr, nodes + arcs + schema))


@pytest.fixture
def any_size(monkeypatch):
    monkeypatch.setattr(bulk, "FEWEST_FOR_A_NEW_SERVER", 0)
    monkeypatch.setattr(bulk, "FEWEST_FOR_A_RESTART", 0)
    monkeypatch.setenv("GRAPHINF_HEAP", "1g")


@pytest.mark.database
@pytest.mark.slow
@pytest.mark.parametrize("line", LINES)
def test_an_empty_server_gets_just_what_cypher_would_store(line, any_size, notes, monkeypatch):
    local = LocalServer(line=line)
    endpoint = local.start()
    with gi.connect(endpoint.uri, auth=endpoint.auth) as db:
        assert db.load(awkward(), "Some one", type="KNOWS").graph().flow == "against"
        assert "offline importer" in notes()
        assert "by Cypher" not in notes()
    assert not list(local.folder.glob("import-*"))
    server = RunningServer(endpoint, line, local)
    imported = everything_in(server)
    server.wipe()
    pid = local.status()["pid"]
    # The test's own driver is now another client.
    with gi.connect(endpoint.uri, auth=endpoint.auth) as db:
        db.load(awkward(), "Some one", type="KNOWS")
    assert local.status()["pid"] == pid
    assert imported == everything_in(server)
    server.driver.close()


@pytest.mark.database
@pytest.mark.slow
def test_the_importer_stores_the_contacts_that_cypher_would(any_size, cli, tmp_path):
    times = ["1969-12-31 23:59:59.25", "2024-03-01 00:00:00.123456", "2024-03-01", "2024-03-01"]
    (tmp_path / "sent.csv").write_text(
        "from,to,at,end,weight\n" + "".join(f"a,b,{each},2024-04-01,2\n" for each in times)
    )
    load = ("load", tmp_path / "sent.csv", "--label", "User", "--edge-time", "at", "--edge-end", "end")
    code, out, err = cli(*load)
    assert (code, "4 relationships" in out, "offline importer" in err, "by Cypher" in err) == (
        0,
        True,
        True,
        False,
    )
    assert "Nothing was written" in cli(*load).out
    server = RunningServer(LocalServer().start(), "current")
    imported = everything_in(server)
    server.wipe()
    assert "offline importer" not in cli(*load).err
    assert imported == everything_in(server)
    server.driver.close()


@pytest.mark.database
@pytest.mark.slow
def test_a_new_server_gets_its_database_before_it_starts(any_size, cli, tmp_path):
    (tmp_path / "ring.txt").write_text("1 2\n2 3\n3 1\n")
    load = ("load", tmp_path / "ring.txt", "--label", "User", "--format", "json")
    code, out, err = cli(*load)
    assert (code, json.loads(out)["relationships_created"]) == (0, 3)
    assert err.index("offline importer") < err.index("Starting the local Neo4j")
    assert "by Cypher" not in err
    assert json.loads(cli(*load).out)["status"] == "unchanged"
    assert cli("enrich", "--label", "User", "-m", "degree").code == 0


@pytest.mark.database
@pytest.mark.slow
def test_a_write_just_before_the_stop_is_kept(any_size, notes, monkeypatch):
    local = LocalServer()
    endpoint, end = local.start(), process.end

    def write_then_end(running):
        other = RunningServer(endpoint, "current")
        other.query("CREATE (:Theirs)")
        other.driver.close()
        end(running)

    with monkeypatch.context() as patch, gi.connect() as db:
        patch.setattr(process, "end", write_then_end)
        assert db.load(awkward(), "User").graph().edge_count == 6
        assert db._connection.matches("(:Theirs)")
    assert "come into use meanwhile" in notes()


@pytest.mark.parametrize(
    "use", ["CREATE ()", "CREATE INDEX FOR (n:A) ON (n.b)", "RETURN gds.graph.project('theirs', 1, 2)"]
)
def test_anything_in_the_database_counts_as_use(neo4j_current, use):
    with gi.connect() as db:
        assert bulk._is_empty(db._connection)
        neo4j_current.query(use)
        assert not bulk._is_empty(db._connection)


@pytest.mark.database
def test_the_printed_command_imports_the_files(cli, tmp_path):
    folder = tmp_path / "for import"
    code, out, _ = cli("load", "lesmis", "--label", "Role", "--import-files", folder, "--format", "json")
    program, *arguments = shlex.split(json.loads(out)["command"])
    assert (code, program) == (0, "neo4j-admin")
    assert (folder / "constraints.cypher").read_text().count("IS UNIQUE;") == 2
    with importer.staged_store(tmp_path / "server") as staging:
        LocalServer().import_into(staging, arguments)
        said = (staging / "console.log").read_text()
    assert "78 nodes" in said
    assert "254 relationships" in said
    again = cli("load", "lesmis", "--label", "Role", "--import-files", folder)
    assert (again.code, "is in the way" in again.err) == (2, True)


@pytest.mark.parametrize(
    "table",
    [{"tags": [["a"], ["b"]]}, {"mixed": [1, "x"]}, {"mixed": pd.array([1, 2.5], object)}, {"a:b": [1, 2]}],
)
def test_what_the_files_cannot_hold_exactly_is_refused(table):
    graph = gi.Graph.from_edges([0], [1]).with_attributes(pd.DataFrame(table))
    with pytest.raises(NotImportableError, match=next(iter(table))):
        ImportFiles(LoadRequest(graph, "User"))


@pytest.mark.parametrize("had_a_store", [True, False])
@pytest.mark.parametrize("renames", range(5))
def test_a_swap_that_is_cut_short_leaves_one_whole_database(tmp_path, monkeypatch, renames, had_a_store):
    def fill(home, text):
        for part in ("databases", "transactions"):
            (home / "data" / part / "neo4j").mkdir(parents=True)
            (home / "data" / part / "neo4j" / "file").write_text(text)

    def rename(source, destination, left=iter(range(renames)), original=Path.rename):  # noqa: B008
        if next(left, None) is None:
            raise KeyboardInterrupt
        original(source, destination)

    if had_a_store:
        fill(tmp_path, "old")
    with (
        monkeypatch.context() as patch,
        suppress(KeyboardInterrupt),
        importer.staged_store(tmp_path) as staging,
    ):
        patch.setattr(Path, "rename", rename)
        fill(staging, "new")
        importer.swap_in(staging, tmp_path)
    importer.finish_swap(tmp_path)
    expected = "old" if had_a_store and renames == 0 else "new"
    assert [path.read_text() for path in tmp_path.glob("data/*/neo4j/file")] == [expected] * 2
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
