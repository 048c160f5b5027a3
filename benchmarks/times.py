"""Times on edges: what reading them costs, a window in Neo4j, weekly PageRanks, and who is named as a mover."""

import os
import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

import graphinf as gi
from benchmarks._servers import scratch_server
from benchmarks._traffic import KINDS, traffic
from benchmarks.harness import Figure, benchmark, timed

_START = 1_704_067_200
_YEAR = 365 * 86_400
_WEEK = 7 * 86_400


def random_contacts(rows, nodes):
    random = np.random.default_rng(0)
    sources = random.integers(nodes, size=rows)
    targets = (sources + 1 + ((nodes - 1) * random.random(rows) ** 3).astype(np.int64)) % nodes
    return pd.DataFrame(
        {"source": sources, "target": targets, "at": _START + random.integers(_YEAR, size=rows)}
    )


@benchmark
def reading_times():
    table = pa.table(random_contacts(5_000_000, 500_000))
    seconds = table["at"].to_numpy()
    stamps = table["at"].cast(pa.timestamp("s"))
    forms = {
        "seconds since 1970": (table["at"], seconds),
        "ISO 8601": (stamps.cast(pa.string()), seconds),
        "31/12/2024": (pc.strftime(stamps, "%d/%m/%Y"), seconds // 86_400 * 86_400),
        "31/12/2024 23:59": (pc.strftime(stamps, "%d/%m/%Y %H:%M"), seconds // 60 * 60),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "contacts.csv"
        options = csv.WriteOptions(quoting_style="none")
        csv.write_csv(table.drop_columns("at"), path, options)
        bare, _ = timed(partial(gi.read, path), 5)
        for form, (column, expected) in forms.items():
            csv.write_csv(table.set_column(2, "at", column), path, options)
            without, plain = timed(partial(gi.read, path), 5)
            with_times, graph = timed(partial(gi.read, path, edge_time="at"), 5)
            assert graph.edge_count == plain.edge_count
            assert np.array_equal(graph.contacts.times, expected)
            yield Figure(
                "Reading 5 million rows with their times: time against leaving that column unused",
                with_times / without,
                at_most=1.5,
                detail=f"{with_times:.2f} s against {without:.2f} s; a file without the column takes {bare:.2f} s",
                case=f"{form} ({with_times:.2f} s)",
            )


@benchmark
def window_in_neo4j():
    table = random_contacts(1_000_000, 50_000)
    since = _START + _YEAR * 9 // 10
    with scratch_server() as (driver, _), gi.connect(driver) as db:
        db.load(gi.Graph.from_pandas(table, edge_time="at"), "User")
        driver.execute_query("CREATE INDEX FOR ()-[r:LINK]-() ON (r.at)")
        driver.execute_query("CALL db.awaitIndexes(600)")
        whole, every = timed(db.network("User").graph, 5)
        window, some = timed(db.network("User", since=since).graph, 5)
        untimed, _ = timed(partial(db.network("User").rank, "degree", engine="local"), 5)
    assert np.array_equal(np.sort(every.contacts.times), np.sort(table["at"]))
    assert some.to_pandas().equals(gi.Graph.from_pandas(table, edge_time="at", since=since).to_pandas())
    yield Figure(
        "Reading a tenth of a million stored contacts by an index: time against all of them",
        window / whole,
        at_most=1 / 3,
        detail=f"{window:.2f} s against {whole:.2f} s; all of them without their times, {untimed:.2f} s",
    )


def _email():
    if not (folder := os.environ.get("GRAPHINF_CONTACTS")):
        sys.exit("Set GRAPHINF_CONTACTS to the folder that holds SNAP's email-Eu-core-temporal.txt.gz.")
    table = pd.read_csv(
        Path(folder) / "email-Eu-core-temporal.txt.gz", sep=" ", names=["source", "target", "at"]
    )
    return table[table["at"] < 52 * _WEEK]


def _ours(table, **options):
    return gi.trend(gi.Graph.from_pandas(table, edge_time="at"), _WEEK, "pagerank", **options).scores


def _by_igraph(table):
    import igraph

    codes, ids = pd.factorize(pd.concat([table["source"], table["target"]]), sort=True)
    pairs = pd.DataFrame(
        {"week": table["at"].to_numpy() // _WEEK, "u": codes[: len(table)], "v": codes[len(table) :]}
    )
    weeks = pairs.drop_duplicates().groupby("week")[["u", "v"]]
    return pd.DataFrame(
        {
            week: igraph.Graph(len(ids), arcs.to_numpy().tolist(), directed=True).pagerank()
            for week, arcs in weeks
        },
        ids,
    )


def _by_raphtory(table):
    import raphtory

    graph = raphtory.Graph()
    graph.load_edges(table, time="at", src="source", dst="target")
    return [
        raphtory.algorithms.pagerank(week, iter_count=200, max_diff=1e-9, use_l2_norm=False)
        for week in graph.rolling(_WEEK)
    ]


@benchmark
def weekly_pagerank():
    table = _email()
    plain, scores = timed(partial(_ours, table, resamples=0), 5)
    whole, _ = timed(partial(_ours, table), 5)
    igraph, expected = timed(partial(_by_igraph, table), 5)
    raphtory, weeks = timed(partial(_by_raphtory, table), 3)
    assert np.allclose(scores, expected, rtol=0, atol=1e-9)
    assert len(weeks) == 52
    for (_, ours), week in zip(scores.items(), weeks, strict=True):
        # Raphtory leaves out the nodes that are idle in a week, which scales the others' scores alike.
        theirs = pd.Series({node.id: value["pagerank_score"] for node, value in week.items()})
        assert np.allclose(ours[theirs.index] / ours[theirs.index].sum(), theirs, rtol=0, atol=1e-5)
    for peer, seconds in (("Raphtory's rolling windows", raphtory), ("pandas with igraph", igraph)):
        for case, ours in (("alone", plain), ("with the test for movers", whole)):
            yield Figure(
                f"52 weekly PageRanks of 215,711 emails, against {peer}",
                seconds / ours,
                at_least=1,
                detail=f"{ours:.3f} s against {seconds:.3f} s, each from a DataFrame",
                case=f"{case} ({ours:.3f} s)",
            )


def _named(seeds, factor, kinds=KINDS):
    """Yield each network's planted node, and its trend."""
    for (options, measure), seed in product(kinds.values(), seeds):
        graph, star = traffic(seed, factor=factor, **options)
        yield star, gi.trend(graph, 1, measure)


@benchmark
def movers():
    steady = [len(trend.risers) + len(trend.fallers) > 0 for _, trend in _named(range(100, 200), 1)]
    worst = np.reshape(steady, (-1, 100)).sum(axis=1).max()
    yield Figure(
        f"Networks with steady traffic, of {len(KINDS)} kinds, in which a mover is named",
        100 * np.mean(steady),
        "%",
        at_most=10,
        detail=f"{sum(steady)} of {len(steady)}; in the worst kind, {worst} of 100",
    )
    found = [star in trend.risers["node"].tolist() for star, trend in _named(range(200, 250), 3)]
    yield Figure(
        "The same, in which a node whose rate triples is named",
        100 * np.mean(found),
        "%",
        at_least=90,
        detail=f"{sum(found)} of {len(found)}; in the worst kind, {np.reshape(found, (-1, 50)).sum(1).min()} of 50",
    )
    for rate in (12, 24, 36):
        kind = {"quiet": ({"size": 200, "rate": rate}, None)}
        trends = list(_named(range(50), 3, kind))
        before = np.mean([trend.scores.loc[star].iloc[0] for star, trend in trends])
        share = np.mean([star in trend.risers["node"].tolist() for star, trend in trends])
        yield Figure(
            "Among 200 nodes, a tripling is named",
            100 * share,
            "%",
            detail="50 networks",
            case=f"from {before:.0f} contacts",
        )
