"""Seeded damage to sound files. Each case must give a graph, or an error of our own.

    python -m tests.io.fuzzing [SECONDS] [PARSER …]

spends so many seconds of processor time on each parser, 600 by default, and prints each new kind of failure with
its input. The tests run the first few seeds.
"""

import gzip
import io
import logging
import random
import re
import sys
import time
import traceback
import warnings
import zipfile
from collections import Counter
from functools import cache

import numpy as np

import graphinf as gi
from tests.io.formats.test_formats import ABC, EDGE_FORMS, READ, graphml
from tests.io.tables.test_tables import SAME
from tests.io.test_guesses import DECLARED, GUESSED, LAYERS, PROJECT
from tests.io.writers import WRITERS, as_bytes, into_bytes
from tests.support.exports import ADMIN_FILES, EXPORTS
from tests.support.films import CO_ACTORS
from tests.support.graphs import graph_of

GRAPH = graph_of("ann>bob:1.5 bob>cy:2 cy>ann:1 dan>ann:3", nodes=["eve"])
TYPED_NODES = (
    "id:ID(Person)|a:int[]|b:boolean|c:datetime{timezone:Z}|d:duration|e:point|f:time|g:float|:LABEL\n"
    "1|1;2|true|2024-01-31T10:00[Europe/Oslo]|P1DT2H|{x:1,y:2}|10:00+01:00|1.5|Person;Actor\n3|||||||2|Person"
)


def _samples(writers, word, *others):
    named = [content for name, (content, _) in READ.items() if word in name]
    return lambda: [*(WRITERS[name](GRAPH) for name in writers.split()), *named, *others]


SAMPLES = {
    "tables": _samples(
        "csv indexed german tsv blanks matrix",
        "\0",
        *SAME.values(),
        *(text for text, *_ in (*DECLARED.values(), *GUESSED.values()) if text[0] not in "*[{<g"),
        "% bip posweighted\n% 3 2 2\n1 1 2\n1 2 3\n2 2 1\n",
        "a b {'weight': 2}\nb c {}\n",
        gzip.compress(b"a,b\n1,2", mtime=0),
    ),
    "mtx": _samples("mtx dense-mtx", "Matrix Market"),
    "pajek": _samples("pajek", "Pajek", LAYERS, PROJECT),
    "gml": _samples("gml", "GML"),
    "graphml": _samples(
        "graphml", "GraphML", graphml(ABC + EDGE_FORMS[0].format(at=1, u="a", v="b", more="") * 3)
    ),
    "gexf": _samples("gexf", "GEXF"),
    "sif": _samples("", "SIF"),
    "json": lambda: [
        *_samples("node-link adjacency cytoscape records", "JSON")(),
        *(content for content, _ in READ.values() if isinstance(content, dict | list)),
    ],
    "neo4j": lambda: [*EXPORTS.values(), ADMIN_FILES["roles.csv"], ADMIN_FILES["FOLLOWS.csv"]],
    "libraries": _samples("xlsx parquet", "\0"),
}
_JUNK = [
    *b'\n " \' - , ; : [ ] { } < > * # % 0 1 -1 . 1e999 nan null true [] {} "" \\ud800 \xff \xc3\xa9'.split(
        b" "
    ),
    *(b"", b" ", b"\t", b"9" * 25, b"\n\n", b"weight", b"type", b"label", b"id", b"source", b"directed"),
]
_OPTIONS = [
    *(
        {},
        {},
        {"unweighted": True},
        {"directed": False},
        {"largest_component": True},
        {"weight_column": "weight"},
    ),
    *({"relation": "1"}, {"relation_column": "label"}, {"network": 2}, {"key": "name"}),
]
_TABLE_OPTIONS = [
    *(
        {"two_mode": True},
        {"list_separator": ";"},
        {"header": True},
        {"header": False},
        {"file_format": "matrix"},
    ),
    *({"source_column": 1, "target_column": 2}, {"source_column": 2}, {"weight_column": 3}),
]
_MORE_OPTIONS = {
    "tables": _TABLE_OPTIONS,
    "json": _TABLE_OPTIONS,
    "libraries": _TABLE_OPTIONS,
    "mtx": [{"two_mode": True}],
    "neo4j": [
        {"label": "Person"},
        {"path": CO_ACTORS},
        {"types": "FOLLOWS"},
        {"type_weights": {"FOLLOWS": 2}},
    ]
    * 2,
}


def garbled(data, dice):
    """Cut the text, or change one of its bytes, words, bracketed parts or lines."""
    pieces = list(
        re.finditer(
            dice.choice([rb"(?s).", rb"[\w.]+", rb'"[^"]*"|\[[^][]*\]|\{[^{}]*\}|<[^<>]*>', rb".*\n"]), data
        )
    )
    if not pieces or dice.random() < 0.05:
        at = dice.randrange(len(data) + 1)
        return dice.choice([data[:at], data[at:]])
    piece, other = dice.choice(pieces), dice.choice(pieces)[0]
    junk = dice.choice(_JUNK)
    return (
        data[: piece.start()]
        + dice.choice([b"", junk, junk, other, other, piece[0] + junk])
        + data[piece.end() :]
    )


def with_garbled_member(archive, dice):
    def write(file):
        with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(file, "w") as new:
            victim = dice.choice([name for name in old.namelist() if name.startswith("xl/")])
            for name in old.namelist():
                new.writestr(name, garbled(old.read(name), dice) if name == victim else old.read(name))

    return into_bytes(write)


@cache
def _sound(parser):
    return list(map(as_bytes, SAMPLES[parser]()))


def make_case(parser, seed):
    dice = random.Random(f"{parser} {seed}")
    data = dice.choice(_sound(parser))
    if data.startswith(b"PK") and dice.random() < 0.8:
        data = with_garbled_member(data, dice)
    else:
        for _ in range(dice.choice([1, 1, 1, 2, 4])):
            data = garbled(data, dice)
    options = {} if dice.random() < 0.4 else dice.choice(_OPTIONS + _MORE_OPTIONS.get(parser, []))
    if parser == "neo4j" and dice.random() < 0.3:
        options = options | {"nodes": garbled(TYPED_NODES.encode(), dice)}
    return data, options | ({"file_format": "sif"} if parser == "sif" and dice.random() < 0.5 else {})


def attempt(data, options):
    nodes = {"nodes": io.BytesIO(options["nodes"])} if "nodes" in options else {}
    try:
        graph = gi.read(io.BytesIO(data), **options | nodes)
    except gi.InputError:
        return "refused"
    weights = graph.out_arcs.weights
    assert (np.isfinite(weights) & (weights > 0)).all()
    assert graph.ids.is_unique
    assert len(graph.attributes) == graph.node_count
    return "read"


def fuzz(parser, seconds):
    outcomes, seen, deadline = Counter(), set(), time.process_time() + seconds
    while time.process_time() < deadline:
        case = make_case(parser, seed := outcomes.total())
        try:
            outcomes[attempt(*case)] += 1
        except Exception as error:
            outcomes["failed"] += 1
            frames = traceback.extract_tb(error.__traceback__)
            place = next(each for each in reversed(frames) if "site-packages" not in each.filename)
            if (kind := f"{type(error).__name__} in {place.name}, line {place.lineno}") not in seen:
                seen.add(kind)
                print(f"{parser} {seed}: {kind}: {error!s:.150}\n  {case!r:.1500}", flush=True)
    print(f"{parser}: {dict(outcomes)}", flush=True)
    return outcomes["failed"]


if __name__ == "__main__":
    logging.disable()
    warnings.simplefilter("ignore")
    seconds, *parsers = sys.argv[1:] or ["600"]
    sys.exit(bool(sum(fuzz(parser, float(seconds)) for parser in parsers or SAMPLES)))
