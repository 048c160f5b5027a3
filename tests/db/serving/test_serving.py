"""The best around a node, and a node's standing, on cases worked by hand."""

import json

import numpy as np
import pandas as pd
import pytest

import graphinf as gi

# 1 → 2 ← 3 → 4 → 5, with 2 → 6 → 7 and 1 -X→ 5. 8 is alone. 6 has no score, and 7 has text.
PEOPLE = """
CREATE (a:P {id: 1, s: 9, name: 'Ann'}), (b:P {id: 2, s: 1, name: 'Bo'}), (c:P {id: 3, s: 5, name: 'Cy'}),
       (d:P {id: 4, s: 5, name: 'Cy'}), (e:P {id: 5, s: 7, name: 'Ed'}), (f:P {id: 6}), (g:P {id: 7, s: 'high'}),
       (:P {id: 8, s: 0, name: 'Hal'}), (q:Q {id: 'q', s: 5}), (b)-[:T]->(q),
       (a)-[:T]->(b), (c)-[:T]->(b), (c)-[:T]->(d), (d)-[:T]->(e), (b)-[:T]->(f), (f)-[:T]->(g), (a)-[:X]->(e)
"""


@pytest.fixture
def db(neo4j):
    neo4j.query(PEOPLE)
    return gi.connect(neo4j.driver)


def rows(table):
    return list(table.itertuples(name=None))


def test_the_best_around_a_node(db, notes):
    people = db.network("P", "T")
    assert rows(people.top("s", near=2)) == [(1, 9, 1), (3, 5, 1), (4, 5, 2)]
    assert rows(people.top("s", 2, near="2")) == [(1, 9, 1), (3, 5, 1)]
    assert rows(people.top("s", near="Ann", hops=1)) == [(2, 1, 1)]
    assert rows(db.network("P").top("s", near=np.int64(1), hops=1)) == [(5, 7, 1), (2, 1, 1)]
    alone = people.top("s", near=8)
    assert (list(alone), len(alone)) == (["s", "hops"], 0)
    assert "No P within 2 hops of 8 has a number in 's'" in notes()


def test_the_mark_of_a_load_is_not_offered_as_a_score(db):
    loaded = db.load(gi.Graph.from_edges(["a"], ["b"]), "Loaded")
    with pytest.raises(gi.InputError, match=r"Known: id\.$"):
        loaded.top("pagerank")


def test_standing_shares_ranks_and_is_null_without_a_score(db):
    people = db.network("P")
    assert rows(people.standing(4, "s")) == [("s", 5, 3, 6, pytest.approx(100 * 4 / 6))]
    for unscored in (6, 7):
        assert people.standing(unscored, "s").loc["s"].isna().all()
    with pytest.raises(gi.InputError, match="No score of P is on record"):
        people.standing(1)
    people.write(pd.DataFrame({"b": [1, 2], "a": [2.5, None], "text": ["x", "y"]}, [1, 2]), index=False)
    assert rows(people.standing(1)) == [("a", 2.5, 1, 1, 100), ("b", 1, 2, 2, 50)]


def test_a_filter_bounds_the_walk_and_keeps_its_own_names(db):
    where = "n.id <> $node AND EXISTS { (n)-[r]-(next), (other:Q) }"
    people = db.network("P", "T", where=where, parameters={"node": 3})
    assert rows(people.top("s", near=2, hops=5)) == [(1, 9, 1)]
    assert rows(people.standing(2, "s")) == [("s", 1, 4, 4, 25)]
    with pytest.raises(gi.InputError, match="does not pass the filter"):
        people.standing(3, "s")
    assert rows(db.network("P", "T", where="(n)-[:X]-() OR n.id = 4").top("s", near=4)) == [(5, 7, 1)]


def test_several_labels_and_element_ids(db, neo4j):
    neo4j.query("MATCH (n:P {id: 3}) SET n:Q")
    both = db.network(["Q", "P"], "T")
    assert rows(both.top("s", 3, near="P:2")) == [("P:1", 9, 1), ("P:4", 5, 2), ("Q:3", 5, 1)]
    assert rows(both.standing("Q:q", "s")) == [("s", 5, 3, 7, pytest.approx(100 * 5 / 7))]
    with pytest.raises(gi.InputError, match="Nodes go by Q:id or P:id"):
        both.standing(2, "s")
    a, b = (
        row["id"] for row in neo4j.query("MATCH (n:P) WHERE n.id < 3 RETURN elementId(n) AS id ORDER BY n.id")
    )
    unkeyed = db.network("P", "T", key="elementId()", caption="name")
    assert rows(unkeyed.top("s", near=a, hops=1)) == [(b, "Bo", 1, 1)]
    with pytest.raises(gi.InputError, match="no P node '4:nobody'"):
        unkeyed.standing("4:nobody", "s")


def test_of_places_the_lowest_is_best(db):
    people = db.network("P", "T", directed=False)
    people.select_seeds(3, method="degree", model="ic:p=0.5", write="place", engine="local")
    places = people.top("place")["place"]
    assert places.tolist() == [1, 2, 3]
    assert people.top("place", near=7, hops=9)["place"].equals(places)
    assert rows(people.standing(places.index[0])) == [("place", 1, 1, 3, 100)]


def test_a_wrong_question_names_its_cause(neo4j_current):
    neo4j_current.query(PEOPLE + ", (:P {id: 5}), (:P {id: '1', s: 2})")
    db = gi.connect(neo4j_current.driver)
    people = db.network("P")
    assert [people.standing(node, "s")["score"].item() for node in (1, "1")] == [9, 2]
    for arguments, said in [
        ({"near": 99}, "no P node 99. Nodes go by id"),
        ({"near": 2**70}, "no P node"),
        ({"near": "Cy"}, "Name one by its id: 3, 4"),
        ({"near": 5}, "key is repeated"),
        ({"near": [1]}, "text or a number"),
        ({"near": True}, "text or a number"),
        ({"near": 1, "hops": 0}, "from 1 up"),
        ({"near": 1, "hops": 101}, "at most 100"),
        ({"hops": 1}, "goes with near"),
        ({"near": 1, "by": "ss"}, "Did you mean 's'"),
        ({"near": 1, "by": "hops"}, "Rename the score"),
    ]:
        with pytest.raises(gi.InputError, match=said):
            people.top(**{"by": "s"} | arguments)
    with pytest.raises(gi.InputError, match="not numbers"):
        people.standing(1, "name")
    with pytest.raises(gi.InputError, match="follows stored relationships"):
        db.network(path="(:P)-->()<--(:P)").top("s", near=1)


def test_near_in_the_shell(neo4j_current, cli):
    neo4j_current.query(PEOPLE)
    top = ("top", "--label", "P", "--by", "s", "--hops", 1, "--near")
    assert cli(*top, 1, "--format", "csv").out.split() == ["node,s,hops", "5,7,1", "2,1,1"]
    assert json.loads(cli(*top, "Bo", "--format", "json").out)[0] == {"node": 1, "s": 9, "hops": 1}
    assert "Ed" in cli(*top, 1).out
    assert json.loads(cli(*top, 8, "--format", "json").out) == []
    assert cli(*top, 8).code == 0
