"""Spread over contacts, by its definitions. An arc is (tail, head, time)."""

import math
from itertools import groupby, product

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import graphinf as gi


def small_contacts(most=14, nodes=5, instants=6):
    """Few instants, so that many contacts share one."""
    ends = st.lists(st.integers(0, nodes - 1), min_size=2, max_size=2, unique=True)
    return st.lists(
        st.builds(lambda pair, t: (*pair, t), ends, st.integers(1, instants)), min_size=1, max_size=most
    )


def random_contacts(seed, nodes, count, instants=1000, skew=1):
    random = np.random.default_rng(seed)
    tails = (random.random(count) ** skew * nodes).astype(int)
    heads = (tails + random.integers(1, nodes, count)) % nodes
    return list(
        zip(tails.tolist(), heads.tolist(), random.integers(instants, size=count).tolist(), strict=True)
    )


def lasting(rows, **rules):
    """Rows of source, target, beginning and end."""
    table = pd.DataFrame(rows, columns=["source", "target", "begin", "end"])
    return gi.Graph.from_pandas(table, edge_time="begin", edge_end="end", **rules)


def arcs_of(graph):
    """As influence runs. Intervals have their end too."""
    contacts = graph.contacts
    times = [each.tolist() for each in (contacts.times, contacts.end_times) if each is not None]
    along = list(zip(graph.ids[contacts.tails], graph.ids[contacts.heads], *times, strict=True))
    against = [(v, u, *rest) for u, v, *rest in along]
    return along + against if not graph.directed else along if graph.flow == "along" else against


def routes(arcs, sources, start, delay=0, wait=math.inf):
    """Return every (first arc, last arc, hops) of a route, however often it revisits a node."""
    found = {(arc, arc, 1) for arc in arcs if arc[0] in sources and start <= arc[2] < start + wait}
    rim = found
    while rim:
        rim = {
            (first, arc, hops + 1)
            for first, (_, node, time), hops in rim
            for arc in arcs
            if arc[0] == node and time + delay < arc[2] <= time + delay + wait
        } - found
        found |= rim
    return found


def arrivals(arcs, sources, start, delay=0, wait=math.inf):
    """Return each other node's earliest (time, sender)."""
    lasts = sorted(
        (t, u, v) for _, (u, v, t), _ in routes(arcs, sources, start, delay, wait) if v not in sources
    )
    return {v: (t, u) for t, u, v in reversed(lasts)}


def outbreak(arcs, sources, start, delay=0, period=math.inf, immune=()):
    """Return when each node is infected, if all these arcs carry it. `period` may be a dict by node."""
    infected = dict.fromkeys(sources, start)
    for time, instant in groupby(sorted(arcs, key=lambda arc: arc[2]), lambda arc: arc[2]):
        before = dict(infected)
        for tail, head, _ in instant:
            if tail in before and head not in before and head not in immune:
                length = period[tail] if isinstance(period, dict) else period
                ready = before[tail] + delay
                if start <= time < start + length if tail in sources else ready < time <= ready + length:
                    infected[head] = time
    return infected


def worlds(graph, p):
    """Yield each choice of the contacts that carry, with its chance. An undirected one has one coin for both ways."""
    arcs, count = arcs_of(graph), len(graph.contacts.times)
    for coins in product((True, False), repeat=count):
        kept = [arc for place, arc in enumerate(arcs) if coins[place % count]]
        yield p ** sum(coins) * (1 - p) ** (count - sum(coins)), kept


def mean_outbreak(graph, p, sources, **rules):
    start = graph.contacts.times.min()
    return sum(chance * len(outbreak(kept, sources, start, **rules)) for chance, kept in worlds(graph, p))


def arrivals_over_intervals(arcs, sources, start, delay=0, wait=100):
    """For whole times: go through each unit of time, until nothing more passes in it."""
    able = {(node, t) for node in sources for t in range(start, start + wait)}
    found = dict.fromkeys(sources, start)
    for t in range(start, int(max(end for *_, end in arcs))):
        for _ in arcs:
            for tail, head, begin, end in arcs:
                if begin <= t < end and (tail, t) in able:
                    found.setdefault(head, t)
                    able |= {(head, later) for later in range(t + delay, t + delay + wait + 1)}
    return found
