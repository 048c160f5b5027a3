"""The queries over stored scores, against pandas and NetworkX."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.db.engines.statements import Statement

SIZE = 60


@pytest.fixture
def people(networks):
    """Store nodes with tied scores, and some whose score is absent, text or NaN. Return the scored ones."""
    draw = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "id": draw.permutation(SIZE),
            "a": draw.integers(-3, 12, SIZE) / 4,
            "b": draw.integers(0, 9, SIZE),
            "team": draw.choice(["red", "blue", "green"], SIZE),
        }
    )
    nodes = table.to_dict("records")
    for node, junk in zip(nodes, [None, "high", float("nan")], strict=False):
        node["a"] = junk
    arcs = [(a, b, 1) for a, b in draw.integers(0, SIZE, (90, 2)).tolist()]
    ties = nx.Graph((table.id[a], table.id[b]) for a, b, _ in arcs)
    networks.store(nodes, arcs)
    scored = table[3:].sort_values(["a", "id"], ascending=[False, True], ignore_index=True)
    scored.attrs["ties"] = ties
    return scored


def ask(networks, name, **values):
    """Run a file as it stands, and with its names written out. Both must give the same rows."""
    statement = Statement.of(name, {"label": "N", "key": "id", "by": "a"} | values)
    rows = networks.connection.read(statement.text, statement.values)
    assert rows == networks.connection.read(statement.query, statement.parameters)
    return [tuple(row.values()) for row in rows]


def tuples(table, *columns):
    return list(table[list(columns)].itertuples(index=False, name=None))


def test_top_overall_and_by_group(networks, people):
    for k in (7, 1000):
        assert ask(networks, "top", k=k) == tuples(people[:k], "id", "a")
    people["rank"] = people.groupby("team").cumcount() + 1
    best = people[people["rank"] <= 3].sort_values(["team", "rank"])
    for value, wanted in [(None, best), ("red", best[best.team == "red"])]:
        found = ask(networks, "top_by_group", k=3, group="team", value=value)
        assert found == tuples(wanted, "team", "rank", "id", "a")


def test_percentile(networks, people):
    ranks, shares = people.a.rank(method="min", ascending=False), people.a.rank(method="max", pct=True)
    for i in (0, 20, len(people) - 1):
        expected = (people.id[i], people.a[i], ranks[i], len(people), 100 * shares[i])
        assert ask(networks, "percentile", node=int(people.id[i])) == [pytest.approx(expected)]
    for unscored in [*set(range(SIZE)) - set(people.id), -1]:
        assert ask(networks, "percentile", node=unscored) == []


def test_nearby(networks, people):
    ties = people.attrs["ties"]
    start = int(max(ties, key=ties.degree))
    for hops in (1, 3):
        people["hops"] = people.id.map(nx.single_source_shortest_path_length(ties, start, hops))
        found = ask(networks, "nearby", node=start, hops=hops, k=12, types=["LINK"])
        assert found == tuples(people[people.hops > 0][:12], "id", "a", "hops")
    assert ask(networks, "nearby", node=start, hops=1, k=12, types=["UNUSED"]) == []


def test_disagreement(networks, people):
    people["rank"], people["other"] = people.a.rank(ascending=False), people.b.rank(ascending=False)
    people["gap"] = people.other - people["rank"]
    widest = people.sort_values(["gap", "id"], ascending=[False, True])[:9]
    found = ask(networks, "disagreement", other="b", k=9)
    assert found == tuples(widest, "id", "a", "b", "rank", "other", "gap")


def operators(plan):
    yield plan["operatorType"].partition("@")[0], plan
    for child in plan.get("children", ()):
        yield from operators(child)


def test_top_reads_only_the_head_of_the_index_that_enrich_made(neo4j, cli):
    neo4j.query("UNWIND range(1, 500) AS i CREATE (:N {id: i})")
    neo4j.query("MATCH (a:N {id: 1}), (b:N {id: 2}) CREATE (a)-[:LINK]->(b)")
    with gi.connect() as db:
        db.network("N").write(pd.Series(range(500), range(1, 501), name="a"))
    printed = json.loads(cli("cypher", "top:by=a,k=5", "--label", "N", "--format", "json").out)
    pasted = cli("cypher", "top:by=a,k=5", "--label", "N").out
    for query, parameters in [(printed["query"], printed["parameters"]), (pasted, {})]:
        rows, summary, _ = neo4j.driver.execute_query(f"PROFILE {query}", parameters)
        assert [row["key"] for row in rows] == [500, 499, 498, 497, 496]
        plan = dict(operators(summary.profile))
        assert plan["NodeIndexSeekByRange"]["rows"] < 10
        assert not {"NodeByLabelScan", "AllNodesScan", "Sort", "Top"} & set(plan)


def test_freshness_reads_what_enrich_records(networks):
    networks.of_arcs(3, [(0, 1), (1, 2)])
    query = Statement.of("freshness", {}).text

    def freshness(label="N"):
        return {row["property"]: row for row in networks.connection.read(query, {"label": label})}

    assert freshness() == {}
    with gi.connect() as db:
        network, specs = db.network("N", "LINK"), ["degree:mode=in", "kshell"]
        network.enrich(specs, engine="local", index=False)
        first = freshness()
        assert {name: row["spec"] for name, row in first.items()} == {
            "degree_in": specs[0],
            "kshell": "kshell",
        }
        assert all(row["complete"] and 0 <= row["age_seconds"] < 300 for row in first.values())
        assert freshness("Stray") == {}

        networks.server.query("MATCH (s:_GraphinfScore) SET s.checked_at = s.checked_at - duration('P2D')")
        assert freshness()["kshell"]["age_seconds"] // 86_400 == 2
        assert network.enrich(specs, engine="local", index=False)["status"] == "skipped"
    again = freshness()["kshell"]
    assert again["checked_at"] > again["written_at"] == first["kshell"]["written_at"]
    assert again["age_seconds"] < 300
