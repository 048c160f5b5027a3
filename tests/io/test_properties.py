"""Any graph survives any format, and any damage gives a graph or an error of our own."""

import gzip
import io
import random
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import graphinf as gi
from tests.io.writers import MATRIX_WRITERS, NETWORK_WRITERS, TABLE_WRITERS, WRITERS, into_bytes
from tests.support.graphs import graph_of, graphs

NAMES = sorted(
    ["NA", "null", "007", "Zoë", "a b", "a,b", "a;b", "O'Neil", "<&>", "=1+1", "@ann", "東京", "x#y", "1.50"]
)
SAMPLE = graph_of("ann>bob:1.5 bob>cy:2 cy>ann:1 dan>ann:3", nodes=["eve"])


def weights_by_ends(graph):
    matrix = graph.to_scipy().tocoo()
    return {
        (graph.ids[u], graph.ids[v]): weight for u, v, weight in zip(*matrix.coords, matrix.data, strict=True)
    }


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=8)
@given(graph=graphs(min_nodes=2), named=st.booleans())
def test_a_random_graph_reads_back_the_same(kind, graph, named):
    assume(graph.edge_count)
    if "mtx" in kind:
        graph = replace(graph, ids=graph.ids + 1)
    elif named:
        graph = replace(graph, ids=pd.Index(NAMES[: graph.node_count], name="node"))
    directed = None if kind in NETWORK_WRITERS else graph.directed
    again = gi.read(io.BytesIO(WRITERS[kind](graph)), directed=directed)
    assert again.directed == graph.directed
    assert weights_by_ends(again) == weights_by_ends(graph)
    if kind in NETWORK_WRITERS | MATRIX_WRITERS:
        assert again.ids.equals(graph.ids)


def garbled(data, dice):
    at = dice.randrange(len(data))
    junk = dice.choice(
        [b"", b"\n", b'"', b"-", b" ", b",", b"[", b"]", b"9" * 25, b"\xff", dice.randbytes(2)]
    )
    return dice.choice([data[:at], data[at:], data[:at] + junk + data[at + dice.choice([0, 1, 1, 2, 9]) :]])


def with_garbled_member(archive, dice):
    def write(file):
        with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(file, "w") as new:
            victim = dice.choice([name for name in old.namelist() if name.startswith("xl/")])
            for name in old.namelist():
                new.writestr(name, garbled(old.read(name), dice) if name == victim else old.read(name))

    return into_bytes(write)


SAMPLES = {kind: lambda write=write: write(SAMPLE) for kind, write in WRITERS.items()} | {
    "counted": lambda: b"5 4\n0 1\n1 2\n2 3\n3 4\n",
    "konect": lambda: b"% bip posweighted\n% 3 2 2\n1 1 2\n1 2 3\n2 2 1\n",
    "braces": lambda: b"a b {'weight': 2}\nb c {}\n",
    "project": lambda: (
        b'*Vertices 3 1\n1 "a" .1 .2\n*Matrix\n1 0\n*Arcslist\n1 2\n*Vector v\n*Vertices 3\n1\n2\n3'
    ),
    "gzip": lambda: gzip.compress(TABLE_WRITERS["csv"](SAMPLE), mtime=0),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", SAMPLES)
def test_damage_gives_a_graph_or_our_own_error(kind, rounds=40):
    whole, dice, refused = SAMPLES[kind](), random.Random(kind), 0
    for _ in range(rounds):
        data = (
            with_garbled_member(whole, dice)
            if kind == "xlsx" and dice.random() < 0.7
            else garbled(whole, dice)
        )
        try:
            weights = gi.read(io.BytesIO(data)).out_arcs.weights
        except gi.InputError:
            refused += 1
        else:
            assert (np.isfinite(weights) & (weights > 0)).all()
    assert refused
