"""The opening answers, on planted truth and on noise."""

import base64
from copy import copy
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.report import captions, served, summary
from graphinf.report.observed import Reaches, usual_period
from graphinf.report.pictures import draw_rankings
from tests.calibration.cascades import cascades, coincidences, follower_network
from tests.report.pages import findings_for, plain, words_of
from tests.support.groups import blocks

NETWORK, GRAPH = follower_network(60, 4)


def answers_of(found):
    return {answer.question: answer for answer in summary.answers(found)}


@pytest.fixture(scope="module")
def true_log():
    return findings_for(GRAPH, log=cascades(NETWORK, 0.15, 300), runs=400)


def test_what_was_observed_leads_and_each_claim_says_its_basis(true_log):
    spread, who, measure, *rest = summary.answers(true_log)
    assert spread.headline == "Yes"
    assert "left out" not in spread.claims[0].sentence
    simulated = f"Simulated under the model {true_log.model}"
    for answer in (who, measure):
        assert [plain(claim.basis) for claim in answer.claims] == ["Observed in the log", simulated]
    assert {plain(claim.basis) for answer in rest for claim in answer.claims} == {simulated}


def test_on_noise_no_measure_is_recommended_and_what_was_dropped_is_said(tmp_path):
    log = coincidences(NETWORK, 40).drop_duplicates(["item", "node"])
    strangers = log.assign(node=log["node"] + 1000)
    path = gi.write_report(
        GRAPH, tmp_path / "page.html", log=pd.concat([log, strangers]), measures="degree", runs=20
    )
    words = words_of(path)
    assert "Did things spread along these ties? No evidence" in words
    assert "50% of the log was left out" in words
    assert "Believe the log, and do not act on the simulated answers here alone." in words
    assert "Which measure should I rank by? None is proven" in words
    assert "Observed reach" not in words
    assert words.index("What really spread?") < words.index("Everyone's place")


def test_a_measure_that_wins_the_simulation_and_loses_the_log_is_not_recommended():
    """Those with the fewest followers are the ones who pass things on."""
    network, graph = follower_network(150, 6)
    log = cascades(network, lambda tail, _: 0.7 if network.out_degree(tail) <= 4 else 0.002, 500, sources=6)
    followers = pd.Series(dict(network.out_degree))
    graph = graph.with_attributes(pd.DataFrame({"keen": followers.where(followers <= 4, 0) + 1}))
    measures = ["katz:direction=flow", "p:base=@keen,as=keenness"]
    found = findings_for(graph, "ic:p=0.1", log=log, measures=measures)
    answer = answers_of(found)["Which measure should I rank by?"]
    assert found.evaluation.best == "katz_flow"
    assert plain(answer.headline) != "katz_flow"
    assert plain(answer.believe).startswith("Believe the log, in which katz_flow ")


def test_where_log_and_simulation_favour_one_ranking_there_is_nothing_to_settle():
    found = findings_for(GRAPH, log=cascades(NETWORK, 0.15, 100), measures=["degree:mode=out"])
    answer = answers_of(found)["Which measure should I rank by?"]
    assert (answer.headline, answer.believe) == ("The number of followers", "")


def test_a_log_that_spreads_against_the_stated_flow_asks_for_the_other():
    turned = gi.Graph.from_networkx(NETWORK, flow="against")
    answer = next(summary.answers(findings_for(turned, log=cascades(NETWORK, 0.25, 200), runs=20)))
    assert answer.headline == "Yes, but the other way"
    assert answer.claims[0].sentence.endswith("Make it again with --flow along.")


def test_following_that_is_mostly_coincidence_is_called_so(true_log):
    network, graph = follower_network(60, 8)
    crowd = pd.concat([coincidences(network, 200, seed) for seed in (0, 1)])
    crowd["time"] += 30 * (crowd["time"] % 1)
    log = pd.concat([cascades(network, 0.06, 200), crowd])
    who = answers_of(findings_for(graph, log=log, runs=20))["Who is most influential?"]
    assert who.claims[0].sentence.endswith("of all such following is coincidence.")
    assert true_log.log.reaches.coincidence < 0.2


def with_reaches(found, by_node, coincidence=0.0):
    nodes = np.concatenate([np.full(len(later), node) for node, later in by_node.items()])
    reaches = Reaches(nodes, np.concatenate(list(by_node.values())), coincidence)
    return answers_of(replace(found, log=found.log._replace(reaches=reaches)))["Who is most influential?"]


def test_which_leader_to_believe(true_log):
    leader, other = int(true_log.spreads.argmax()), int(true_log.spreads.argmin())
    usual, far = [0, 1, 2, 3, 4] * 4, [8, 9, 10, 11, 12] * 4
    simulated = answers_of(replace(true_log, log=None))["Who is most influential?"].headline
    observed = f"Node {GRAPH.ids[other]}"
    for by_node, coincidence, headline, believe in [
        ({leader: far, other: usual}, 0, f"Node {GRAPH.ids[leader]}", ""),
        ({leader: usual, other: far}, 0, observed, "Believe the log: an action by"),
        ({leader: usual, other: far}, 0.8, simulated, "Believe the simulation, whose fit allows"),
        ({leader: usual, other: usual * 3}, 0, simulated, "To start something, believe the simulation."),
        ({leader: [9], other: usual}, 0, observed, "Believe the log. In it,"),
    ]:
        answer = with_reaches(true_log, by_node, coincidence)
        assert (answer.headline, answer.believe[: len(believe) or None]) == (headline, believe)


def test_a_log_finds_a_leader_whom_the_assumed_model_misses():
    star = sorted(NETWORK, key=NETWORK.out_degree)[-8]
    log = cascades(NETWORK, lambda tail, _: 0.95 if tail == star else 0.05, 400)
    answer = answers_of(findings_for(GRAPH, "ic:p=0.1", log=log))["Who is most influential?"]
    assert answer.headline == f"Node {star}"
    assert answer.believe.startswith("Believe the log: ")


def test_nodes_that_reach_alike_are_seldom_told_apart():
    random = np.random.default_rng(0)
    nodes = np.repeat([0, 1], 12)
    wrong = sum(Reaches(nodes, random.geometric(0.2, 24) - 1, 0).goes_further(0, 1) for _ in range(1000))
    assert wrong < 20


def messages(rising, seed=0):
    random = np.random.default_rng(seed)
    table = pd.DataFrame(random.integers(30, size=(3000, 2)), columns=["source", "target"])
    days = random.uniform(0, 56, len(table))
    if rising:
        table.loc[(days > 28) & (random.random(len(table)) < 0.08), "source"] = 7
    table["sent"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D").round("s")
    return gi.Graph.from_pandas(table, directed=True, flow="along", edge_time="sent")


def test_with_times_it_shows_who_is_rising(tmp_path):
    words = words_of(gi.write_report(messages(True), tmp_path / "page.html", measures="degree", runs=20))
    assert "Who is rising? Node 7 By the contacts that each node makes, 1 node rose" in words
    assert "over 8 periods of 7d from 2024-01-01. Observed in the edges' times" in words
    assert "▲ 7 2024-01-29" in words
    assert "The lines are the 1 that rose most" in words


def test_in_steady_traffic_nobody_rises():
    answer = answers_of(findings_for(messages(False), period="14d", runs=20))["Who is rising?"]
    assert answer.headline == "Nobody"
    assert "4 periods of 14d" in answer.claims[0].sentence


@pytest.mark.parametrize(
    ("times", "options", "period"),
    [
        (["2020-01-01", "2026-01-01"], {}, "1y"),
        (["2024-01-01", "2024-06-01"], {}, "1mo"),
        (["2024-01-01 10:00", "2024-01-01 10:10"], {}, "100s"),
        ([0, 900], {}, 200),
        ([0, 900], {"time_unit": "ms"}, "0.2s"),
        ([1, 2], {}, 1),
        ([0.1, 0.9], {}, 0.2),
        ([5, 5], {}, None),
    ],
)
def test_the_period_suits_the_times(times, options, period):
    table = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "at": times})
    graph = gi.Graph.from_pandas(table, edge_time="at", **options)
    assert usual_period(graph.timeline) == period
    assert period is None or len(gi.trend(graph, period, resamples=0).periods) >= 2


def test_the_seeds_miss_the_group_that_is_cut_off():
    graph = blocks([40, 40, 30], [0.3, 0.3, 0.03], 0.002)
    found = findings_for(graph, "ic:p=0.1", k=2, group="block")
    assert plain(served.least_served(found)[0]) == "block 2"
    rows = served.group_rows(found)
    shares = gi.select_seeds(graph, 2, "ic:p=0.1", runs=100, group="block").groups.set_index("group")["share"]
    assert {plain(row["name"]): row["share"] for row in rows} == {
        f"block {g}": each for g, each in shares.items()
    }
    groups = graph.attributes["block"].to_numpy()[found.layout.nodes]
    colors = {plain(name): color for name, color in served.legend(found)}
    assert served.node_colors(found) == [colors[f"block {each}"] for each in groups]
    assert len(set(colors.values())) == 3
    drawn = base64.b64decode(draw_rankings(found)["network"].image.partition(",")[2]).decode()
    assert [drawn.count(f"fill: {colors[f'block {each}']}") for each in range(3)] == [40, 40, 30]
    for row in rows:
        members = graph.attributes["block"].to_numpy() == int(plain(row["name"])[-1])
        assert found.spreads[int(plain(row["leader"]))] == found.spreads[members].max()


def test_among_groups_that_are_alike_none_is_called_missed():
    graph = gi.Graph.from_networkx(nx.complete_graph(120))
    graph = graph.with_attributes(pd.DataFrame({"team": [f"t{each % 4}" for each in range(120)]}))
    found = findings_for(graph, "ic:p=0.03", k=1, group="team", runs=20)
    assert served.least_served(found)[0] == "No group stands out"


def test_communities_in_noise_are_doubted_and_planted_ones_are_not():
    def doubted(graph):
        return any("mere chance" in each for each in findings_for(graph, communities=True, runs=20).caveats)

    assert doubted(gi.Graph.from_networkx(nx.gnm_random_graph(80, 300, seed=1)))
    assert not doubted(blocks([40, 40], 0.3, 0.01))


@pytest.mark.parametrize("network", [nx.complete_graph(12), nx.cycle_graph(30), nx.hypercube_graph(4)])
def test_where_all_nodes_are_alike_noise_crowns_no_node_and_no_measure(network):
    found = findings_for(
        gi.Graph.from_networkx(nx.convert_node_labels_to_integers(network)), "ic:p=0.2", runs=200
    )
    who, measure, *_ = summary.answers(found)
    assert (who.headline, measure.headline) == ("No one stands out", "None")
    assert captions.scatter(found.evaluation).endswith("No measure does that here.")
    assert plain(captions.sweep(found.sweep)).endswith("no measure does best.")


def test_a_measure_that_foresees_coincidence_is_not_said_to_find_causes(true_log):
    judged = copy(true_log.log.evaluation)
    judged.clear, judged.best = True, "kshell"
    evaluation = copy(true_log.evaluation)
    evaluation.best = "degree"
    for coincidence, believe in ((0.1, "Believe the log, in which degree"), (0.9, "To foresee who will be")):
        log = true_log.log._replace(
            evaluation=judged, reaches=true_log.log.reaches._replace(coincidence=coincidence)
        )
        answer = answers_of(replace(true_log, log=log, evaluation=evaluation))[
            "Which measure should I rank by?"
        ]
        assert plain(answer.believe).startswith(believe)


@pytest.mark.parametrize(("chance", "headline"), [(0.002, "There is little to stop"), (0.2, "Block 6 nodes")])
def test_blocking_is_advised_only_if_something_spreads(chance, headline):
    assert answers_of(findings_for(GRAPH, f"ic:p={chance}"))["How would I stop it?"].headline == headline


@pytest.mark.parametrize(
    ("chance", "headline"),
    [(0.9, "No group stands out"), (0.5, "paying false"), (None, "No group stands out")],
)
def test_a_group_is_missed_only_if_it_gets_much_less(chance, headline):
    graph = gi.Graph.from_edges([0] * 40, range(1, 41), [1] * 20 + [chance or 1] * 20, flow="along")
    graph = graph.with_attributes(pd.DataFrame({"paying": [True] * 21 + [chance is None] * 20}))
    found = findings_for(graph, "ic:p=weight", k=1, group="paying")
    assert plain(served.least_served(found)[0]) == headline
