"""The threshold model, written as plainly as its definition, in exact fractions."""

from fractions import Fraction

from tests.support.graphs import as_networkx


def plain_rounds(graph, seeds, threshold=None, steps=None):
    """Return {node: the round in which it turned}. `threshold` is None, a share, or a mapping by node."""
    network = as_networkx(graph, by_flow=True).to_directed()

    def turns(node, active):
        weights = {u: Fraction(str(w)) for u, _, w in network.in_edges(node, data="weight")}
        total, received = sum(weights.values()), sum(w for u, w in weights.items() if u in active)
        if threshold is None:
            return received > Fraction(total) / 2
        if isinstance(threshold, int | float):
            return total > 0 and received >= Fraction(str(threshold)) * total
        return received >= Fraction(str(threshold[node]))

    rounds, current = dict.fromkeys(seeds, 0), 0
    while steps is None or current < steps:
        current += 1
        turned = [node for node in network if node not in rounds and turns(node, rounds)]
        if not turned:
            break
        rounds |= dict.fromkeys(turned, current)
    return rounds
