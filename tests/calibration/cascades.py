"""Logs from plain simulations that share no code with graphinf, and plain counts of what is in them."""

import heapq
import random
from collections import defaultdict

import networkx as nx
import numpy as np
import pandas as pd
from hypothesis import strategies as st

import graphinf as gi
from graphinf.analysis import Analysis
from graphinf.calibration.trials import count_trials
from graphinf.io.log_source import LogSource
from tests.support.graphs import graphs


def table_of(rows):
    return pd.DataFrame(rows, columns=["item", "node", "time"])


def follower_network(size=400, degree=12, seed=0):
    """Arcs run the way that influence does, and out-degrees are uneven."""
    rng = random.Random(seed)
    tails = rng.choices(range(size), [1 / (10 + node) ** 0.7 for node in range(size)], k=size * degree)
    network = nx.DiGraph((tail, head) for tail in tails if (head := rng.randrange(size)) != tail)
    return network, gi.Graph.from_networkx(network, flow="along")


def cascades(network, chance, items, seed=0, apart=100.0, sources=3):
    """Independent cascades with random delays. `chance` is a number, or a function of an arc."""
    rng, nodes, rows = random.Random(seed), list(network), []
    for item in range(items):
        waiting, adopted = sorted((item * apart, node) for node in rng.sample(nodes, sources)), set()
        while waiting:
            time, node = heapq.heappop(waiting)
            if node not in adopted:
                adopted.add(node)
                rows.append((item, node, time))
                for other in network[node]:
                    if rng.random() < (chance(node, other) if callable(chance) else chance):
                        heapq.heappush(waiting, (time + rng.expovariate(1), other))
    return table_of(rows)


def coincidences(network, items, seed=0, alike=False):
    """Adoptions at random times: by anyone, or by the neighbours of one node, who are `alike`."""
    rng, nodes, rows = random.Random(seed), list(network), []
    for item in range(items):
        among = [*nx.all_neighbors(network, centre := rng.choice(nodes)), centre] if alike else nodes
        rows += [(item, node, item * 100 + rng.random()) for node in rng.choices(among, k=20)]
    return table_of(rows)


def log_of(graph, table, **options):
    return Analysis(graph).read_log(LogSource(table, **options))


def trials_of(log):
    return count_trials(log, np.random.default_rng(0))


@st.composite
def untidy_logs(draw):
    """Return a graph, rows with repeats, equal times and strangers, and a window."""
    graph = draw(graphs(max_nodes=90, weights=(None,), min_nodes=2))
    rng, rows = draw(st.randoms(use_true_random=True)), [(0, 0, 0)]
    if draw(st.booleans()):
        hub = pd.DataFrame({"source": graph.ids[1:], "target": 0})
        graph = gi.Graph.from_pandas(
            pd.concat([graph.to_pandas(), hub]), directed=graph.directed, flow=graph.flow
        )
    for item in range(rng.randint(1, 5)):
        size = rng.choice([1, 3, 2 * graph.node_count])
        rows += [
            (item, rng.choice([0, *range(graph.node_count + 1)]), rng.randint(0, 12)) for _ in range(size)
        ]
    return graph, table_of(rows), draw(st.sampled_from([None, 3]))


def first_actions(graph, table):
    """Return each item's times by node."""
    times = defaultdict(dict)
    for item, node, time in table.sort_values("time", ascending=False).itertuples(index=False):
        if node in graph.ids:
            times[item][node] = time
    return dict(sorted(times.items()))
