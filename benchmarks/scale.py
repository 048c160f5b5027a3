"""From files of 5 to 200 million edges to scores and seeds: memory, growth, and two other libraries."""

import json
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.harness import Figure, benchmark, in_process

MILLION = 1_000_000
ROWS_AT_ONCE = 5 * MILLION
STRUCTURAL = "rank -m ltr -m pagerank -m kshell"
GROWING = ["rank -m pagerank", "rank -m sir:runs=100", "seeds -k 50 --runs 100"]


def write_follows(path, rows):
    """Ten arcs a node, in no order. A few nodes have very many followers; return the one with most."""
    random, nodes = np.random.default_rng(0), rows // 10
    is_csv = path.suffix == ".csv"
    names = random.permutation(nodes)
    options = csv.WriteOptions(include_header=False, delimiter="," if is_csv else " ")
    with path.open("wb") as file:
        file.write(b"source,target\n" * is_csv)
        for _ in range(rows // ROWS_AT_ONCE):
            followed = names[(nodes * random.random(ROWS_AT_ONCE) ** 3).astype(np.int64)]
            csv.write_csv(
                pa.table({"a": random.integers(nodes, size=ROWS_AT_ONCE), "b": followed}), file, options
            )
    return int(names[0])


@contextmanager
def follows(rows):
    """Give a function that runs a command on such a file, and checks that the most followed node leads."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "follows.csv"
        most_followed = write_follows(path, rows)

        def run(command):
            top = ("--top", 1) if command.startswith("rank") else ()
            words = (*command.split(), path, "--flow", "against", *top, "--format", "json")
            done = in_process("-m", "graphinf", *words)
            found = json.loads(done.out)
            assert most_followed in (found["seeds"] if "seeds" in found else [row["node"] for row in found])
            return done

        yield run


@benchmark
def memory_for_each_edge():
    for millions in (10, 50):
        with follows(millions * MILLION) as run:
            done = run(STRUCTURAL)
        yield Figure(
            f"`{STRUCTURAL}` on {millions} million edges: peak memory",
            done.gigabytes * 1000 / millions,
            "bytes an edge",
            at_most=45,
            detail=f"{done.gigabytes:.2f} GB and {done.seconds:.1f} s, the whole command",
        )


@benchmark
def two_hundred_million_edges():
    with follows(200 * MILLION) as run:
        done = run(STRUCTURAL)
    yield Figure("The same on 200 million", done.gigabytes, "GB", at_most=10, detail=f"{done.seconds:.0f} s")


@benchmark
def other_libraries():
    runs = {}
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder) / "follows.txt", Path(folder) / "scores.npy"
        write_follows(path, 10 * MILLION)
        for library in ("graphinf", "NetworKit", "igraph"):
            runs[library] = in_process("-m", "benchmarks._scale_peers", library, path, out)
            pagerank, cores = np.load(out)
            if library == "graphinf":
                our_pagerank, our_cores = pagerank, cores
            assert np.abs(pagerank / pagerank.sum() - our_pagerank).sum() < 1e-6
            assert np.array_equal(cores, our_cores)
    ours = runs.pop("graphinf")
    for library, theirs in runs.items():
        yield Figure(
            "Reading 10 million edges, PageRank and k-core, whole processes",
            theirs.seconds / ours.seconds,
            at_least=3,
            detail=f"{ours.seconds:.1f} s against {theirs.seconds:.1f} s, whole processes",
            case=f"{library} ({ours.seconds:.1f} s)",
        )
        yield Figure(
            "Peak memory, as a share of theirs",
            ours.gigabytes / theirs.gigabytes,
            at_most=1,
            detail=f"{ours.gigabytes:.2f} GB against {theirs.gigabytes:.2f} GB",
            case=library,
        )


@benchmark
def growth():
    sizes = []
    for millions in (5, 50):
        with follows(millions * MILLION) as run:
            sizes.append(list(map(run, GROWING)))
    for command, small, large in zip(GROWING, *sizes, strict=True):
        yield Figure(
            "50 million edges: time against 5 million",
            large.seconds / small.seconds,
            at_most=15,
            detail=f"{large.seconds:.0f} s and {large.gigabytes:.1f} GB, against {small.seconds:.1f} s and "
            f"{small.gigabytes:.1f} GB",
            case=f"`{command}` ({large.seconds:.0f} s, {large.gigabytes:.1f} GB)",
        )
