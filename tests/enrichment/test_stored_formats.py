"""What a released version stored still opens. The files in format_1/ never change."""

import json
import shutil
from datetime import datetime
from pathlib import Path

import graphinf as gi

KEPT = Path(__file__).parent / "format_1"


def restore(server):
    """Make the database that the kept job left. JSON has no times or bytes, so those are tagged."""

    def untagged(value):
        if value.keys() == {"time"}:
            return datetime.fromisoformat(value["time"])
        return bytes.fromhex(value["bytes"]) if value.keys() == {"bytes"} else value

    kept = json.loads((KEPT / "database.json").read_text(), object_hook=untagged)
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

    removed = json.loads(cli("clean", "--label", "User", "--yes", "--format", "json").out)
    assert (removed["values"], len(removed["indexes"]), removed["runs"]) == (10, 2, 2)
    left = neo4j.query("MATCH (n) RETURN DISTINCT labels(n) AS labels, keys(n) AS keys")
    assert left == [{"labels": ["User"], "keys": ["handle"]}]
