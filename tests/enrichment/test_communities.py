"""Stored communities, and groups that are read from a database."""

import json
from itertools import combinations

import pytest

import graphinf as gi
from graphinf.jobs.file import read_job
from graphinf.jobs.following import Follower
from graphinf.jobs.monitoring import Reporter
from tests.enrichment.scene import job_file, stored

TEAMS = {"a": 7, "b": 6, "c": 5}
SOURCE = "--label", "User", "--key", "handle"


def tie(server, pairs):
    server.query(
        "UNWIND $pairs AS pair MERGE (a:User {handle: pair[0]}) MERGE (b:User {handle: pair[1]}) "
        "SET a.team = left(a.handle, 1), b.team = left(b.handle, 1) CREATE (a)-[:FOLLOWS]->(b)",
        pairs=list(map(list, pairs)),
    )


def add_team(server, name, size):
    tie(server, combinations([f"{name}{number}" for number in range(size)], 2))


def labels(server, name="community"):
    """Each team's labels."""
    found = {}
    for (handle, _), label in stored(server, [name]).items():
        found.setdefault(handle[0], set()).add(label)
    return found


@pytest.fixture
def server(neo4j_current):
    for name, size in TEAMS.items():
        add_team(neo4j_current, name, size)
    tie(neo4j_current, [("a0", "b0"), ("b1", "c0")])
    return neo4j_current


def test_labels_stay_put_and_none_is_used_twice(server, users, notes):
    assert users.enrich(communities=True)["properties"] == ["community"]
    assert labels(server) == {"a": {0}, "b": {1}, "c": {2}}
    assert users.enrich(communities=True)["status"] == "skipped"
    assert server.query("SHOW INDEXES YIELD properties WHERE properties = ['community'] RETURN 1")

    # Found afresh, the largest would be 0.
    add_team(server, "d", 9)
    assert users.enrich(communities=True, random_seed=5)["counts"]["values_written"] == 9
    assert labels(server) == {"a": {0}, "b": {1}, "c": {2}, "d": {3}}
    assert "Of 18 nodes that had one, 0 moved" in notes()

    server.query("MATCH (u:User {team: 'd'}) DETACH DELETE u")
    users.enrich(communities=True)
    add_team(server, "e", 4)
    users.enrich(communities=True, write_mode="batched")
    assert labels(server)["e"] == {4}
    assert users.clean()["properties"] == ["community"]
    assert labels(server) == {}


def test_no_tolerance_applies_and_participation_goes_by_the_stored_labels(server, users, notes):
    users.enrich("participation", communities=True, index=False)
    server.query("MATCH (:User {handle: 'b5'})-[tie]-() DELETE tie")
    tie(server, [("b5", "c1"), ("b5", "c2")])
    record = users.enrich("participation", communities=True, index=False, tolerance=0.9)
    assert labels(server)["b"] == {1, 2}
    assert record["settings"]["measures"] == {
        "participation": "participation:group=community",
        "community": "communities",
    }
    assert stored(server, ["participation"])["b5", "participation"] == 0
    assert "participation goes by" not in notes()


def test_the_same_network_keeps_its_labels_and_a_damaged_one_is_mended(server, users, monkeypatch):
    users.enrich(communities=True, index=False)
    with monkeypatch.context() as patch:
        patch.delattr("graphinf.enrichment.communities.update_communities")
        assert users.enrich("degree", communities=True, index=False)["counts"]["values_written"] == 18
    server.query("MATCH (u:User {handle: 'b3'}) SET u.community = 'mine'")
    users.enrich(communities=True, index=False)
    assert labels(server) == {"a": {0}, "b": {1}, "c": {2}}


def test_someone_else_s_property_is_left_alone(server, cli):
    server.query("MATCH (u:User) SET u.community = 9")
    assert "--community-property" in cli("enrich", *SOURCE, "--communities").err
    flags = "enrich", *SOURCE, "--communities", "--community-property", "circle", "--no-index"
    (planned,) = json.loads(cli(*flags, "--dry-run", "--format", "json").out)["writes"]
    assert (planned["property"], planned["engine"], planned["action"]) == ("circle", "local", "create")
    assert cli(*flags).code == 0
    assert (labels(server)["a"], labels(server, "circle")["a"]) == ({9}, {0})


def test_a_job_that_follows_keeps_the_labels(server, tmp_path):
    path = job_file(tmp_path, ["reach"], run={"server_share": 1}, write={"index": False})
    path.write_text(f'communities = true\naudience = "team=c"\n{path.read_text()}')
    records = []
    follower = Follower(read_job(path), Reporter(None, None, records.append))
    try:
        follower.look()
        add_team(server, "d", 9)
        follower.look()
        follower.look()
        assert labels(server) == {"a": {0}, "b": {1}, "c": {2}, "d": {3}}
        assert stored(server, ["reach"])["c4", "reach"] == 5
        server.query("MATCH (u:User {handle: 'c1'}) SET u.team = 'z'")
        follower.look()
    finally:
        follower.disconnect()
    assert [each["status"] for each in records] == ["succeeded"] * 3
    assert stored(server, ["reach"])["c4", "reach"] == 4


def test_top_gives_the_best_of_each_and_takes_no_label_for_a_score(server, users, cli):
    users.enrich(["degree", "constraint"], index=False)
    with pytest.raises(gi.InputError, match="no stored communities"):
        users.top("degree", communities=True)
    users.enrich(communities=True, index=False)
    server.query("MATCH (u:User {handle: 'c4'}) REMOVE u.team")
    for by in ("degree", "constraint"):
        assert users.top(by, 2, group="team").equals(users.rank(by, group="team", top=2, engine="local"))
        assert users.top(by, 1, communities=True)["group"].to_dict() == {"a0": 0, "b0": 1, "c0": 2}
    assert users.top("constraint", 1).index[0] == "a0"
    assert users.standing("a0")["rank"].to_dict() == {"constraint": 1, "degree": 1}
    shown = cli("top", *SOURCE, "--by", "degree", "--group", "team", "--top", 1, "--format", "csv")
    assert shown.out.split() == ["node,group,degree", "a0,a,7", "b0,b,6", "c0,c,5", "c4,,4"]
    users.select_seeds(3, group="community", max_per_group=1, write="place")
    assert sorted(users.top("place", 1, communities=True)["group"]) == [0, 1, 2]
    assert (
        "Did you mean 'team'" in cli("enrich", *SOURCE, "-m", "sir", "--audience", "taem=a", "--dry-run").err
    )
    assert "labels of communities" in cli("top", *SOURCE, "--by", "community").err
    assert "Did you mean 'team'" in cli("top", *SOURCE, "--by", "degree", "--group", "taem").err


def test_a_database_gives_the_answers_of_its_graph(server, users, notes):
    graph = users.graph("team")
    assert users.groups(group="team").groups.equals(gi.groups(graph, group="team").groups)
    options = {"group": "team", "audience": ["team=a", "team=c"], "fair": True}
    assert users.select_seeds(2, **options).groups.equals(gi.select_seeds(graph, 2, **options).groups)
    for wrong in ({"group": "taem"}, {"audience": "taem=a"}, {"value": "taem"}):
        with pytest.raises(gi.InputError, match="Did you mean 'team'"):
            users.spread(["a0"], **wrong)
    with pytest.raises(gi.InputError, match="no Cypher form"):
        users.spread(["a0"], group="team", engine="cypher")
    users.enrich(communities=True, index=False)
    users.groups()
    assert 'For those, say group="community"' in notes()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "Name at least one measure"),
        (["-m", "degree", "--community-property", "circle"], "goes with --communities"),
        (["--communities", "-m", "degree:as=community"], "both a score and the communities"),
        (["--communities", "-m", "participation:group=community"], "without being told"),
        (["--communities", "--engine", "gds"], "cannot find communities"),
        (["-m", "degree", "--group", "team"], "only the measure participation"),
        (["-m", "degree", "--audience", "team=a"], "count who is reached"),
    ],
)
def test_a_run_that_cannot_work_is_refused_before_it_connects(flags, cause, cli):
    assert cause in cli("enrich", *SOURCE, *flags).err
