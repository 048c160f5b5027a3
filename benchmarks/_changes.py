"""An application that changes its graph at random, and knows which values are its own."""

import random
from itertools import count

import numpy as np

import graphinf as gi

SCORES = ["ltr", "pagerank", "kshell"]
TOLERANCE = 0.01
JOB = f"""
measures = {SCORES}
[source]
label = "Member"
types = ["TIE"]
key = "handle"
weight = "weight"
directed = true
flow = "along"
[write]
tolerance = {TOLERANCE}
[run]
lease = "2s"
server_share = 1
"""

_MEMBER = "MATCH (n:Member) WITH n ORDER BY n.number SKIP $node LIMIT 1"
_PAIR = f"{_MEMBER} MATCH (m:Member) WITH n, m ORDER BY m.number SKIP $other LIMIT 1"
_TIES = "MATCH (:Member)-[r:TIE]->(:Member) WITH r ORDER BY id(r) SKIP $tie LIMIT 2 WITH collect(r) AS ties"
_TWO_TIES = f"{_TIES} WITH ties[0] AS r, ties[1] AS s"
_ENDS = "WITH r, s, startNode(r) AS a, endNode(r) AS b, startNode(s) AS c, endNode(s) AS d"
CHANGES = {
    "insert an edge": f"{_PAIR} CREATE (n)-[:TIE {{weight: $weight}}]->(m)",
    "insert a node": f"{_MEMBER} CREATE (n)<-[:TIE]-(:Member {{number: $number, handle: $handle}})",
    "delete an edge": f"{_TWO_TIES} DELETE r",
    "delete a node": f"{_MEMBER} DETACH DELETE n",
    "swap two edges' ends": f"{_TWO_TIES} {_ENDS} CREATE (a)-[:TIE {{weight: r.weight}}]->(d), "
    "(c)-[:TIE {weight: s.weight}]->(b) DELETE r, s",
    "change a weight": f"{_TWO_TIES} SET r.weight = $weight",
    "swap two weights": f"{_TWO_TIES} WITH r, s, r.weight AS w, s.weight AS v SET r.weight = v, s.weight = w",
    "change a key": f"{_MEMBER} SET n.handle = $handle",
    "swap two keys": f"{_PAIR} WITH n, m, n.handle AS a, m.handle AS b SET n.handle = b, m.handle = a",
    "remove a key": f"{_MEMBER} REMOVE n.handle",
    "remove a label": f"{_MEMBER} REMOVE n:Member SET n:Former",
    "give a label back": "MATCH (n:Former) WITH n LIMIT 1 SET n:Member REMOVE n:Former",
    "make a node anew": f"{_MEMBER} CREATE (m:Member {{number: $number, handle: n.handle}}) "
    "FOREACH (to IN [(n)-[:TIE]->(b) WHERE b <> n | b] | CREATE (m)-[:TIE]->(to)) DETACH DELETE n",
    "insert a stranger": "CREATE (:Stranger {number: $number, ltr: $number, pagerank: $number, kshell: 1})",
}


class Application:
    """Strangers have properties with the scores' names, and may get the id of a member that was deleted."""

    def __init__(self, query, size, seed):
        self.query, self.random, self.numbers = query, random.Random(seed), count(size)
        self.strangers, self.numbers_by_id, self.reused_ids = set(), {}, 0
        ties = [[*self.random.sample(range(size), 2), self.random.randint(1, 5)] for _ in range(3 * size)]
        query(
            "UNWIND range(0, $size - 1) AS i CREATE (n:Member {number: i, handle: 'h' + i}) "
            "WITH collect(n) AS nodes UNWIND $ties AS tie WITH nodes[tie[0]] AS a, nodes[tie[1]] AS b, tie "
            "CREATE (a)-[:TIE {weight: tie[2]}]->(b)",
            size=size,
            ties=ties,
        )

    def change(self, kind):
        (sizes,) = self.query(
            "RETURN COUNT { (:Member) } AS nodes, COUNT { (:Member)-[:TIE]->(:Member) } AS ties"
        )
        number = next(self.numbers)
        self.query(
            CHANGES[kind],
            node=self.random.randrange(sizes["nodes"]),
            other=self.random.randrange(sizes["nodes"]),
            tie=self.random.randrange(sizes["ties"] - 1),
            weight=self.random.choice([0, None, 40, 25.5, self.random.uniform(0, 50)]),
            number=number,
            handle=f"h{number}",
        )
        if kind == "insert a stranger":
            self.strangers.add(number)

    def look(self, driver):
        """Return whether the scores agree with a fresh run, and whether the application's values are whole."""
        nodes = self.query(
            "MATCH (n) WHERE n.number IS NOT NULL RETURN id(n) AS id, n.number AS number, n.handle AS handle, "
            "n:Stranger AS stranger, n:Member AS member, [n.ltr, n.pagerank, n.kshell] AS scores"
        )
        self.reused_ids += sum(self.numbers_by_id.get(n["id"], n["number"]) != n["number"] for n in nodes)
        self.numbers_by_id |= {node["id"]: node["number"] for node in nodes}
        theirs = {node["number"]: node["scores"] for node in nodes if node["stranger"]}
        whole = theirs == {number: [number, number, 1] for number in self.strangers}
        network = gi.connect(driver).network(
            "Member", "TIE", key="handle", weight="weight", directed=True, flow="along"
        )
        fresh = network.rank(SCORES, engine="local")
        ours = [node for node in nodes if not node["stranger"]]
        expected = fresh.reindex([node["handle"] if node["member"] else None for node in ours])
        stored = np.array([node["scores"] for node in ours], float)
        return np.allclose(stored, expected, rtol=TOLERANCE * 1.000001, atol=0, equal_nan=True), whole
