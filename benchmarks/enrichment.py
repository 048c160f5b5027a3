"""Moving data in and out of Neo4j: Higgs the whole way, jobs that GDS does whole, and ten million relationships."""

import json
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import graphinf as gi
from benchmarks._servers import scratch_server, started, stopped_server
from benchmarks.harness import Figure, benchmark, in_process, network_file, timed
from graphinf.server.jars import cache_folder
from graphinf.server.local import LocalServer

HIGGS = "higgs-retweet_network.edgelist.gz"
SCORES = ["ltr", "pagerank", "kshell"]
MEASURES = [f"--measure={name}" for name in SCORES]
IN_GDS = ["pagerank", "kshell"]


def command(environment, *arguments):
    done = in_process("-m", "graphinf", *arguments, "--format", "json", env=environment)
    return done, json.loads(done.out)


def assert_stored(network, expected, within=1e-6):
    names = list(expected.columns)
    stored = network.graph(names).attributes[names]
    assert np.allclose(stored, expected.reindex(stored.index), rtol=within, atol=0)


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
        yield Figure(
            "`load` Higgs", load.seconds, "s", detail="whole command, by Cypher, on a server just started"
        )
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
        yield from after_more_arcs(driver, users, graph)
    yield Figure(
        "Reading Higgs and writing three scores, against a record per arc and a map per node",
        min(theirs) / min(ours),
        at_least=3,
        detail=f"{min(ours):.1f} s, in one transaction under a lease; {min(theirs):.1f} s. No indexes on either side",
    )


def by_plain_gds(driver):
    """Project, write and index converged PageRank and k-core. Nothing is checked, normalised or made atomic."""
    for statement in (
        "CALL gds.graph.project('plain', 'User', "
        "{LINK: {properties: 'weight'}, TIE: {type: 'LINK', orientation: 'UNDIRECTED'}})",
        "CALL gds.pageRank.write('plain', {relationshipTypes: ['LINK'], relationshipWeightProperty: 'weight', "
        "maxIterations: 200, tolerance: 1e-9, writeProperty: 'pagerank'})",
        "CALL gds.kcore.write('plain', {relationshipTypes: ['TIE'], writeProperty: 'kshell'})",
        "CALL gds.graph.drop('plain')",
        "CREATE INDEX plain_pagerank FOR (n:User) ON (n.pagerank)",
        "CREATE INDEX plain_kshell FOR (n:User) ON (n.kshell)",
        "CALL db.awaitIndexes()",
    ):
        driver.execute_query(statement)


@benchmark
def against_plain_gds():
    """The first round warms the server. Taking turns spreads its collections and checkpoints over all three."""
    graph = gi.read(network_file(HIGGS), flow="against")
    scores = gi.rank(graph, IN_GDS)
    seconds = {"plain": [], "auto": [], "local": []}
    with scratch_server() as (driver, _):
        users = gi.connect(driver).load(graph, "User")
        for _ in range(5):
            seconds["plain"].append(timed(lambda: by_plain_gds(driver), repeat=1)[0])
            plain = users.graph(IN_GDS).attributes.reindex(scores.index)
            assert np.allclose(plain.pagerank / plain.pagerank.sum(), scores.pagerank, rtol=1e-6, atol=0)
            assert (plain.kshell == scores.kshell).all()
            for name in IN_GDS:
                driver.execute_query(f"DROP INDEX plain_{name}")
            remove_scores(driver)
            for engine, used in (("auto", "gds"), ("local", "local")):
                took, record = timed(partial(users.enrich, IN_GDS, engine=engine), repeat=1)
                seconds[engine].append(took)
                assert record["engines"] == dict.fromkeys(IN_GDS, used)
                assert_stored(users, scores)
                users.clean()
    best = {name: min(times) for name, times in seconds.items()}
    for engine, most in (("auto", 1.2), ("local", 0.8)):
        yield Figure(
            "`enrich` of `pagerank` and `kshell` on Higgs: time against plain GDS",
            best[engine] / best["plain"],
            at_most=most,
            detail=f"{best[engine]:.1f} s against {best['plain']:.1f} s, from Python on a warm server",
            case=f"`{engine}` ({best[engine]:.1f} s)",
        )


@benchmark
def edges_stay_in_the_server():
    """The same nodes, with few relationships and with many."""
    nodes, peaks = 100_000, {"auto": [], "local": []}
    every = random_arcs(4_000_000, nodes)
    some = every.groupby("source").head(5)
    counts = len(some), len(every)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "arcs.parquet"
        for arcs, count in zip((some, every), counts, strict=True):
            arcs.to_parquet(path, index=False)
            scores = gi.rank(gi.read(path, flow="against"), IN_GDS)
            assert len(scores) == nodes
            with stopped_server() as server:
                command(on_local(server), "load", path, "--label", "User", "--flow", "against")
                with started(server) as (driver, environment):
                    users = gi.connect(driver).network("User")
                    for engine, found in peaks.items():
                        measures = [f"--measure={name}" for name in IN_GDS]
                        done, record = command(
                            environment, "enrich", "--label", "User", *measures, "--engine", engine
                        )
                        assert record["counts"]["edges"] == count
                        assert_stored(users, scores)
                        users.clean()
                        found.append(done)
    (few, many), (few_here, many_here) = peaks.values()
    more = counts[1] - counts[0]
    yield Figure(
        "The client's peak memory for each further arc, in a job that GDS does whole",
        max(many.gigabytes - few.gigabytes, 0) * 1e9 / more,
        "bytes",
        at_most=2,
        detail=f"{few.gigabytes * 1e3:.0f} MB with {counts[0]:,} arcs and {many.gigabytes * 1e3:.0f} MB with "
        f"{counts[1]:,}, on {nodes:,} nodes; the larger takes {many.seconds:.0f} s",
    )
    yield Figure(
        "The same with engine `local`",
        (many_here.gigabytes - few_here.gigabytes) * 1e9 / more,
        "bytes",
        detail=f"{few_here.gigabytes * 1e3:.0f} MB and {many_here.gigabytes * 1e3:.0f} MB; {many_here.seconds:.0f} s",
    )


def on_local(server):
    """Return the variables that let a command use this server as its own, and so its offline importer."""
    return {"GRAPHINF_HOME": str(server.home), "GRAPHINF_JARS": str(cache_folder()), "NEO4J_URI": ""}


def after_more_arcs(driver, users, graph):
    """Add 0.1% more arcs, each from anyone to a node that is chosen as an existing arc's head is."""
    random, count = np.random.default_rng(0), graph.edge_count // 1000
    ends = random.choice(graph.ids, count), random.choice(graph.to_pandas().target, count)
    for engine in ("auto", "local"):
        first, later = [], []
        for _ in range(2):
            first.append(timed(partial(users.enrich, SCORES, engine=engine, tolerance=0.01), repeat=1)[0])
            driver.execute_query(
                "UNWIND $arcs AS arc MATCH (a:User {id: arc[0]}), (b:User {id: arc[1]}) "
                "CREATE (a)-[:LINK {weight: 1.0, added: true}]->(b)",
                arcs=np.column_stack(ends).tolist(),
            )
            seconds, record = timed(partial(users.enrich, SCORES, engine=engine, tolerance=0.01), repeat=1)
            later.append(seconds)
            assert_stored(users, users.rank(SCORES, engine="local"), within=0.010001)
            driver.execute_query("MATCH ()-[r:LINK {added: true}]->() DELETE r")
            users.clean()
        yield Figure(
            "After 0.1% more arcs, with a tolerance of 1%: time against a first run",
            min(later) / min(first),
            at_most=0.5,
            detail=f"{min(later):.1f} s against {min(first):.1f} s",
            case=f"`{engine}` ({min(later):.1f} s)",
        )
    written, kept = record["counts"]["values_written"], record["counts"]["values_kept"]
    detail = f"{written:,} values; with no tolerance, {written + kept:,}"
    yield Figure(
        "The values that it rewrote",
        100 * written / (3 * graph.node_count),
        "%",
        at_most=5,
        detail=detail,
        on_page=False,
    )


def random_arcs(count, nodes=None):
    """By default ten arcs a node. Their targets have a heavy tail."""
    random, nodes = np.random.default_rng(0), nodes or count // 10
    pairs = random.integers(0, nodes, count * 11 // 10) * nodes + (
        nodes * random.random(count * 11 // 10) ** 3
    ).astype(int)
    sources, targets = np.divmod(pd.unique(pairs), nodes)
    return pd.DataFrame({"source": sources, "target": targets})[sources != targets].head(count)


def load_into_new_server(path, count, *, by_cypher):
    """Return the seconds, the server's first start included, and the commands that loaded and then enriched."""
    with tempfile.TemporaryDirectory() as home, ExitStack() as stack:
        server = LocalServer(home)
        stack.callback(server.stop)
        environment = on_local(server)
        starting = 0
        if by_cypher:
            # A second client keeps the importer away.
            starting, endpoint = timed(server.start, repeat=1)
            stack.enter_context(gi.connect(endpoint.uri, auth=endpoint.auth))
        load, loaded = command(environment, "load", path, "--label", "User", "--flow", "against")
        endpoint = server.start()
        users = stack.enter_context(gi.connect(endpoint.uri, auth=endpoint.auth)).network("User")
        if by_cypher:
            assert loaded["relationships_created"] == users.graph().edge_count == count
            return starting + load.seconds, load, None
        # Whether `auto` would use GDS depends on the heap, and so perhaps on the size.
        enrich, record = command(environment, "enrich", "--label", "User", *MEASURES, "--engine", "local")
        assert loaded["relationships_created"] == record["counts"]["edges"] == count
        assert_stored(users, gi.rank(gi.read(path, flow="against"), SCORES))
    return load.seconds, load, enrich


@benchmark
def ten_million_relationships():
    with tempfile.TemporaryDirectory() as folder:
        path, runs = Path(folder) / "arcs.parquet", []
        for count in (1_000_000, 10_000_000):
            random_arcs(count).to_parquet(path, index=False)
            runs.append(load_into_new_server(path, count, by_cypher=False))
        slow, slow_load, _ = load_into_new_server(path, count, by_cypher=True)
    (small, _, one), (fast, load, ten) = runs
    yield Figure(
        "`load` of 10 million relationships into a new local server: the importer's speed against Cypher's",
        slow / fast,
        at_least=4,
        detail=f"{fast:.0f} s against {slow:.0f} s, each with the server's start; 1 million take {small:.0f} s",
    )
    detail = f"the larger of the client's and the importer's; by Cypher, {slow_load.gigabytes:.1f} GB"
    yield Figure("Its peak memory", load.gigabytes, "GB", at_most=3, detail=detail, on_page=False)
    yield Figure(
        "`enrich` of 10 million relationships: time against 1 million",
        ten.seconds / one.seconds,
        at_most=15,
        detail=f"{ten.seconds:.0f} s and {one.seconds:.0f} s, whole commands with engine `local`",
    )
    yield Figure("The client's peak memory", ten.gigabytes, "GB", at_most=3)
