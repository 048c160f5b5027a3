"""No claim of spreading, and no verdict on rankings, that the log does not carry."""

import json

import networkx as nx
import numpy as np
import pytest

import graphinf as gi
from graphinf.calibration import evidence
from graphinf.calibration.evidence import LEVEL, Evidence, weigh_evidence
from tests.calibration.cascades import cascades, log_of, table_of, trials_of
from tests.calibration.planted import (
    NO_SPREADING,
    SPREADING,
    Planted,
    broadcasts,
    network_of,
    without_spreading,
)
from tests.support.graphs import graph_of


@pytest.fixture(autouse=True)
def fewer_shuffles(monkeypatch):
    monkeypatch.setattr(evidence, "_SHUFFLES", 200)


def weigh(graph, table, seed=0, **options):
    return weigh_evidence(trials_of(log_of(graph, table[["item", "node", "time"]], **options)), seed)


@pytest.mark.parametrize("kind", NO_SPREADING)
def test_busy_quick_or_like_people_are_not_taken_for_spreading(kind):
    p_values = [
        weigh(network_of(name)[1], without_spreading(name, kind, seed, items=100), seed).p_value
        for name in ("hubs", "followers", "dense", "clustered")
        for seed in range(3)
    ]
    assert sum(each <= LEVEL for each in p_values) <= 1
    assert np.mean(p_values) > 0.3


def test_a_large_log_does_not_make_evidence_of_what_the_shuffles_miss():
    assert (
        weigh(network_of("followers")[1], without_spreading("followers", "keen hubs", 0, items=2000)).p_value
        > 0.1
    )


@pytest.mark.parametrize("kind", SPREADING)
def test_spreading_is_found(kind):
    planted = SPREADING[kind]
    found = weigh(planted.graph, planted.log(0))
    assert (found.found, found.flow) == (True, "along" if planted.graph.directed else None)
    assert found.followed > found.shuffled


def test_spreading_is_found_where_several_start_each_item():
    network, graph = network_of("dense")
    assert weigh(graph, cascades(network, 0.02, 100)).found


def test_one_who_is_always_first_may_only_be_quick():
    rows = [(item, node, node) for item in range(100) for node in range(3)]
    assert not weigh(graph_of("0>1 0>2 0>3"), table_of(rows)).found


@pytest.mark.parametrize(("items", "found"), [(5, False), (16, True)])
def test_the_p_value_is_the_chance_of_so_lopsided_an_order(items, found):
    # Around a ring, each node is as often first as second. Shuffled, all go one way with a chance of 2 / 2ⁿ.
    ring = gi.Graph.from_networkx(nx.cycle_graph(items, nx.DiGraph), flow="along")
    weighed = weigh(
        ring, table_of([(item, (item + at) % items, at) for item in range(items) for at in (0, 1)])
    )
    assert weighed.p_value == pytest.approx(2 / 2**items, abs=0.03)
    assert (weighed.found, weighed.flow) == (found, "along" if found else None)
    assert (Evidence(LEVEL).found, Evidence(1.1 * LEVEL).found) == (True, False)


def test_noise_gets_a_table_and_no_verdict():
    _, graph = network_of("hubs")
    log = without_spreading("hubs", "uniform", 0, items=150, size=169)
    # On noise, reach follows the ties among an item's adopters, which this score knows and the baselines do not.
    judged = gi.evaluate(graph, "ep", log=log)
    assert judged.table["lead_low"].max() > 0
    assert (judged.best, judged.clear) == (None, False)
    assert judged.verdict.startswith("No verdict. The log shows no evidence of spreading")


def test_the_commands_give_no_verdict_on_noise(cli, tmp_path):
    network, log = network_of("lesmis")[0], without_spreading("lesmis", "uniform", 0, items=40)
    nx.write_edgelist(network, tmp_path / "edges.txt", data=False)
    log.to_csv(tmp_path / "log.csv", index=False)
    source = [tmp_path / "edges.txt", "--undirected", "--log", tmp_path / "log.csv", "-m", "kshell"]
    assert json.loads(cli("evaluate", *source, "--format", "json").out)["best"] is None
    assert cli("report", *source, "--runs", 20, "-o", tmp_path / "page.html").code == 0
    assert "No verdict." in (tmp_path / "page.html").read_text()


def test_spreading_against_the_stated_flow_gets_no_verdict():
    network, _ = network_of("random")
    log = SPREADING["whole days, mean delay 1"]._replace(in_days=False, p=0.14, items=100).log(0)
    judged = gi.evaluate(
        gi.Graph.from_networkx(network, flow="against"), "kshell", log=log.drop(columns="cause")
    )
    assert (judged.best, judged.verdict.endswith('say flow="along".')) == (None, True)


def test_a_winner_on_reach_that_is_mostly_coincidence_is_called_that():
    planted = Planted("hubs", 0.02, 150, outside=200, outside_span=100, span=3000)
    judged = gi.evaluate(planted.graph, "ep", log=planted.log(0).drop(columns="cause"))
    assert (judged.clear, judged.verdict.endswith("so most of that reach is coincidence.")) == (True, True)


def test_evidence_that_lies_wholly_against_the_flow_is_said_to():
    # The two ways are too noisy to tell apart, but only the second stands out.
    counts = np.random.default_rng(0).normal(0, [[100], [1]], (200, 2, 2))
    counts[0] = [[0], [6]]
    found = evidence._judge(log_of(graph_of("0>1"), table_of([(0, 0, 0)])), counts, np.zeros((2, 2)))
    assert (found.found, found.flow) == (True, "against")


@pytest.mark.parametrize(("flow", "directed"), [("along", True), ("against", True), (None, False)])
def test_creators_who_reach_only_their_own_audiences_are_evidence(flow, directed):
    network, log = broadcasts(10, 30, 0.2, 100)
    found = weigh(gi.Graph.from_networkx(network if directed else nx.Graph(network), flow=flow), log)
    assert (found.found, found.flow) == (True, "along" if directed else None)


def test_creators_whose_items_reach_anyone_are_only_quick():
    network, log = broadcasts(10, 30, 0.2, 100)
    anyone = np.random.default_rng(0).integers(10, 310, len(log))
    log = log.assign(node=log["node"].where(log["node"] < 10, anyone))
    assert not weigh(gi.Graph.from_networkx(network, flow="along"), log).found
