"""Kill `enrich` and `load` at random moments, look at what each leaves, and run it again."""

import json
import multiprocessing
import os
import random
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from multiprocessing.connection import wait
from pathlib import Path

import numpy as np
import pandas as pd

import graphinf as gi
from benchmarks._servers import scratch_server
from benchmarks.harness import Figure, benchmark

# Each lane has labels of its own. Most of its time goes on waiting out dead leases.
LANES, KILLS_PER_LANE = 2, 50
NODES, EDGES = 3000, 15_000
MEASURES = ["degree", "pagerank", "kshell"]
PROCESSES = multiprocessing.get_context("forkserver")
# So that no kill is spent on importing.
PROCESSES.set_forkserver_preload(["benchmarks.soak", "graphinf.api.database", "graphinf.jobs.schedule"])
# Starting a process polls all the others, and of two threads that poll one at once, one loses its exit code.
POLLING = threading.Lock()


def command(words, environment):
    from graphinf.cli import main

    os.environ.update(environment)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    main(words)


def random_graph(seed):
    """Another seed shares some of the nodes."""
    ends = np.random.default_rng(seed).integers(0, NODES, (2, EDGES)) + 500 * seed
    return gi.Graph.from_edges(*ends, directed=True)


class Lane:
    def __init__(self, name, driver, environment, folder):
        self.name, self.driver, self.environment, self.folder = name, driver, environment, folder
        self.database, self.random, self.outcomes = gi.connect(driver), random.Random(name), Counter()
        self.seconds = {}

    def query(self, text, **parameters):
        return [record.data() for record in self.driver.execute_query(text, parameters).records]

    def run(self, words, seconds=None):
        """Return whether it was killed. If it was not, it must have succeeded."""
        process = PROCESSES.Process(target=command, args=(list(map(str, words)), self.environment))
        with POLLING:
            process.start()
        wait([process.sentinel], seconds)
        with POLLING:
            if process.is_alive():
                process.kill()
            process.join()
        assert process.exitcode in (0, -9), f"{words} exited with {process.exitcode}"
        return process.exitcode != 0

    def kill_and_rerun(self, kind, words, look):
        """The first of each kind runs whole, and the moments are drawn from the time that such runs take."""
        start, span = time.monotonic(), self.seconds.get(kind)
        if self.run(words, span and self.random.uniform(0, span)):
            self.outcomes[look()] += 1
            self.run(words)
        elif span is None:
            self.seconds[kind] = time.monotonic() - start
        else:
            self.seconds[kind] = (span + time.monotonic() - start) / 2 * 1.1
        assert look() == "new", f"{words} did not finish"

    def wait_for_commits(self):
        """A commit that was sent goes on without its client, and a read is no snapshot."""
        runs = [
            row["id"]
            for row in self.query("MATCH (r:_GraphinfRun {label: $label}) RETURN r.id AS id", label=self.name)
        ]
        while self.query(
            "SHOW TRANSACTIONS YIELD metaData WHERE metaData.graphinf_run IN $runs RETURN 1", runs=runs
        ):
            time.sleep(0.05)

    def enrich(self):
        scores = []
        for number in (0, 1):
            self.database.load(random_graph(number), self.name, type=f"T{number}", mode="append")
        for number in (0, 1):
            network = self.database.network(self.name, f"T{number}")
            scores.append(network.rank(MEASURES, engine="local").sort_index().to_numpy())
            (self.folder / f"{self.name}{number}.toml").write_text(
                f"measures = {json.dumps(MEASURES)}\n[run]\nlease = '2s'\n"
                f"[source]\nlabel = '{self.name}'\ntypes = ['T{number}']\n"
            )

        def look():
            self.wait_for_commits()
            listing = f"MATCH (n:{self.name}) RETURN [name IN $names | n[name]] AS scores ORDER BY n.id"
            found = np.array([row["scores"] for row in self.query(listing, names=MEASURES)], float)
            states = {"new": scores[number], "old": scores[1 - number]}
            return next(
                (name for name, each in states.items() if np.allclose(found, each, 1e-8, 0)), "damaged"
            )

        self.run(["enrich", self.folder / f"{self.name}1.toml"])
        while self.outcomes.total() < KILLS_PER_LANE:
            number = 1 - number
            self.kill_and_rerun("enrich", ["enrich", self.folder / f"{self.name}{number}.toml"], look)
        return self.outcomes

    def load(self):
        graphs = [random_graph(number) for number in (0, 1)]
        both = gi.Graph.from_pandas(pd.concat(each.to_pandas() for each in graphs), directed=True)
        steps = [
            ("--directed", graphs[0], graphs[0]),
            ("--append", graphs[1], both),
            ("--replace", graphs[1], graphs[1]),
        ]
        path, cycle = self.folder / f"{self.name}.csv", 0
        while True:
            cycle += 1
            label, old = f"{self.name}x{cycle}", None
            for flag, given, new in steps:
                given.to_pandas().to_csv(path, index=False)
                words = ["load", path, "--label", label, flag]
                self.kill_and_rerun(flag, words, partial(self.state_of, label, old, new))
                old = new
                if self.outcomes.total() == KILLS_PER_LANE:
                    return self.outcomes

    def state_of(self, label, old, new):
        try:
            found = self.database.network(label).graph()
        except gi.GraphinfError as error:
            if "has not finished" in str(error) or "while it was being read" in str(error):
                return "unfinished"
            found = None
        (row,) = self.query(f"MATCH (:{label})-[r]->() RETURN count(r) AS count")
        for name, graph in {"new": new, "old": old}.items():
            if graph is None or found is None:
                if graph is found and not row["count"]:
                    return name
            elif (
                row["count"] == graph.edge_count
                and found.ids.equals(graph.ids)
                and found.to_pandas().equals(graph.to_pandas())
            ):
                return name
        return "damaged"


@benchmark
def kills():
    with (
        scratch_server() as (driver, environment),
        tempfile.TemporaryDirectory() as folder,
        ThreadPoolExecutor(2 * LANES) as pool,
    ):
        lanes = {
            verb: [
                pool.submit(getattr(Lane(f"{verb}{number}", driver, environment, Path(folder)), verb))
                for number in range(LANES)
            ]
            for verb in ("enrich", "load")
        }
        for verb, results in lanes.items():
            left = sum((each.result() for each in results), Counter())
            states = ", ".join(f"{left[name]} {name}" for name in ("old", "unfinished", "new") if left[name])
            detail = f"{left.total()} kills: {states}. Each rerun finished."
            yield Figure(
                f"Kills of `{verb}` that left anything else",
                100 * left["damaged"] / left.total(),
                "%",
                at_most=0,
                detail=detail,
            )
        assert not driver.execute_query("CALL gds.graph.list() YIELD graphName RETURN graphName").records
