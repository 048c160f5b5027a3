"""From a file of 50 million edges to scores and seeds, against one of 5 million."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.harness import Figure, benchmark, in_process

SIZES = 5_000_000, 50_000_000
ROWS_AT_ONCE = 5_000_000
COMMANDS = {
    "rank -m pagerank -m ltr -m sir:runs=100": ("--top", 1),
    "seeds -k 50 --runs 100": (),
}


def write_follows(path, rows):
    """Ten arcs a node, in no order. A few nodes have very many followers."""
    random, nodes = np.random.default_rng(0), rows // 10
    names, options = random.permutation(nodes), csv.WriteOptions(include_header=False, delimiter=" ")
    with path.open("wb") as file:
        for _ in range(rows // ROWS_AT_ONCE):
            followed = names[(nodes * random.random(ROWS_AT_ONCE) ** 3).astype(np.int64)]
            csv.write_csv(
                pa.table({"a": random.integers(nodes, size=ROWS_AT_ONCE), "b": followed}), file, options
            )
    return int(names[0])


@benchmark
def fifty_million_edges():
    runs = {command: [] for command in COMMANDS}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "follows.txt"
        for rows in SIZES:
            most_followed = write_follows(path, rows)
            for command, more in COMMANDS.items():
                words = (*command.split(), path, "--flow", "against", *more, "--format", "json")
                runs[command].append(done := in_process("-m", "graphinf", *words))
                found = json.loads(done.out)
                leaders = found["seeds"] if "seeds" in found else [row["node"] for row in found]
                assert most_followed in leaders
    for command, (small, large) in runs.items():
        yield Figure(
            f"`{command}` on 50 million edges: time against 5 million",
            large.seconds / small.seconds,
            at_most=15,
            detail=f"{large.seconds:.0f} s and {small.seconds:.0f} s, whole commands",
        )
        detail = f"{large.gigabytes:.1f} GB and {small.gigabytes:.1f} GB"
        yield Figure(
            "Its peak memory, likewise", large.gigabytes / small.gigabytes, at_most=10, detail=detail
        )
