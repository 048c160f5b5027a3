"""`enrich --follow`: its lag, what it costs the server, and what an application notices."""

import time
from statistics import median

import numpy as np
import psutil

import graphinf as gi
from benchmarks._following import Following, traffic
from benchmarks._servers import scratch_server, started, stopped_server
from benchmarks.enrichment import HIGGS, MEASURES, SCORES, assert_stored, command, random_arcs
from benchmarks.harness import Figure, benchmark, network_file
from graphinf.enrichment.options import Following as Options
from graphinf.server.jars import cache_folder

JOB = ["--label", "User", *MEASURES, "--tolerance", "0.01"]
ADD = "UNWIND $arcs AS arc MATCH (a:User {id: arc[0]}), (b:User {id: arc[1]}) CREATE (a)-[:LINK {weight: 1.0}]->(b)"
# About the time between two confirmations of `checked_at`, each of which brings a look.
IDLE_SECONDS = 420
TRAFFIC_SECONDS = 40


def load(server, path):
    environment = {"GRAPHINF_HOME": str(server.home), "GRAPHINF_JARS": str(cache_folder()), "NEO4J_URI": ""}
    command(environment, "load", path, "--label", "User", "--flow", "against")


def new_arcs(graph):
    """Yield 100 arcs at a time, each from anyone to a node that is chosen as an existing arc's head is."""
    random, heads = np.random.default_rng(0), graph.ids[graph.out_arcs.indices]
    while True:
        yield np.column_stack([random.choice(graph.ids, 100), random.choice(heads, 100)]).tolist()


def lags(driver, following, arcs, count, rest):
    """Return the seconds from each commit to the log's line of its refresh, which comes after the scores."""
    seconds = []
    for _ in range(count):
        time.sleep(rest)
        driver.execute_query(ADD, arcs=next(arcs))
        committed = time.perf_counter()
        when, record = following.next_refresh()
        seconds.append(when - committed)
    return seconds, record


def assert_current(driver):
    users = gi.connect(driver).network("User")
    assert_stored(users, users.rank(SCORES, engine="local"), within=0.010001)


def cores_used(processes, seconds):
    """Return each process's share of one core over the next seconds, in per cent."""
    before = [sum(each.cpu_times()[:2]) for each in processes]
    time.sleep(seconds)
    return [
        100 * (sum(each.cpu_times()[:2]) - was) / seconds for each, was in zip(processes, before, strict=True)
    ]


def phases(record):
    return ", ".join(f"{name} {record['timings'][name]:.1f} s" for name in ("read", "compute", "write"))


@benchmark
def higgs():
    graph = gi.read(network_file(HIGGS), flow="against")
    ids, arcs = graph.ids.to_numpy(), new_arcs(graph)

    def log_event(tx, _):
        tx.run("CREATE (:Event {at: timestamp()})").consume()

    def retweet(tx, random):
        tx.run(f"{ADD} SET a.seen = timestamp()", arcs=[random.choice(ids, 2).tolist()]).consume()

    with stopped_server() as server:
        load(server, network_file(HIGGS))
        with started(server) as (driver, environment):
            java = psutil.Process(server.status()["pid"])
            with Following(environment, *JOB) as following:
                both = [following.process, java]
                first = following.next_refresh()[1]["timings"]["total"]
                seconds, record = lags(driver, following, arcs, count=7, rest=12)
                with traffic(driver, log_event, 100):
                    # The server first compiles what this traffic needs.
                    busy_seconds, _ = lags(driver, following, arcs, count=3, rest=12)
                    time.sleep(5)
                    beside_events = cores_used(both, TRAFFIC_SECONDS)
                    assert following.records.empty()
                    with following.suspended():
                        (events_alone,) = cores_used([java], TRAFFIC_SECONDS / 2)
                with traffic(driver, retweet, 20) as with_us:
                    time.sleep(TRAFFIC_SECONDS)  # Until its savings are spent.
                    refreshes = -following.records.qsize()
                    beside_retweets = cores_used(both, TRAFFIC_SECONDS)
                    refreshes += following.records.qsize()
                time.sleep(20)
                assert_current(driver)
                time.sleep(15)
                idle = cores_used(both, IDLE_SECONDS)
                assert not any("checksums" in each for each in following.warnings)
            (idle_alone,) = cores_used([java], 15)
            with traffic(driver, retweet, 20, seed=1) as without_us:
                time.sleep(TRAFFIC_SECONDS)
                (retweets_alone,) = cores_used([java], TRAFFIC_SECONDS)
    written = record["counts"]["values_written"]
    yield Figure(
        "From the commit of 100 edges to their scores",
        median(seconds),
        "s",
        at_most=2,
        detail=f"the median of 7, from {min(seconds):.1f} to {max(seconds):.1f} s; the last: {phases(record)}, "
        f"{written:,} values",
    )
    yield Figure(
        "That lag, as a share of the first run",
        100 * median(seconds) / first,
        "%",
        at_most=100 / 6,
        detail=f"the first run took {first:.1f} s, in process and without Python's start",
        on_page=False,
    )
    yield Figure(
        "Following while nothing happens: share of a core",
        sum(idle),
        "%",
        at_most=3,
        detail=f"the client {idle[0]:.1f}% and the whole server {idle[1]:.1f}%, over {IDLE_SECONDS} s; "
        f"the server alone uses {idle_alone:.1f}%",
    )
    for what, (client, server_with_us), alone, more in (
        (
            "another label is written 100",
            beside_events,
            events_alone,
            f"100 edges then take {median(busy_seconds):.1f} s",
        ),
        (
            "an edge is added 20",
            beside_retweets,
            retweets_alone,
            f"{refreshes} refreshes in {TRAFFIC_SECONDS} s",
        ),
    ):
        yield Figure(
            f"While {what} times a second: the server's extra share of a core",
            server_with_us - alone,
            "%",
            detail=f"{server_with_us:.0f}% against {alone:.0f}%; the client {client:.0f}%; {more}",
            at_most=100 * Options().server_share if alone is events_alone else None,
        )
    for what, followed, alone in zip(
        ("99th percentile", "longest write"), with_us.latency(), without_us.latency(), strict=True
    ):
        detail = f"{alone:.0f} ms without graphinf"
        if what == "longest write":
            detail += f"; of {len(with_us.seconds)} writes, {with_us.lost} lost a deadlock"
        yield Figure(f"That application's {what}", followed, "ms", detail=detail)


@benchmark
def ten_million_relationships():
    with stopped_server() as server:
        path = server.home / "arcs.parquet"
        random_arcs(10_000_000).to_parquet(path, index=False)
        arcs = new_arcs(gi.read(path, flow="against"))
        load(server, path)
        with started(server) as (driver, environment), Following(environment, *JOB) as following:
            first = following.next_refresh()[1]["timings"]["total"]
            # One change on a budget that is whole: the next would wait for it.
            (seconds,), record = lags(driver, following, arcs, count=1, rest=0)
            (soon_after,), _ = lags(driver, following, arcs, count=1, rest=0)
            peak = following.peak_bytes()
            following.stop()
            assert_current(driver)
    yield Figure(
        "10 million relationships: from the commit of 100 edges to their scores",
        seconds,
        "s",
        detail=f"{phases(record)}; {soon_after:.0f} s if the last refresh has just ended; "
        f"the first run took {first:.0f} s",
    )
    yield Figure("The client's peak memory", peak / 1e9, "GB")


@benchmark
def deadlocks():
    """Each of the application's transactions writes to two random nodes, and each of our runs rewrites every node."""
    size, runs = 20_000, 10

    def touch_two(tx, random):
        for node in random.choice(size, 2, replace=False).tolist():
            tx.run("MATCH (n:User {id: $id}) SET n.seen = timestamp()", id=node).consume()

    def tie_two(tx, random):
        tx.run(ADD.replace("LINK", "SAW"), arcs=[random.choice(size, 2, replace=False).tolist()]).consume()

    with scratch_server() as (driver, _):
        ring = gi.Graph.from_edges(np.arange(size), (np.arange(size) + 1) % size)
        gi.connect(driver).load(ring, "User")
        users = gi.connect(driver).network("User", "LINK")
        modes = {
            "`atomic`": {},
            "batches of 5,000": {"write_mode": "batched", "batch_size": 5000},
            "batches of 500": {"write_mode": "batched", "batch_size": 500},
        }
        for mode, settings in modes.items():
            with traffic(driver, touch_two, 50) as touching, traffic(driver, tie_two, 50, seed=1) as tying:
                for run in range(runs):
                    measure = ("pagerank", "degree")[run % 2]
                    record = users.enrich(f"{measure}:as=score", engine="local", **settings)
                    assert record["counts"]["values_written"] == size
            yield Figure(
                f"Deadlocks that an application loses in {runs} runs",
                touching.lost + tying.lost,
                "lost",
                detail=f"{touching.lost} of {len(touching.seconds):,} that set a property on two nodes, and "
                f"{tying.lost} of {len(tying.seconds):,} that tie two; the longest took "
                f"{max(touching.seconds + tying.seconds):.1f} s",
                case=f"{mode} (of {len(touching.seconds + tying.seconds):,} transactions)",
            )
