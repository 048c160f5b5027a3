"""Moving data in and out of Neo4j: Higgs the whole way, and ten million relationships."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import graphinf as gi
from benchmarks._servers import scratch_server
from benchmarks.harness import Figure, benchmark, in_process, network_file, timed

HIGGS = "higgs-retweet_network.edgelist.gz"
SCORES = ["ltr", "pagerank", "kshell"]
MEASURES = [f"--measure={name}" for name in SCORES]


def command(environment, *arguments):
    done = in_process("-m", "graphinf", *arguments, "--format", "json", env=environment)
    return done, json.loads(done.out)


def assert_stored(network, expected):
    stored = network.graph(SCORES).attributes[SCORES]
    assert np.allclose(stored, expected.reindex(stored.index), rtol=1e-6, atol=0)


def by_rows(driver, scores):
    """Read a record per arc and write a map per node, as most programs do."""
    with driver.session() as session:
        arcs = session.run("MATCH (a:User)-[r:LINK]->(b:User) RETURN a.id, b.id, r.weight").to_df()
        rows = scores.reset_index().to_dict("records")
        for start in range(0, len(rows), 1000):
            session.run(
                "UNWIND $rows AS row MATCH (n:User {id: row.node}) "
                "SET n.ltr = row.ltr, n.pagerank = row.pagerank, n.kshell = row.kshell",
                rows=rows[start : start + 1000],
            ).consume()
    return arcs


def remove_scores(driver):
    with driver.session() as session:
        session.run(
            "MATCH (n:User) CALL (n) { REMOVE n.ltr, n.pagerank, n.kshell } IN TRANSACTIONS"
        ).consume()


@benchmark
def higgs():
    graph = gi.read(network_file(HIGGS), flow="against")
    scores = gi.rank(graph, SCORES)
    with scratch_server() as (driver, environment):
        load, _ = command(environment, "load", network_file(HIGGS), "--label", "User", "--flow", "against")
        first, record = command(environment, "enrich", "--label", "User", *MEASURES)
        again, skipped = command(environment, "enrich", "--label", "User", *MEASURES)
        top, best = command(environment, "top", "--label", "User", "--by", "ltr")
        users = gi.connect(driver).network("User")
        assert_stored(users, scores)
        assert (skipped["status"], best[0]) == ("skipped", {"node": 38535, "ltr": 53_015 / 256_491})
        phases = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in record["timings"].items())
        yield Figure("`load` Higgs", load.seconds, "s", detail="whole command, on a new server")
        yield Figure("`enrich` Higgs with `ltr`, `pagerank` and `kshell`", first.seconds, "s", detail=phases)
        yield Figure("`top` on Higgs", top.seconds, "s", detail="whole command")
        yield Figure(
            "An unchanged `enrich` of Higgs, as a share of the first",
            100 * again.seconds / first.seconds,
            "%",
            at_most=100 / 3,
            detail=f"{again.seconds:.1f} s and {first.seconds:.1f} s, whole commands",
        )

        ours, theirs = [], []
        users.clean()
        for _ in range(2):
            seconds, arcs = timed(lambda: by_rows(driver, scores), repeat=1)
            assert len(arcs) == graph.edge_count
            assert_stored(users, scores)
            theirs.append(seconds)
            remove_scores(driver)
            ours.append(timed(lambda: users.write(scores, index=False), repeat=1)[0])
            assert_stored(users, scores)
            users.clean()
    yield Figure(
        "Reading Higgs and writing three scores, against a record per arc and a map per node",
        min(theirs) / min(ours),
        at_least=3,
        detail=f"{min(ours):.1f} s, in one transaction under a lease; {min(theirs):.1f} s. No indexes on either side",
    )


def random_arcs(count):
    """Ten arcs a node, whose targets have a heavy tail."""
    random, nodes = np.random.default_rng(0), count // 10
    pairs = random.integers(0, nodes, count * 11 // 10) * nodes + (
        nodes * random.random(count * 11 // 10) ** 3
    ).astype(int)
    sources, targets = np.divmod(pd.unique(pairs), nodes)
    return pd.DataFrame({"source": sources, "target": targets})[sources != targets].head(count)


def load_and_enrich(count):
    with tempfile.TemporaryDirectory() as folder, scratch_server() as (driver, environment):
        path = Path(folder) / "arcs.parquet"
        random_arcs(count).to_parquet(path, index=False)
        load, loaded = command(environment, "load", path, "--label", "User", "--flow", "against")
        # `auto` would use GDS for the smaller size only, which would flatter the ratio.
        enrich, record = command(environment, "enrich", "--label", "User", *MEASURES, "--engine", "local")
        assert loaded["relationships_created"] == record["counts"]["edges"] == count
        assert_stored(gi.connect(driver).network("User"), gi.rank(gi.read(path, flow="against"), SCORES))
    return load, enrich


@benchmark
def ten_million_relationships():
    small, large = load_and_enrich(1_000_000), load_and_enrich(10_000_000)
    for name, one, ten in zip(("load", "enrich"), small, large, strict=True):
        what = f"`{name}` of 10 million relationships"
        detail = f"{ten.seconds:.0f} s and {one.seconds:.0f} s, whole commands"
        yield Figure(f"{what}, time against 1 million", ten.seconds / one.seconds, at_most=15, detail=detail)
        yield Figure(f"{what}, the client's peak memory", ten.gigabytes, "GB", at_most=3)
