"""Kinds of log whose truth is known: cascades as logs really record them, and adoptions that nothing spread."""

import heapq
import math
import random
from functools import cache
from typing import NamedTuple

import networkx as nx
import numpy as np

import graphinf as gi
from tests.calibration.cascades import table_of

NETWORKS = {
    "lesmis": lambda: nx.convert_node_labels_to_integers(nx.les_miserables_graph()),
    "random": lambda: nx.gnm_random_graph(1000, 8000, seed=1, directed=True),
    "dense": lambda: nx.gnp_random_graph(100, 0.3, seed=1),
    "clustered": lambda: nx.relaxed_caveman_graph(30, 10, 0.1, seed=1),
    "hubs": lambda: nx.powerlaw_cluster_graph(1000, 5, 0.4, seed=1),
    "followers": lambda: nx.DiGraph(
        (min(edge), max(edge)) for edge in nx.barabasi_albert_graph(1000, 5, seed=1).edges
    ),
}
DELAYS = {
    "unit": lambda rng: 1,
    "exponential": lambda rng: rng.expovariate(1),
    "log-normal": lambda rng: rng.lognormvariate(0, 1),
}


@cache
def network_of(name):
    network = NETWORKS[name]()
    network.remove_edges_from(list(nx.selfloop_edges(network)))
    return network, gi.Graph.from_networkx(network, flow="along")


class Planted(NamedTuple):
    """Items begin at random over `span`, each from one node.

    `outside` more nodes hear of each within `outside_span`: a `fixed` number, or on average, with items `alike` or
    `uneven` in their popularity. Odd nodes are more persuasive by the share `uneven`, and even ones less.
    """

    network: str
    p: float
    items: int
    law: str = "exponential"
    delay: float = 1
    span: float = 300
    in_days: bool = False
    cut_off: bool = False
    least: int = 1
    outside: float = 0
    outside_law: str = "fixed"
    outside_span: float = 5
    uneven: float = 0

    @property
    def graph(self):
        return network_of(self.network)[1]

    def log(self, seed):
        """The column `cause` says how each action came about."""
        rng, rows = random.Random(seed), []
        for item in range(self.items):
            actions = [(item, *action) for action in self._cascade(rng)]
            rows += actions if len(actions) >= self.least else []
        table = table_of([row[:3] for row in rows]).assign(cause=[row[3] for row in rows])
        return table.assign(time=table["time"] // 1) if self.in_days else table

    def _outside_count(self, rng):
        if self.outside_law == "fixed":
            return self.outside
        popularity = rng.lognormvariate(-0.5, 1) if self.outside_law == "uneven" else 1
        return int(np.random.default_rng(rng.getrandbits(32)).poisson(self.outside * popularity))

    def _cascade(self, rng):
        network, start, adopted = network_of(self.network)[0], self.span * rng.random(), set()
        waiting = [(start, rng.randrange(len(network)), "first")]
        for _ in range(self._outside_count(rng)):
            heapq.heappush(
                waiting, (start + self.outside_span * rng.random(), rng.randrange(len(network)), "outside")
            )
        while waiting and waiting[0][0] < (self.span if self.cut_off else math.inf):
            time, node, cause = heapq.heappop(waiting)
            if node not in adopted:
                adopted.add(node)
                yield node, time, cause
                for other in network[node]:
                    if rng.random() < self.p * (1 + self.uneven * (1 if node % 2 else -1)):
                        heapq.heappush(waiting, (time + self.delay * DELAYS[self.law](rng), other, "arc"))


SPREADING = {
    "unit delays": Planted("lesmis", 0.2, 300, "unit"),
    "exponential delays": Planted("lesmis", 0.2, 300),
    "log-normal delays": Planted("lesmis", 0.2, 300, "log-normal"),
    **{
        f"whole days, mean delay {each}": Planted("random", 0.1, 500, delay=each, in_days=True)
        for each in (1, 2, 3)
    },
    **{
        f"cut off, mean delay {each}": Planted("random", 0.1, 500, delay=each, span=30, cut_off=True)
        for each in (3, 7)
    },
    "two actions or more": Planted("random", 0.05, 1000, least=2),
    "from outside": Planted("lesmis", 0.1, 300, outside=2),
    **{
        f"lesmis in days, mean delay {each}": Planted("lesmis", 0.2, 300, delay=each, in_days=True)
        for each in (1, 0.25)
    },
    "dense": Planted("dense", 0.04, 300),
    "dense, in days": Planted("dense", 0.04, 300, in_days=True),
    "dense, from outside": Planted("dense", 0.02, 300, outside=2, outside_law="alike"),
    "dense, some items popular": Planted(
        "dense", 0.02, 300, outside=10, outside_law="uneven", outside_span=50
    ),
    "dense, cut off": Planted("dense", 0.05, 300, delay=3, span=30, cut_off=True),
    "clustered": Planted("clustered", 0.15, 300),
    "clustered, in days": Planted("clustered", 0.15, 300, in_days=True),
    "clustered, five or more": Planted("clustered", 0.1, 1000, least=5),
    "all at once": Planted(
        "clustered", 0.1, 1000, delay=2, span=30, in_days=True, cut_off=True, least=4, outside=1
    ),
}


def broadcasts(creators, fans, p, items, seed=0, least=1):
    """Return a network of creators, each with fans of their own, and a log in which a creator starts each item."""
    network = nx.DiGraph((fan % creators, creators + fan) for fan in range(creators * fans))
    rng, rows = random.Random(seed), []
    for item in range(items):
        creator = rng.randrange(creators)
        won = [(item, fan, 10 * item + rng.expovariate(1)) for fan in network[creator] if rng.random() < p]
        rows += [(item, creator, 10 * item), *won] if 1 + len(won) >= least else []
    return network, table_of(rows)


def without_spreading(name, kind, seed, items=300, size=34):
    """Each item is taken up by people who do not hear of each other."""
    network, rng, rows = network_of(name)[0], random.Random(seed), []
    nodes = list(network)
    degrees = [1 + len(network[node]) for node in nodes]
    own = [rng.lognormvariate(0, 1) for _ in nodes]
    activity = {"uneven activity": own, "keen hubs": degrees, "keen hubs, log-normal": degrees}.get(kind)
    speeds = {
        "keen hubs": degrees,
        "keen hubs, log-normal": degrees,
        "quick people": own,
        "alike, with quick hubs": degrees,
    }.get(kind, [1] * len(nodes))
    law = DELAYS["log-normal" if "log-normal" in kind else "exponential"]
    for item in range(items):
        if kind.startswith("alike"):
            centre = rng.choice(nodes)
            chosen = rng.choices([centre, *nx.all_neighbors(network, centre)], k=size)
        else:
            chosen = rng.choices(nodes, activity, k=size)
        rows += [(item, node, 10 * item + law(rng) / speeds[node]) for node in sorted(set(chosen))]
    return table_of(rows)


NO_SPREADING = (
    "uniform",
    "uneven activity",
    "keen hubs",
    "keen hubs, log-normal",
    "quick people",
    "alike",
    "alike, with quick hubs",
)
