"""Communities against igraph, their stored labels as a network changes, constraint, and fair seeds."""

import math
import os
import random
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import graphinf as gi
from benchmarks.harness import Figure, benchmark, network_file, timed
from benchmarks.temporal import afresh, read_contacts
from graphinf.communities.continuity import update_communities
from graphinf.communities.leiden import detect_communities
from graphinf.graph.partition import modularity
from tests.support.groups import fairness_against_the_best, guarantee_against_the_best, rewired

_NETWORKS = {
    "ca-GrQc": "ca-GrQc.txt.gz",
    "ca-HepTh": "ca-HepTh.txt.gz",
    "Facebook": "facebook_combined.txt.gz",
    "Enron": "email-Enron.txt.gz",
    "Higgs": "higgs-retweet_network.edgelist.gz",
}
_SEEDS = range(5)
_FRESH_RUNS = 20_000


def _igraph(graph):
    import igraph

    tails, heads, weights = graph.ties.edge_list(directed=False)
    return igraph.Graph(graph.node_count, np.column_stack([tails, heads]).tolist()), weights.tolist()


def _their_leiden(theirs, weights, seed):
    random.seed(seed)
    return theirs.community_leiden("modularity", weights).membership


@benchmark
def communities():
    for name, file in _NETWORKS.items():
        graph = gi.read(network_file(file))
        theirs, weights = _igraph(graph)
        ours = [gi.groups(graph, random_seed=seed) for seed in _SEEDS]
        for each in ours:
            assert math.isclose(each.modularity, theirs.modularity(each.membership.tolist(), weights))
        found = [each.modularity for each in ours]
        rival = np.mean([theirs.modularity(_their_leiden(theirs, weights, seed), weights) for seed in _SEEDS])
        yield Figure(
            "Modularity less that of igraph's Leiden, the worst of 5 random seeds",
            min(found) - rival,
            "",
            at_least=-0.01,
            detail=f"our mean is {np.mean(found):.4f}, and igraph's {rival:.4f}",
            digits=1,
            case=name,
        )
    their_time, _ = timed(partial(_their_leiden, theirs, weights, 0), 5)
    for what, run in {
        "Finding them": partial(detect_communities, random_seed=0),
        "All of `groups`": gi.groups,
    }.items():
        seconds, _ = afresh(run, graph)
        yield Figure(
            f"{what} on Higgs, over igraph's time",
            seconds / their_time,
            at_most=3,
            detail=f"{seconds:.2f} s; igraph, {their_time:.2f} s",
        )


@benchmark
def stored_labels():
    for name, file in _NETWORKS.items():
        graph, moved = gi.read(network_file(file)), []
        labels = detect_communities(graph, 0).codes.astype(np.int64)
        for step in range(20):
            graph = rewired(graph, 0.001, step)
            seconds, new = timed(partial(update_communities, graph.ties, labels, labels.max() + 1, 0), 1)
            moved.append(np.mean(new != labels))
            labels = new
        cold = detect_communities(graph, 0).modularity(graph.ties)
        yield Figure(
            "Labels that change with 0.1% of the edges, the most in 20 such changes",
            100 * max(moved),
            "%",
            at_most=2,
            detail=f"the mean is {np.mean(moved):.2%}, in {seconds:.2f} s; modularity ends at "
            f"{modularity(graph.ties, labels):.3f}, against {cold:.3f} afresh",
            case=name,
        )


@benchmark
def constraint():
    networks = {
        "ca-GrQc": gi.read(network_file(_NETWORKS["ca-GrQc"])),
        "preferential attachment": gi.Graph.from_networkx(nx.barabasi_albert_graph(5000, 5, seed=0)),
    }
    for name, graph in networks.items():
        theirs = graph.to_networkx()
        seconds, ours = afresh(gi.constraint, graph)
        for way, nodes, repeat in (("by matrices", None, 5), ("node by node", list(theirs), 1)):
            their_time, expected = timed(partial(nx.constraint, theirs, nodes), repeat)
            assert np.allclose(ours, pd.Series(expected).fillna(1)[ours.index], rtol=1e-12)
            yield Figure(
                f"`constraint`, speed against NetworkX {way}",
                their_time / seconds,
                at_least=100,
                detail=f"{1000 * seconds:.1f} ms; NetworkX, {their_time:.3g} s",
                case=name,
            )


@benchmark
def against_exhaustive_search():
    found = [fairness_against_the_best(seed, *size) for seed in range(100) for size in ((10, 13), (16, 30))]
    fair, plain = np.array([each for each in found if each is not None]).T
    yield Figure(
        f"The worst share of fair seeds, over the best possible, on {len(fair)} graphs of 10 or 16 nodes",
        100 * fair.mean(),
        "%",
        at_least=95,
        detail=f"the lowest is {fair.min():.0%}; seeds chosen for spread average {plain.mean():.0%}",
        digits=3,
    )
    claimed, true = np.array(list(filter(None, map(guarantee_against_the_best, range(1000))))).T
    yield Figure(
        f"Guarantees under quotas that are overstated, of {len(true)}",
        int((claimed > true + 1e-9).sum()),
        "",
        at_most=0,
        detail=f"they average {claimed.mean():.0%}, and the truth {true.mean():.1%}",
        on_page=False,
    )


@benchmark
def high_school():
    pupils = pd.read_csv(
        Path(os.environ["GRAPHINF_CONTACTS"]) / "HighSchool2013_metadata.txt", sep=r"\s+", header=None
    )
    graph = read_contacts("highschool").with_attributes(
        pupils.set_index(0)[[1]].set_axis(["class"], axis=1).rename_axis("node")
    )
    for model, k in (
        ("ic:p=0.02", 2),
        ("ic:p=0.02", 5),
        ("ic:p=0.02", 10),
        ("temporal:p=0.002", 5),
        ("temporal:p=0.002", 10),
        ("temporal:p=0.01,duration=1d", 10),
    ):
        plain_time, plain = afresh(gi.select_seeds, graph, k, model)
        fair_time, fair = afresh(gi.select_seeds, graph, k, model, group="class", fair=True)
        without, with_it = (
            gi.spread(graph, each.seeds, model, group="class", runs=_FRESH_RUNS, random_seed=1)
            for each in (plain, fair)
        )
        ranges = (
            f"{each.groups['share'].min():.1%} to {each.groups['share'].max():.1%}, {each.mean:.1f} in all"
            for each in (without, with_it)
        )
        yield Figure(
            "The time of fair seeds over plain ones, high school",
            fair_time / plain_time,
            at_most=5,
            detail="{:.2f} s; plain seeds reach of a class {}; fair ones, {}".format(fair_time, *ranges),
            case=f"{k} seeds, `{model}`",
        )
