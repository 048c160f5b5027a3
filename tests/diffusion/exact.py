"""The models as their definitions read: every outcome of every step, with its probability."""

from collections import Counter, defaultdict
from itertools import product
from math import prod

import numpy as np

from graphinf.diffusion.model import parse_model
from graphinf.diffusion.models.lt import LinearThreshold
from graphinf.diffusion.models.sir import SIR
from tests.support.graphs import as_networkx

# A node's state is one of these, or the number of steps for which it has been infected, counting this one.
SUSCEPTIBLE, RECOVERED = 0, -1

MODELS = [
    "ic:p=0.4",
    "ic:p=wc",
    "ic:p=0.6,steps=2",
    "lt",
    "lt:steps=1",
    "sir:beta=0.5",
    "sir:beta=0.3,duration=3",
    "sir:beta=0.3,gamma=0.4",
    "sir:beta=1,gamma=0.5",
    "sir:beta=0.05,gamma=0.1",
    "sir:beta=0.3,gamma=0,steps=3",
    "sir:beta=0.7,gamma=0.4,contact=one",
    "sir:beta=1,duration=2,contact=one",
    "sir:beta=0.7,gamma=0.5,contact=susceptible",
]


def exact(graph, seeds, spec):
    """Return each node's chance of being reached, the variance of the size, and (reached, recovered) by step."""
    model, network = parse_model(spec), as_networkx(graph, by_flow=True).to_directed()
    states = {tuple(int(node in seeds) for node in graph.ids): 1.0}
    following, curve = {}, []
    while True:
        table, chances = np.array(list(states)), np.array(list(states.values()))
        sizes = (table != SUSCEPTIBLE).sum(axis=1)
        curve.append((chances @ sizes, chances @ (table == RECOVERED).sum(axis=1)))
        if len(curve) - 1 == model.steps or chances @ (table > 0).any(axis=1) < 1e-7:
            return chances @ (table != SUSCEPTIBLE), chances @ (sizes - chances @ sizes) ** 2, np.array(curve)
        after = defaultdict(float)
        for state, chance in states.items():
            if state not in following:
                following[state] = _next_states(model, network, dict(zip(graph.ids, state, strict=True)))
            for outcome, share in following[state].items():
                after[outcome] += chance * share
        states = after


def _next_states(model, network, state):
    outcomes = Counter()
    for tries, chance in _tries(model, network, state):
        fates = [_fates(model, network, state, node, tries) for node in state]
        for picked in product(*fates):
            if share := chance * prod(each for _, each in picked):
                outcomes[tuple(fate for fate, _ in picked)] += share
    return outcomes


def _tries(model, network, state):
    """Yield each set of arcs that the infected might try in this step, with its chance."""
    infected, contact = [node for node in state if state[node] > 0], getattr(model, "contact", "all")
    if contact == "all":
        yield list(network.out_edges(infected)), 1.0
        return
    options = [[(u, v) for v in network[u] if contact == "one" or state[v] == SUSCEPTIBLE] for u in infected]
    options = [each for each in options if each]
    for picked in product(*options):
        yield picked, 1 / prod(map(len, options))


def _fates(model, network, state, node, tries):
    if state[node] == SUSCEPTIBLE:
        caught = _chance_of_catching(model, network, state, node, [u for u, v in tries if v == node])
        return [(1, caught), (SUSCEPTIBLE, 1 - caught)]
    if state[node] == RECOVERED or not isinstance(model, SIR):
        return [(RECOVERED, 1)]
    if model.gamma is not None:
        return [(RECOVERED, model.gamma), (1, 1 - model.gamma)]
    return [(RECOVERED if state[node] == (model.duration or 1) else state[node] + 1, 1)]


def _chance_of_catching(model, network, state, node, triers):
    weights = {u: weight for u, _, weight in network.in_edges(node, data="weight")}
    if isinstance(model, LinearThreshold):
        # Its threshold is known to lie above the weight that it has withstood so far.
        unspent = sum(weight for u, weight in weights.items() if state[u] != RECOVERED)
        return sum(weights[u] for u in triers) / unspent if triers else 0
    chance = model.beta if isinstance(model, SIR) else model.p
    return 1 - prod(1 - {"wc": 1 / len(weights), "weight": weights[u]}.get(chance, chance) for u in triers)
