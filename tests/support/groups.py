"""Planted groups, networks that change, and exhaustive search for seeds."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd

import graphinf as gi

_MOST_EDGES_ENUMERATED = 14
_SAMPLED_WORLDS = 20_000


def blocks(sizes, inside, between, seed=0):
    """A stochastic block model, with the attribute `block`. `inside` is one chance, or one for each block."""
    chances = np.full((len(sizes), len(sizes)), float(between))
    np.fill_diagonal(chances, inside)
    return gi.Graph.from_networkx(nx.stochastic_block_model(sizes, chances.tolist(), seed=seed))


def same_partition(one, other):
    pairs = set(zip(one, other, strict=True))
    return len(pairs) == len(set(one)) == len(set(other))


def rewired(graph, share, seed):
    """Replace a share of the edges: half of that goes, and half joins random nodes."""
    random, edges = np.random.default_rng(seed), graph.to_pandas()
    count = max(1, round(share * len(edges) / 2))
    new = edges.sample(count, random_state=random)
    new[["source", "target"]] = random.choice(graph.ids, (count, 2))
    edges = pd.concat([edges.drop(edges.sample(count, random_state=random).index), new])
    return gi.Graph.from_edges(
        edges["source"], edges["target"], edges.get("weight"), nodes=graph.ids, directed=graph.directed
    )


class Worlds:
    """Every outcome of an independent cascade, or for a larger graph a sample of them, in plain NumPy."""

    def __init__(self, graph, p):
        tails, heads = (graph.locate(graph.to_pandas()[end]) for end in ("source", "target"))
        if len(tails) <= _MOST_EDGES_ENUMERATED:
            live = np.arange(2 ** len(tails))[:, None] >> np.arange(len(tails)) & 1
            self.chances = np.where(live, p, 1 - p).prod(axis=1)
        else:
            live = np.random.default_rng(1).random((_SAMPLED_WORLDS, len(tails))) < p
            self.chances = np.full(len(live), 1 / len(live))
        self.size = graph.node_count
        # A bit for each node that is reached.
        self.reach = np.repeat(1 << np.arange(self.size)[:, None], len(live), axis=1)
        for _ in range(self.size):
            for tail, head, carries in zip(tails, heads, live.T, strict=True):
                self.reach[tail] |= self.reach[head] * carries
                if not graph.directed:
                    self.reach[head] |= self.reach[tail] * carries

    def reached(self, seeds, members):
        """The mean number of these positions that the seeds reach."""
        mask = sum(1 << int(each) for each in members)
        return np.bitwise_count(np.bitwise_or.reduce(self.reach[list(seeds)]) & mask) @ self.chances

    def spread(self, seeds):
        return self.reached(seeds, range(self.size))

    def worst_share(self, seeds, labels):
        groups = [np.flatnonzero(labels == each) for each in set(labels)]
        return min(self.reached(seeds, members) / len(members) for members in groups)


def small_case(seed, size, edges):
    """Return a graph whose nodes are 0 up, with ties that mostly stay inside the attribute `team`; and a chance."""
    random = np.random.default_rng(seed)
    count = random.integers(2, 5)
    teams = np.r_[np.arange(count), random.choice(count, size - count, p=random.dirichlet([2] * count))]
    pairs = np.array(list(combinations(range(size), 2)))
    odds = np.where(teams[pairs[:, 0]] == teams[pairs[:, 1]], 4.0, 1.0)
    ends = random.permuted(random.choice(pairs, edges, replace=False, p=odds / odds.sum()), axis=1)
    graph = gi.Graph.from_edges(*ends.T, nodes=range(size), directed=bool(seed % 2), flow="along")
    return graph.with_attributes(pd.DataFrame({"team": teams}, graph.ids)), float(
        random.choice([0.15, 0.3, 0.5])
    )


def fairness_against_the_best(seed, size, edges):
    """Return the worst share of fair seeds and of plain ones, over the best possible; or None if that is 0."""
    graph, p = small_case(seed, size, edges)
    worlds, teams, k = Worlds(graph, p), graph.attributes["team"].to_numpy(), 2 + seed // 2 % 3
    best = max(worlds.worst_share(each, teams) for each in combinations(range(size), k))
    if not best:
        return None
    found = (
        gi.select_seeds(graph, k, f"ic:p={p}", group="team", fair=fair, runs=10) for fair in (True, False)
    )
    return [worlds.worst_share(each.seeds, teams) / best for each in found]


def guarantee_against_the_best(seed, size=9, edges=11):
    """Choose under random quotas, costs and exclusions. Return the guarantee and the true share, or None if refused.

    Whatever is returned has met the constraints, and whatever is refused could not have.
    """
    graph, p = small_case(seed, size, edges)
    random, teams = np.random.default_rng([seed, 1]), graph.attributes["team"].to_numpy()
    least, most = [(1, None), (None, 1), (None, 2), (1, 2), (2, None)][random.integers(5)]
    k, order = int(random.integers(2, 6)), random.permutation(size).tolist()
    chosen, excluded = order[: random.integers(2)], order[1 : 1 + random.integers(3)]
    free = sorted(set(order) - set(chosen) - set(excluded))
    costs, budget = random.integers(1, 6, size), int(random.integers(5, 13)) if seed % 3 == 0 else None

    def is_allowed(picks):
        had, counts = (
            np.bincount(teams[each], minlength=teams.max() + 1) for each in (chosen, [*chosen, *picks])
        )
        is_affordable = budget is None or costs[list(picks)].sum() <= budget
        return (
            is_affordable
            and (counts >= (least or 0)).all()
            and (counts <= np.maximum(most or size, had)).all()
        )

    sizes = [k] if budget is None else range(1, k + 1)
    allowed = [each for count in sizes for each in combinations(free, count) if is_allowed(each)]
    options = {} if budget is None else {"cost": graph.series(costs), "budget": budget}
    options |= {"chosen": chosen, "exclude": excluded, "min_per_group": least, "max_per_group": most}
    try:
        result = gi.select_seeds(graph, k, f"ic:p={p}", group="team", runs=10, **options)
    except gi.InputError as error:
        assert not allowed, error
        return None
    by_degree = gi.select_seeds(graph, k, f"ic:p={p}", "degree", group="team", runs=10, **options)
    for each in (result, by_degree):
        assert tuple(sorted(each.seeds[len(chosen) :])) in allowed
    worlds = Worlds(graph, p)
    return result.guarantee, worlds.spread(result.seeds) / max(
        worlds.spread([*chosen, *each]) for each in allowed
    )
