"""What a run writes, leaves alone, skips and removes."""

import json

import pandas as pd
import pytest

import graphinf as gi
from tests.db.load.support import everything
from tests.enrichment.scene import (
    MEASURES,
    SIZE,
    computed,
    everyone_follows,
    job_file,
    populate,
    projections_on,
    stored,
    their_data,
    users_of,
)
from tests.support.graphs import graph_of

FLAGS = ["--label", "User", "--type", "FOLLOWS", "--key", "handle", "--flow", "against"]


def test_enrich_skip_update_and_clean(neo4j):
    populate(neo4j)
    database = gi.connect(neo4j.driver)
    users, theirs = users_of(database), their_data(neo4j)

    first = users.enrich(MEASURES)
    assert (first["status"], first["engines"]) == ("succeeded", {"degree": "gds", "pagerank": "gds"})
    assert first["counts"]["values_written"] == 2 * SIZE
    assert (stored(neo4j), their_data(neo4j), projections_on(neo4j)) == (computed(neo4j), theirs, [])
    indexed = neo4j.query(
        "SHOW RANGE INDEXES YIELD properties, state WHERE state = 'ONLINE' RETURN properties"
    )
    assert sorted(row["properties"][0] for row in indexed) == MEASURES

    second = users.enrich(MEASURES)
    assert (second["status"], second["engines"], second["counts"]["values_written"]) == ("skipped", {}, 0)
    assert database.runs("User") == [second, first]

    neo4j.query("MATCH (a:User {handle: 'u3'}), (b:User {handle: 'u4'}) CREATE (a)-[:FOLLOWS]->(b)")
    assert users.enrich("degree")["counts"]["values_written"] == 2
    assert stored(neo4j, ["degree"]) == computed(neo4j, ["degree"])


def test_clean_leaves_the_database_as_it_was(neo4j):
    populate(neo4j)
    neo4j.query("CREATE INDEX mine FOR (u:User) ON (u.pagerank)")
    before, users = everything(neo4j), users_of(gi.connect(neo4j.driver))
    users.enrich([*MEASURES, "ltr"])
    removed = users.clean()
    assert (removed["values"], len(removed["indexes"]), removed["runs"]) == (3 * SIZE, 2, 1)
    assert everything(neo4j) == before


def test_clean_asks_first(server, users, cli):
    users.enrich(MEASURES)
    refused = cli("clean", "--label", "User")
    assert (refused.code, len(stored(server))) == (2, 2 * SIZE)
    assert "degree, pagerank; 2 indexes; 1 run record" in refused.err
    assert (cli("clean", "--label", "User", "--yes").code, stored(server)) == (0, {})
    assert cli("clean", "--label", "User").out == "There was nothing to remove.\n"
    assert "Did you mean 'User'?" in cli("clean", "--label", "user", "--yes").err


def test_a_property_of_theirs_is_replaced_only_when_told(server, users, cli):
    before = everything(server)
    refused = cli("enrich", *FLAGS, "-m", "pagerank", "-m", "degree:as=age")
    assert (refused.code, everything(server)) == (2, before)
    assert "'age' already has values on 40 User nodes" in refused.err
    assert cli("enrich", *FLAGS, "-m", "degree:as=age", "--overwrite").code == 0
    assert stored(server, ["age"]) == computed(server, ["degree:as=age"])
    with pytest.raises(gi.InputError, match="is the key of User"):
        users.enrich("degree:as=handle", overwrite=True)


def test_a_score_that_the_application_took_over_is_theirs(server, users):
    users.enrich("pagerank")
    server.query("MATCH (u:User) SET u.pagerank = u.age")
    with pytest.raises(gi.InputError, match="no longer what graphinf wrote"):
        users.enrich("pagerank")
    users.clean()
    assert stored(server)["u7", "pagerank"] == 7


@pytest.mark.parametrize("theirs", [2, 20])
def test_their_values_beside_ours_outlive_a_write_and_a_clean(server, users, notes, theirs):
    users.write(pd.Series({"u37": 1, "u38": 2, "u39": 3}, name="featured"))
    server.query("MATCH (u:User) WHERE u.age < $theirs SET u.featured = 99", theirs=theirs)
    kept = {(f"u{i}", "featured"): 99 for i in range(theirs)}
    if theirs == 2:
        users.write(pd.Series({"u30": 1}, name="featured"))
        assert stored(server, ["featured"]) == kept | {("u30", "featured"): 1}
    users.clean()
    assert stored(server, ["featured"]) == kept
    assert f"Left {theirs} values of 'featured'" in notes()


def test_clean_spares_what_a_newer_release_wrote(server, users):
    users.enrich("degree")
    server.query("MATCH (n:_GraphinfScore|_GraphinfRun) SET n.format = 99")
    before = everything(server)
    with pytest.raises(gi.InputError, match="newer graphinf"):
        users.clean()
    assert everything(server) == before


def test_load_leaves_scores_alone(neo4j_current):
    database, graph = gi.connect(neo4j_current.driver), graph_of("a-b b-c")
    aged = graph.with_attributes(pd.DataFrame({"age": 7}, graph.ids))
    database.load(aged, "User").enrich("degree:as=age", overwrite=True)
    with pytest.raises(gi.InputError, match="'age' is a score"):
        database.load(aged, "User", mode="append")
    assert database.load(graph, "User", mode="replace").top("age", 1).to_dict() == {"age": {"b": 2}}


def test_a_damaged_score_is_mended_although_the_graph_is_unchanged(server, users):
    users.enrich(MEASURES)
    server.query("MATCH (u:User {handle: 'u7'}) SET u.degree = -1 REMOVE u.pagerank")
    assert users.enrich(MEASURES)["counts"]["values_written"] == 2
    assert stored(server) == computed(server)


def test_changed_settings_are_not_skipped(server, users):
    users.enrich("pagerank")
    assert users.enrich("pagerank:damping=0.5,as=pagerank")["status"] == "succeeded"
    assert stored(server) == computed(server, ["pagerank:damping=0.5,as=pagerank"])


def test_nodes_that_left_the_selection_lose_their_scores(server):
    query = (
        "MATCH (a:User)-[:FOLLOWS]->(b) WHERE a.age < $age AND b.age < $age RETURN a AS source, b AS target"
    )

    def younger_than(age):
        return gi.connect(server.driver).network("User", key="handle", query=query, parameters={"age": age})

    younger_than(100).enrich("degree")
    server.query("MATCH (u:User {handle: 'u39'}) REMOVE u:User SET u:Banned")
    record, left = younger_than(11).enrich("degree"), younger_than(11).graph().ids
    assert {handle for handle, _ in stored(server)} == set(left)
    assert record["counts"]["values_removed"] == SIZE - len(left)
    assert server.query("MATCH (u:Banned) RETURN u.degree AS degree") == [{"degree": None}]


def test_a_renamed_node_that_left_loses_its_score_and_top_knows_the_key(server, notes):
    database = gi.connect(server.driver)
    tied = database.network(
        "User", key="handle", query="MATCH (a:User)-->(b:User) RETURN a AS source, b AS target"
    )
    tied.enrich("degree")
    server.query("MATCH (u:User {handle: 'u1'})-[r:FOLLOWS]-() DELETE r SET u.handle = 'gone'")
    tied.enrich("degree:mode=in,as=degree")
    assert ("gone", "degree") not in stored(server)
    assert "held the scores of degree" in notes()
    assert database.network("User").top("degree", 1).index[0].startswith("u")
    server.query("MATCH (u:User {handle: 'u2'}) SET u.handle = 'renamed'")
    tied.clean()
    assert stored(server) == {}


def test_batches_give_what_one_transaction_gives(server, users):
    users.enrich(MEASURES, write_mode="batched", batch_size=7, index=False)
    assert stored(server) == computed(server)
    assert server.query("SHOW RANGE INDEXES") == []
    assert users.enrich(MEASURES)["status"] == "skipped"


def test_a_dry_run_writes_nothing_and_says_what_would_be(server, users, cli):
    users.enrich("degree")
    everyone_follows(server)
    before = everything(server)
    arguments = ["enrich", *FLAGS, "-m", "degree", "-m", "ltr", "--dry-run"]
    plan = json.loads(cli(*arguments, "--format", "json").out)
    assert (plan["status"], plan["counts"]["nodes"]) == ("dry_run", SIZE)
    assert plan["engines"] == {"degree": "local", "ltr": "local"}
    assert [(each["action"], each["new_index"]) for each in plan["writes"]] == [
        ("update", False),
        ("create", True),
    ]
    assert [part for part, size in plan["memory"].items() if not size] == ["gds_bytes"]
    assert "nothing was written" in cli(*arguments).out
    assert everything(server) == before


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--label", "Usr", "-m", "ltr"], "Did you mean 'User'?"),
        (["--label", "User", "-m", "pagrank"], "Did you mean 'pagerank'?"),
        (["--label", "User"], "Name at least one measure"),
        (["--label", "User", "--type", "LIKES", "-m", "ltr"], "40 nodes, 0 edges"),
        ([*FLAGS, "-m", "ltr", "--engine", "gds"], "cannot compute ltr"),
        ([*FLAGS, "-m", "p:base=@age,as=age"], "both read and written"),
        ([*FLAGS, "-m", "ltr", "--time-limit", "soon"], "--time-limit must be a time"),
        ([*FLAGS, "-m", "ltr", "--every", "0"], "--every should be a time"),
        (
            [
                "--label",
                "User",
                "--query",
                "MATCH (a:User) RETURN a AS source, 1 / (a.age * 0) AS target",
                "-m",
                "ltr",
            ],
            "by zero",
        ),
        (["retweets.csv", "-m", "ltr"], "graphinf load"),
    ],
)
def test_bad_input_writes_nothing(server, cli, flags, cause):
    before = everything(server)
    done = cli("enrich", *flags)
    assert (done.code, done.out, everything(server)) == (2, "", before)
    assert cause in done.err


def test_any_text_is_a_name(neo4j):
    label, name = "a `b` \\u0060) DETACH DELETE n //", "x`y $z"
    network = gi.connect(neo4j.driver).load(graph_of("a-b b-c"), label, type="t ` t", key="k` k")
    before = everything(neo4j)
    network.enrich(f"degree:as={name}")
    assert network.top(name, 1).to_dict() == {name: {"b": 2}}
    assert network.clean()["values"] == 3
    assert everything(neo4j) == before


def test_a_server_without_gds_gives_the_same(neo4j_without_gds):
    populate(neo4j_without_gds)
    record = users_of(gi.connect(neo4j_without_gds.driver)).enrich(MEASURES)
    assert set(record["engines"].values()) == {"local"}
    assert stored(neo4j_without_gds) == computed(neo4j_without_gds)


def test_own_values_are_written_as_scores_are(server, users):
    users.write(pd.DataFrame({"tier": ["gold", None], "vip": [True, False]}, ["u1", "u2"]))
    assert stored(server, ["tier", "vip"]) == {
        ("u1", "tier"): "gold",
        ("u1", "vip"): True,
        ("u2", "vip"): False,
    }
    users.write(pd.Series({"u3": "gold"}, name="tier"))
    assert stored(server, ["tier"]) == {("u3", "tier"): "gold"}
    with pytest.raises(gi.InputError, match="nobody"):
        users.write(pd.Series({"nobody": 1}, name="tier"))
    with pytest.raises(gi.InputError, match="did not write"):
        users.write(pd.Series({"u1": 1}, name="age"))


def test_seeds_and_spread_write_back(server, cli):
    chosen = json.loads(cli("seeds", *FLAGS, "-k", 3, "--write", "place", "--format", "json").out)["seeds"]
    assert stored(server, ["place"]) == {(seed, "place"): place for place, seed in enumerate(chosen, 1)}
    assert cli("spread", *FLAGS, "--from", "u1", "--model", "ic:p=1", "--write", "chance").code == 0
    assert stored(server, ["chance"])["u0", "chance"] == 1
    assert cli("spread", *FLAGS, "--from", "u1", "--write", "age").code == 2


def test_a_job_stores_a_measure_that_follows_the_flow(neo4j_current, cli, tmp_path):
    populate(neo4j_current)
    source = {"label": "User", "types": ["FOLLOWS"], "key": "handle", "flow": "along"}
    assert cli("enrich", job_file(tmp_path, ["pagerank:direction=flow"], source=source)).code == 0
    arcs = users_of(gi.connect(neo4j_current.driver)).graph().to_networkx()
    expected = gi.pagerank(gi.Graph.from_networkx(arcs.reverse()))
    assert stored(neo4j_current, ["pagerank_flow"]) == pytest.approx(
        {(handle, "pagerank_flow"): score for handle, score in expected.items()}
    )


def test_a_node_without_a_key_is_counted_as_skipped(server, users):
    users.enrich("degree", index=False)
    server.query("CREATE (:User)")
    record = users.enrich("degree", index=False)
    assert (record["status"], record["counts"]["nodes_skipped"]) == ("skipped", 1)
