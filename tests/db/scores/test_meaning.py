"""Stored scores say what they seem to."""

import pandas as pd
import pytest

import graphinf as gi
from tests.enrichment.scene import SIZE, populate, stored, users_of


@pytest.fixture
def users(neo4j_current):
    populate(neo4j_current)
    return users_of(gi.connect(neo4j_current.driver))


def index_states(server):
    return [row["state"] for row in server.query("SHOW RANGE INDEXES YIELD state")]


def test_top_gives_the_first_seed_first(users):
    seeds = users.select_seeds(4, write="place").seeds
    assert users.top("place", 3).index.tolist() == seeds[:3]


def test_top_says_when_it_lists_ties(users, notes):
    users.write(pd.Series(1, [f"u{number}" for number in range(SIZE)], name="flat"))
    users.top("flat")
    assert "ranks nothing" in notes()


def test_another_network_under_one_name_is_warned_of(neo4j_current, users, notes):
    neo4j_current.query("MATCH (a:User)-[:FOLLOWS]->(b) CREATE (b)-[:KNOWS]->(a)")
    users.enrich("pagerank", index=False)
    users.enrich("pagerank", index=False)
    assert "another network" not in notes()
    others = gi.connect(neo4j_current.driver).network("User", "KNOWS", key="handle", flow="against")
    for number, dry_run in enumerate((True, False), 1):
        others.enrich("pagerank", index=False, dry_run=dry_run)
        assert notes().count("'pagerank' held the scores of another network (types ['FOLLOWS'])") == number


def test_text_too_long_for_an_index_is_stored_without_one(neo4j_current, users, notes):
    for text, states in (("short", ["ONLINE"]), ("x" * 9000, []), ("short again", ["ONLINE"])):
        users.write(pd.Series({"u1": text}, name="bio"))
        assert (stored(neo4j_current, ["bio"]), index_states(neo4j_current)) == (
            {("u1", "bio"): text},
            states,
        )
    assert notes().count("'bio' gets no index") == 1


def test_an_index_that_had_failed_is_made_anew(neo4j_current, users, notes):
    from neo4j.exceptions import Neo4jError

    from graphinf.db.scores.indexes import index_name

    users.write(pd.Series({"u1": "x" * 9000}, name="bio"), index=False)
    neo4j_current.query(f"CREATE INDEX {index_name('User', 'bio')} FOR (n:User) ON (n.bio)")
    with pytest.raises(Neo4jError):
        neo4j_current.query("CALL db.awaitIndexes()")
    users.write(pd.Series({"u1": "short"}, name="bio"))
    assert index_states(neo4j_current) == ["ONLINE"]
    assert "had failed, and is made anew" in notes()


def test_write_goes_by_a_column_of_keys_and_not_by_row_numbers(neo4j_current):
    network = gi.connect(neo4j_current.driver).load(gi.Graph.from_edges([0, 1], [1, 2]), "User")
    network.write(pd.DataFrame({"id": [2, 0, 1], "cost": [20, 0, 10]}), index=False)
    assert network.top("cost")["cost"].to_dict() == {2: 20, 1: 10, 0: 0}


def test_another_network_is_warned_of_without_the_records_of_runs(neo4j_current, users, notes):
    users.enrich("degree", index=False)
    neo4j_current.query("MATCH (run:_GraphinfRun) DELETE run")
    gi.connect(neo4j_current.driver).network("User", "FOLLOWS", where="n.age > 0").enrich(
        "degree", index=False
    )
    assert "'degree' held the scores of another network" in notes()


def test_each_change_of_a_propertys_meaning_is_warned_of(users, notes):
    model = {"model": "ic:p=0.3", "runs": 20, "write": "x"}
    for write, warning in [
        (lambda: users.select_seeds(2, method="degree", **model), None),
        (lambda: users.select_seeds(3, method="degree", **model), None),
        (lambda: users.block(k=2, method="degree", **model), "the scores of seeds"),
        (lambda: users.spread(["u0"], **model), "the scores of block"),
        (lambda: users.write(pd.Series({"u1": 1}, name="x")), "the scores of spread"),
        (lambda: users.enrich("degree:as=x"), "values that were written from a table"),
    ]:
        said = len(notes())
        write()
        assert f"'x' held {warning}," in notes()[said:] if warning else "'x' held" not in notes()


@pytest.mark.parametrize(
    "write",
    [
        lambda users: users.spread(["u0"], model="threshold:threshold=age", write="age", overwrite=True),
        lambda users: users.select_seeds(budget=5, cost="age", write="age", overwrite=True),
        lambda users: users.block(k=1, method="p:base=age", write="age"),
    ],
)
def test_a_property_that_is_read_is_not_written(users, write):
    with pytest.raises(gi.InputError, match="'age' would be both read and written"):
        write(users)
