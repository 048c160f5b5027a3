"""Seed selection against PyNetIM's IMM, GDS's CELF and the paper's methods. CyNetDiff judges every seed set."""

import array
import json
import subprocess
import sys
import time

import numpy as np

import graphinf as gi
from benchmarks._servers import scratch_server
from benchmarks.harness import Figure, benchmark, in_process, network_file, timed
from graphinf.diffusion.model import parse_model
from graphinf.runtime.parallel import worker_count

K = 50
PEER_LIMIT_SECONDS = 200
# The spread of greedy on 1,000 samples at p = 0.1, and the runs that judge a seed set to about 0.1%.
GREEDY = {
    "ca-HepTh": ("ca-HepTh.txt.gz", 1047, 4000),
    "NetHEPT": ("hep.txt.gz", 971, 4000),
    "Facebook": ("facebook_combined.txt.gz", 3122, 200),
    "NetPHY": ("phy.txt.gz", 6781, 300),
}


def arc_chances(graph, spec):
    model = parse_model(spec)
    by_arc = model.contagion(graph).high
    return (
        by_arc
        if model.uniform_chance(graph) is None
        else np.full(len(graph.downstream.indices), model.uniform_chance(graph))
    )


def undirected(file):
    return gi.read(network_file(file), directed=False)


def judged(graph, seeds, model, runs):
    from cynetdiff.models import IndependentCascadeModel

    assert len(set(seeds)) == K
    arcs = graph.downstream
    judge = IndependentCascadeModel(
        array.array("I", arcs.indptr[:-1].tolist()),
        array.array("I", arcs.indices.tolist()),
        activation_probs=array.array("f", arc_chances(graph, model).tolist()),
        rng=0,
    )
    return judge.compute_marginal_gains(graph.positions(seeds).tolist(), [], runs)[0]


def ours(graph, model, repeat=3):
    """Time the whole call, which also measures the seeds in 1,000 runs. The peers only choose."""
    gi.select_seeds(graph, 1, model, "auto:epsilon=0.5", runs=1)
    return timed(lambda: gi.select_seeds(graph, K, model), repeat)


def print_imm(file, model):
    from pynetim import IMGraph, IMMAlgorithm

    graph = undirected(file)
    arcs, chances = graph.downstream, arc_chances(graph, model)
    edges = list(zip(arcs.tails().tolist(), arcs.indices.tolist(), strict=True))
    peer = IMMAlgorithm(IMGraph(edges, chances.tolist(), renumber=False), "IC", epsilon=0.1, random_seed=0)
    seconds, positions = timed(lambda: peer.run(K), repeat=1)
    print(json.dumps([seconds, graph.ids[list(positions)].tolist()]))


def imm(file, model):
    """Return IMM's time and seeds. It runs in a process of its own, which a time limit can end."""
    command = [sys.executable, "-m", __name__, file, model]
    done = subprocess.run(command, capture_output=True, check=True, timeout=PEER_LIMIT_SECONDS)
    return json.loads(done.stdout)


@benchmark
def against_imm():
    graph = undirected("hep.txt.gz")
    for model in ("ic:p=wc", "ic:p=0.1"):
        seconds, result = ours(graph, model)
        their_seconds, their_seeds = imm("hep.txt.gz", model)
        spread, theirs = (judged(graph, seeds, model, 10_000) for seeds in (result.seeds, their_seeds))
        assert abs(result.spread - spread) < 5 * result.stderr
        yield Figure(
            f"{K} seeds on NetHEPT, {model}: spread as a share of PyNetIM's IMM at epsilon 0.1",
            spread / theirs,
            at_least=0.99,
            digits=3,
            detail=f"{spread:.0f} against {theirs:.0f}; {result.guarantee:.2f} of the optimum proved",
        )
        yield Figure(
            f"{K} seeds on NetHEPT, {model}: speed against that IMM",
            their_seconds / seconds,
            at_least=10,
            detail=f"{seconds:.2f} s on {worker_count()} threads, of which {result.seconds:.2f} s to choose, "
            f"against {their_seconds:.1f} s on one",
        )


@benchmark
def papers_networks():
    for name, (file, greedy, runs) in GREEDY.items():
        graph = undirected(file)
        seconds, result = ours(graph, "ic:p=0.1", repeat=1)
        prdd_seeds = gi.select_seeds(graph, K, "ic:p=0.1", "prdd", runs=1).seeds
        spread, prdd = (judged(graph, seeds, "ic:p=0.1", runs) for seeds in (result.seeds, prdd_seeds))
        what = f"{K} seeds, ic:p=0.1: spread"
        yield Figure(
            f"{what} against PRDD",
            spread / prdd,
            at_least=1,
            digits=3,
            detail=f"{spread:.0f} against {prdd:.0f}",
            case=name,
        )
        yield Figure(
            f"{what} as a share of greedy on 1,000 samples",
            spread / greedy,
            at_least=0.99,
            digits=3,
            detail=f"{spread:.0f} against a recorded {greedy}; {result.guarantee:.2f} proved in {seconds:.2f} s",
            case=name,
        )


@benchmark
def large_networks():
    for name, file, flow in [
        ("Slashdot", "soc-Slashdot0902.txt.gz", "along"),
        ("Higgs", "higgs-retweet_network.edgelist.gz", "against"),
    ]:
        graph = gi.read(network_file(file), flow=flow)
        for model in ("ic:p=0.1", "ic:p=wc"):
            flags = ["--flow", flow, "-k", K, "--model", model, "--format", "json"]
            done = in_process("-m", "graphinf", "seeds", network_file(file), *flags)
            record = json.loads(done.out)
            assert not record["memory_limited"]
            assert abs(judged(graph, record["seeds"], model, 50) / record["spread"] - 1) < 0.03
            yield Figure(
                f"{K} seeds: peak memory of the command",
                done.gigabytes,
                "GB",
                at_most=2,
                detail=f"{done.seconds:.1f} s in all, {record['seconds']:.1f} s to choose; "
                f"spread {record['spread']:.0f}, {record['guarantee']:.2f} of the optimum proved",
                case=f"{name}, {model} ({done.seconds:.1f} s)",
            )


def gds_celf(graph):
    """Return the time and seeds of CELF with its default of 100 simulations, on a server of its own."""
    with scratch_server() as (driver, _):
        gi.connect(driver).load(graph, "Author")
        driver.execute_query(
            "CALL gds.graph.project('authors', 'Author', {LINK: {orientation: 'UNDIRECTED'}})"
        )
        start = time.perf_counter()
        rows = driver.execute_query(
            "CALL gds.influenceMaximization.celf.stream('authors', {seedSetSize: $k, randomSeed: 0, "
            "propagationProbability: 0.1, concurrency: $threads}) YIELD nodeId "
            "RETURN gds.util.asNode(nodeId).id AS id",
            k=K,
            threads=min(4, worker_count()),
        ).records
        return time.perf_counter() - start, [row["id"] for row in rows]


@benchmark
def against_gds_celf():
    file, _, runs = GREEDY["ca-HepTh"]
    graph = undirected(file)
    their_seconds, their_seeds = gds_celf(graph)
    seconds, result = ours(graph, "ic:p=0.1")
    spread, theirs = (judged(graph, seeds, "ic:p=0.1", runs) for seeds in (result.seeds, their_seeds))
    what = f"{K} seeds on ca-HepTh, ic:p=0.1"
    yield Figure(
        f"{what}: spread against GDS's CELF",
        spread / theirs,
        at_least=1,
        digits=3,
        detail=f"{spread:.0f} against {theirs:.0f}",
    )
    yield Figure(
        f"{what}: speed against GDS's CELF",
        their_seconds / seconds,
        detail=f"{seconds:.2f} s against {their_seconds:.1f} s for 100 simulations, on the same cores",
    )


if __name__ == "__main__":
    print_imm(*sys.argv[1:])
