import json

import pandas as pd
import pytest

import graphinf as gi
from tests.calibration.test_fit import EXAMPLES

MATCH = "MATCH (u:User)-[r:SHARED]->(s:Story)"


@pytest.fixture
def users(neo4j):
    network = gi.connect(neo4j.driver).load(gi.read(EXAMPLES / "retweets.csv", flow="against"), "User")
    neo4j.query(
        "UNWIND $stories AS story CREATE (s:Story {name: story[0]}) WITH s, story UNWIND story[1] AS row "
        "MATCH (u:User {id: row[0]}) CREATE (u)-[:SHARED {at: localdatetime(replace(row[1], ' ', 'T'))}]->(s)",
        stories=[
            [story, rows[["user", "shared_at"]].to_numpy().tolist()]
            for story, rows in pd.read_csv(EXAMPLES / "shares.csv").groupby("story")
        ],
    )
    return network


def test_a_query_gives_the_log_that_the_file_does(users, cli):
    expected = users.fit(EXAMPLES / "shares.csv", window="5h")
    for returned in (
        "s AS item, u AS node, r.at AS time",
        "s.name AS story, u.id AS user, datetime({datetime: r.at, timezone: 'Asia/Tokyo'}) AS at;",
        "s AS item, id(u) AS node, toString(r.at) AS time UNION ALL RETURN 'x' AS item, id(null) AS node, null AS time",
    ):
        found = users.fit(log_query=f"{MATCH} RETURN {returned}", window="5h")
        assert (found.counts, found.p) == (expected.counts, expected.p)
    by_day = users.evaluate(
        "ltr", log_query=f"{MATCH} RETURN s AS item, u AS node, date(r.at) AS time", window="1d"
    )
    assert by_day.split == "time"
    for query, said in {
        f"{MATCH} SET u.seen = 1 RETURN s AS item, u AS node, r.at AS time": "read-only",
        f"{MATCH} RETURN s AS item, s AS node, r.at AS time": "No node in the log",
        f"{MATCH} RETURN s AS item, u AS node, localtime(r.at) AS time": "no usable times",
        f"{MATCH} RETURN s AS item, u AS node": "No column is plainly the time",
    }.items():
        done = cli("fit", "--label", "User", "--log-query", query)
        assert (done.code, said in done.err) == (2, True), done.err


def test_the_factors_are_stored_like_any_score(users, cli):
    log = ["--log", EXAMPLES / "shares.csv"]
    found = json.loads(cli("fit", "--label", "User", *log, "--write", "shares", "--format", "json").out)
    assert found["model"].endswith(",sender=shares_sender,receiver=shares_receiver")
    fitted = users.fit(log[1])
    factors = fitted.factors
    assert users.select_seeds(2, fitted).seeds == users.select_seeds(2, found["model"]).seeds
    assert users.top("shares_sender", 1)["shares_sender"].item() == factors["sender"].max()
    assert users.select_seeds(2, found["model"]).guarantee > 0.5
    assert users.rank(f"{found['model']},as=reach")["reach"].max() > 2
    assert users.clean()["properties"] == ["shares_receiver", "shares_sender"]
