"""Values on public contacts, which were checked against other programs."""

import gzip
import json
import math
from dataclasses import replace

import pandas as pd
import pytest

import graphinf as gi
from graphinf.diffusion.model import parse_model
from tests.support.contacts import SETS, published
from tests.support.routes import lasting

# Reach with and without order; SI from the source, and its mean over all nodes, each with its standard error.
TOTALS = {
    "hospital": (5240, 5625, 30.39, 0.05, 12.50, 0.01),
    "conference": (12663, 12769, 7.44, 0.04, 20.02, 0.02),
    "office": (46411, 47089, 129.96, 0.13, 76.80, 0.02),
    "highschool": (106856, 106929, 17.59, 0.06, 10.68, 0.01),
    "college": (1794244, 2464598, 500.6, 0.3, 45.20, 0.07),
    "email": (770814, 793415, 290.4, 0.6, 72.50, 0.09),
}


def read(name, **rules):
    return gi.read(published(SETS[name].file), **SETS[name].rules | rules)


@pytest.mark.parametrize("name", SETS)
def test_reach_and_si(name):
    graph, (_, _, p, source) = read(name), SETS[name]
    reach, static, mean, error, overall, overall_error = TOTALS[name]
    assert (gi.reach(graph).sum(), gi.reach(replace(graph, timeline=None)).sum()) == (reach, static)
    result = gi.spread(graph, [source], f"temporal:p={p}", runs=20_000)
    assert result.mean == pytest.approx(mean, abs=3 * math.hypot(error, result.stderr))
    means = pd.Series(gi.temporal(graph, p=p, random_seed=seed).mean() for seed in range(10))
    assert means.mean() == pytest.approx(overall, abs=3 * math.hypot(overall_error, means.sem()))


def test_the_conference_has_its_causal_fidelity():
    graph = read("conference", directed=True)
    assert (gi.reach(graph).sum(), gi.reach(replace(graph, timeline=None)).sum()) == (12057, 12436)


def test_sir_in_the_hospital():
    result = gi.spread(read("hospital"), [1115], "temporal:p=0.01,mean_duration=1d", runs=100_000)
    assert result.mean == pytest.approx(20.38, abs=3 * math.hypot(0.07, result.stderr))


@pytest.mark.parametrize(
    ("name", "whole", "window", "limit", "counts"),
    [
        ("hospital", (75, 1671, 330_600, 5_599_540), (86400, 108000), "1h", [42, 30, 39, 42, 1, 35]),
        (
            "college",
            (1776, 1898, 1_098_733_554, 5_934_584_370),
            (1083000000, 1084000000),
            "1d",
            [596, 453, 592, 553, 424, 133],
        ),
    ],
)
def test_traces(name, whole, window, limit, counts):
    sources = [SETS[name].source]
    table = gi.trace(read(name), sources).table
    times = table["time"] if name == "hospital" else table["time"].astype("int64") // 10**6
    assert (len(table), table["node"].iloc[-1], times.iloc[-1], (times - times[0]).sum()) == whole
    graph = read(name, since=window[0], until=window[1])
    ways = [{}, {"back": True}, {"delay": "1h"}, {"wait": limit}, {"wait": limit, "back": True}]
    found = [gi.trace(graph, sources, **way).reached for way in ways]
    assert [*found, gi.spread(graph, sources, f"temporal:p=1,duration={limit}", runs=2).mean] == counts


def test_the_conferences_intervals_give_its_contacts():
    nested = json.loads(gzip.decompress(published("ht2009_contact_intervals.json.gz").read_bytes()))
    rows = [(u, v, *span) for u, others in nested.items() for v, spans in others.items() for span in spans]
    graph, model = lasting(rows, directed=False), parse_model("temporal:step=20")
    assert len(graph.contacts.times) == 9865
    assert len(model.contagion(graph).times) == 2 * 20818
