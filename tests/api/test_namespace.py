"""What `import graphinf` offers, and what it leaves alone."""

import subprocess
import sys
from pathlib import Path

import graphinf as gi
from graphinf.measures import MEASURES

USE = """
import csv, io, logging, os, signal, warnings
import matplotlib.figure, neo4j, numba, numpy, pandas, pyarrow, scipy.sparse, scipy.special

def state():
    handlers = {number: signal.getsignal(number) for number in signal.valid_signals()}
    logs = [(each.level, [*each.handlers]) for each in map(logging.getLogger, ["", "neo4j"])]
    return csv.field_size_limit(), handlers, [*warnings.filters], dict(os.environ), numpy.geterr(), logs

csv.field_size_limit(50)
before = state()
import graphinf as gi
graph = gi.read(io.StringIO('source,target\\n"' + 'a""' * 100 + '",b\\nb,c\\n'))
assert graph.node_count == 3
with gi.connect() as db:
    assert db.load(graph, "User").enrich("pagerank", time_limit="5m")["engines"] == {"pagerank": "gds"}
for one, other in zip(before, state()):
    assert one == other, (one, other)
"""


def test_using_the_library_leaves_the_process_as_it_was(neo4j_current):
    done = subprocess.run([sys.executable, "-c", USE], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_importing_it_imports_nothing_heavy_and_a_file_needs_no_driver():
    script = (
        "import sys, graphinf as gi; assert 'numpy' not in sys.modules;"
        "gi.rank(gi.read(sys.argv[1]), 'degree'); assert not {'neo4j', 'matplotlib', 'openpyxl'} & {*sys.modules}"
    )
    edges = Path(__file__).parents[2] / "examples" / "retweets.csv"
    assert subprocess.run([sys.executable, "-c", script, edges], check=False).returncode == 0


def test_the_stub_lists_every_measure():
    functions = [entry.function for entry in MEASURES.entries.values()]
    lacking = [
        f"from {each.__module__.removeprefix('graphinf')} import {each.__name__} as {each.__name__}"
        for each in functions
        if each.__name__ not in gi.__all__
    ]
    assert lacking == [], "Add these lines to graphinf/__init__.pyi."


def test_results_are_of_the_exported_types():
    graph = gi.read("lesmis")
    assert type(gi.spread(graph, ["Valjean"])) is gi.Spread
    assert type(gi.select_seeds(graph, 1)) is gi.SeedSet
    assert type(gi.compare(graph, "degree")) is gi.Comparison
    assert type(gi.evaluate(graph, "degree", runs=20)) is gi.Evaluation
