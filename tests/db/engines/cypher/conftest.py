import random

import pytest

from graphinf.db.connection import Connection
from graphinf.db.read.graph import read_graph
from graphinf.db.source import DatabaseSource

_WEIGHTS = {"whole": [0, 1, 1, 2, 3, 5, None], "fractional": [0.0, 0.1, 0.2, 0.3, 0.5, 1.75, None]}


class PlanningOnce(Connection):
    """Planning a procedure costs far more than running it here, and each new network would make a plan stale."""

    def read(self, query, parameters=None):
        return super().read(f"CYPHER replan=skip {query}", parameters)


class Networks:
    """Puts one small network at a time under the label N, so that all share the server's query plans."""

    def __init__(self, server):
        self.server = server
        self.connection = PlanningOnce(server.driver)

    def store(self, nodes, arcs, **source):
        """`nodes` are property maps, and `arcs` are (position, position, weight). Strays surround them."""
        self.server.query("MATCH (n) DETACH DELETE n")
        self.server.query(
            "UNWIND $nodes AS properties CREATE (n:N) SET n = properties CREATE (n)-[:LINK {w: -1}]->(:Stray) "
            "WITH collect(n) AS nodes UNWIND $arcs AS arc WITH arc, nodes[arc[0]] AS a, nodes[arc[1]] AS b "
            "CREATE (a)-[:LINK {w: arc[2]}]->(b), (b)-[:OTHER {w: -1}]->(a)",
            nodes=nodes,
            arcs=[list(arc) for arc in arcs],
        )
        source = {"types": ("LINK",), "key": "id", "weight": "w", "flow": "along"} | source
        return read_graph(self.connection, DatabaseSource("N", **source), ["value", "resistance"])

    def of_arcs(self, size, arcs, **source):
        return self.store([{"id": i} for i in range(size)], [(a, b, 1) for a, b in arcs], **source)

    def untidy(self, seed, **source):
        """Loops, parallel and mirrored relationships, missing and zero weights, and isolated nodes."""
        draw = random.Random(seed)
        size = draw.randint(3, 18)
        weights = _WEIGHTS[draw.choice([*_WEIGHTS])]
        count = round(size * draw.choice([0.5, 1, 1.5, 2, 4]))
        arcs = [
            (0, 1, 2),
            *((draw.randrange(size), draw.randrange(size), draw.choice(weights)) for _ in range(count)),
        ]
        mirrored = draw.choice([0, 0, 0.4, 1])
        arcs += [(b, a, weight) for a, b, weight in arcs if draw.random() < mirrored]
        name = draw.choice([int, "n{}".format])
        nodes = [
            {
                "id": name(i),
                "value": draw.choice([0, 0.5, 1, 3, 40]),
                "resistance": draw.choice([0, 0.3, 1, 1, 2, 4]),
            }
            for i in draw.sample(range(size), size)
        ]
        chosen = {
            "directed": draw.choice([None, None, True, False]),
            "flow": draw.choice(["along", "against"]),
        }
        return self.store(nodes, arcs, **chosen | source)


@pytest.fixture
def networks(neo4j):
    return Networks(neo4j)


@pytest.fixture
def networks_current(neo4j_current):
    return Networks(neo4j_current)


@pytest.fixture
def networks_without_gds(neo4j_without_gds):
    return Networks(neo4j_without_gds)
