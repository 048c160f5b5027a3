"""Contacts: a plain reference for the builder, and published values."""

import os
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest

import graphinf as gi

WORKED = [("a", "b", 1), ("b", "c", 1), ("c", "d", 2), ("a", "b", 3), ("b", "c", 5), ("c", "e", 6)]


def timed(rows, **rules):
    """Rows of source, target, time and perhaps weight."""
    names = ["source", "target", "at", "weight"][: len(rows[0])]
    return gi.Graph.from_pandas(pd.DataFrame(rows, columns=names), edge_time="at", **rules)


def weights_of(graph):
    table = graph.to_pandas()
    weights = table.get("weight", [1] * len(table))
    return dict(zip(zip(table["source"], table["target"], strict=True), weights, strict=True))


def contacts_of(graph):
    contacts = graph.contacts
    return sorted(zip(graph.ids[contacts.tails], graph.ids[contacts.heads], contacts.times, strict=True))


def by_definition(rows, since=None, until=None, half_life=None, directed=None, repeats="collapse"):
    """Return whether the rows are directed, their contacts, and each edge's weight."""
    weighted = len(rows[0]) == 4
    kept = Counter(
        (u, v, t, w)
        for u, v, t, w in ((*row, 1)[:4] for row in rows)
        if u != v and w > 0 and (since is None or t >= since) and (until is None or t < until)
    )
    mirrors = Counter({(v, u, t, w): count for (u, v, t, w), count in kept.items()})
    if directed is None:
        directed = not kept or kept != mirrors
    if not directed:
        kept = Counter({row: count for row, count in (kept | mirrors).items() if row[0] < row[1]})
    end = until if until is not None else max((t for _, _, t, _ in kept), default=0)
    terms = defaultdict(list)
    for u, v, t, w in kept.elements():
        terms[u, v].append(w * (1 if half_life is None else 2 ** (-(end - t) / half_life)))
    merge = min if repeats == "min" else sum if weighted or half_life or repeats == "sum" else max
    return (
        directed,
        sorted(row[:3] for row in kept.elements()),
        {pair: merge(each) for pair, each in terms.items()},
    )


def published(name):
    """Return the path of a public set of contacts, which the project does not ship."""
    folder = os.environ.get("GRAPHINF_CONTACTS")
    if not folder or not (Path(folder) / name).exists():
        pytest.skip(f"GRAPHINF_CONTACTS does not name a folder that holds {name}")
    return Path(folder) / name


# The file, how to read it, a half-life with the node of the largest outgoing weight, and a window with its contacts.
PUBLISHED = [
    (
        "hospital_lyon_contacts.dat.gz",
        {"edge_time": 1, "directed": False, "time_unit": "s"},
        ("1d", 1115, 1948.4044),
        (86400, 108000, 3810),
    ),
    ("CollegeMsg.txt.gz", {"edge_time": 3}, ("30d", 1624, 228.34), (1083000000, 1084000000, 13277)),
]


class PublicSet(NamedTuple):
    """A file, how to read it, and a chance and a source that suit it."""

    file: str
    rules: dict
    p: float
    source: int


_BADGES = {"edge_time": 1, "directed": False, "time_unit": "s"}
SETS = {
    "hospital": PublicSet("hospital_lyon_contacts.dat.gz", _BADGES, 0.003, 1115),
    "conference": PublicSet("ht2009_contact_list.dat.gz", _BADGES, 0.01, 1128),
    "office": PublicSet("workplace_InVS15_tij.dat.gz", _BADGES, 0.01, 366),
    "highschool": PublicSet("HighSchool2013_proximity_net.csv.gz", _BADGES, 0.003, 884),
    "college": PublicSet("CollegeMsg.txt.gz", {"edge_time": 3}, 0.05, 9),
    "email": PublicSet("email-Eu-core-temporal.txt.gz", {"edge_time": 3, "time_unit": "s"}, 0.01, 987),
}
