"""Stored scores that are close enough stay, and error never builds up."""

import json

import pytest

import graphinf as gi
from tests.enrichment.scene import SIZE, computed, job_file, populate, stored, users_of

PAGERANK = ["pagerank"]


def add_a_follower(server, number):
    server.query(
        "MATCH (u:User {handle: 'u1'}) CREATE (:User {handle: $new})-[:FOLLOWS]->(u)", new=f"n{number}"
    )


def test_small_changes_are_left_until_they_add_up(neo4j_current):
    populate(neo4j_current)
    with gi.connect() as db:
        users, kept = users_of(db), []
        users.enrich(PAGERANK, engine="local")
        first = stored(neo4j_current, PAGERANK)
        for number in range(4):
            add_a_follower(neo4j_current, number)
            before = stored(neo4j_current, PAGERANK)
            counts = users.enrich(PAGERANK, engine="local", tolerance=0.06)["counts"]
            now = stored(neo4j_current, PAGERANK)
            assert now == pytest.approx(computed(neo4j_current, PAGERANK).expected, rel=0.06)
            assert counts["values_written"] == sum(before.get(node) != value for node, value in now.items())
            assert counts["values_written"] + counts["values_kept"] == SIZE + number + 1
            kept.append(sum(now[node] == value for node, value in first.items()))
        # Each step moves most scores by 2.4%, so the third takes them past the tolerance.
        assert kept[0] > SIZE / 2 > kept[-1]

        assert users.enrich(PAGERANK, engine="local", tolerance=0.06)["status"] == "skipped"
        assert users.enrich(PAGERANK, engine="local")["status"] == "succeeded"
        assert stored(neo4j_current, PAGERANK) == computed(neo4j_current, PAGERANK)


def test_kept_values_are_still_ours_and_a_close_one_of_another_is_not_kept(neo4j_current, cli, tmp_path):
    populate(neo4j_current)
    job = job_file(tmp_path, PAGERANK, write={"tolerance": 0.5, "mode": "batched", "index": False})
    assert cli("enrich", job).code == 0
    add_a_follower(neo4j_current, 0)
    neo4j_current.query("MATCH (u:User {handle: 'u3'}) SET u.pagerank = u.pagerank * 1.001")
    record = json.loads(cli("enrich", job, "--tolerance", 0.9, "--format", "json").out)
    assert (record["settings"]["tolerance"], record["counts"]["values_written"]) == (0.9, 2)
    assert cli("clean", "--label", "User", "--yes").code == 0
    assert stored(neo4j_current, PAGERANK) == {}


@pytest.mark.parametrize("share", ["-0.1", "1", "nan"])
def test_a_tolerance_is_a_share(cli, share):
    code, _, err = cli("enrich", "--label", "User", "-m", "degree", f"--tolerance={share}")
    assert (code, "--tolerance" in err) == (2, True)
