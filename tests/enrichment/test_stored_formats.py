"""What a released version stored still opens. The files in format_1/ and format_2/ never change."""

import json
import shutil
from datetime import datetime
from pathlib import Path

import pytest

import graphinf as gi

KEPT = Path(__file__).parent / "format_1"


def restore(server, folder=KEPT):
    """Make the database that the kept job left. JSON has no times or bytes, so those are tagged."""

    def untagged(value):
        if value.keys() == {"time"}:
            return datetime.fromisoformat(value["time"])
        return bytes.fromhex(value["bytes"]) if value.keys() == {"bytes"} else value

    kept = json.loads((folder / "database.json").read_text(), object_hook=untagged)
    for label, nodes in kept["nodes"].items():
        server.query(f"UNWIND $nodes AS node CREATE (n:{label}) SET n = node", nodes=nodes)
    server.query(
        "UNWIND $ties AS tie MATCH (a:User {handle: tie[0]}), (b:User {handle: tie[1]}) "
        "CREATE (a)-[:FOLLOWS {times: tie[2]}]->(b)",
        ties=kept["follows"],
    )
    for index in kept["indexes"]:
        server.query(index)


def test_records_and_job_of_format_1(neo4j, cli, tmp_path):
    restore(neo4j)
    (record,) = gi.connect(neo4j.driver).runs()
    shown_then = json.loads((KEPT / "run.json").read_text())
    assert {key: record[key] for key in shown_then} == shown_then

    shutil.copy(KEPT / "job.toml", tmp_path)
    done = cli("enrich", tmp_path / "job.toml", "--format", "json")
    assert (done.code, json.loads(done.out)["counts"]["values_written"]) == (0, 0)
    migrated = "MATCH (s:_GraphinfScore) RETURN DISTINCT s.format AS format, s.ledger AS ledger"
    assert neo4j.query(migrated) == [{"format": 2, "ledger": None}]

    removed = json.loads(cli("clean", "--label", "User", "--yes", "--format", "json").out)
    assert (removed["values"], len(removed["indexes"]), removed["runs"]) == (10, 2, 2)
    left = neo4j.query("MATCH (n) RETURN DISTINCT labels(n) AS labels, keys(n) AS keys")
    assert left == [{"labels": ["User"], "keys": ["handle"]}]


@pytest.mark.parametrize("folder", ["format_1", "format_2"])
def test_clean_knows_every_value_with_no_run_between(neo4j_current, folder):
    restore(neo4j_current, KEPT.with_name(folder))
    assert gi.connect(neo4j_current.driver).network("User").clean()["values"] == 10
    assert neo4j_current.query("MATCH (n) RETURN DISTINCT keys(n) AS keys") == [{"keys": ["handle"]}]


def test_an_amended_ledger_of_format_2(neo4j_current, cli, tmp_path):
    """The kept job ran again after a -> e was added, which changed one node's `fans`."""
    restore(neo4j_current, KEPT.with_name("format_2"))
    fresh = json.loads(cli("freshness", "--label", "User", "--format", "json").out)
    assert [(score["property"], score["changed"]) for score in fresh] == [("fans", False), ("ltr", False)]
    shutil.copy(KEPT / "job.toml", tmp_path)
    done = cli("enrich", tmp_path / "job.toml", "--format", "json")
    assert (done.code, json.loads(done.out)["counts"]["values_written"]) == (0, 0)
    assert "eplac" not in done.err
