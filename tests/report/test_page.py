import re

import pandas as pd
import pytest

import graphinf as gi
from graphinf.presentation import present
from graphinf.report import captions, findings, ranking, summary, text
from tests.report.pages import findings_for, plain, words_of
from tests.support.graphs import graph_of


def test_the_command_repeats_the_function_byte_for_byte(cli, tmp_path):
    (tmp_path / "pair.csv").write_text("source,target\nann,bob\n")
    outcome = cli("report", tmp_path / "pair.csv", "-o", tmp_path / "a.html", "--workers", 1)
    assert (outcome.code, outcome.out) == (0, "")
    path = gi.write_report(gi.read(tmp_path / "pair.csv"), tmp_path / "b.html", title="pair.csv")
    assert path.read_bytes() == (tmp_path / "a.html").read_bytes()
    words = words_of(path)
    assert "ann spreads furthest" in words
    assert "say --flow against" in words
    assert not re.search(r"\b(nan|inf|None)\b", words)


@pytest.mark.parametrize("nodes", [[], ["a"], ["a", "b"]])
def test_a_network_without_edges_gets_a_plain_answer(tmp_path, nodes):
    path = gi.write_report(gi.Graph.from_edges([], [], nodes=nodes), tmp_path / "page.html")
    assert "with no edges, nothing can spread" in words_of(path)


def test_a_large_network_says_what_was_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(findings, "_PATH_VISITS", 1000)
    monkeypatch.setattr(findings, "_SMALL_VISITS", 0)
    monkeypatch.setattr(findings, "_SIDE_VISITS", 1000)
    monkeypatch.setattr(ranking, "MOST_NODES", 2000)
    size = 2500
    tree = gi.Graph.from_edges(
        range(1, size), [int(child**0.8) - 1 for child in range(1, size)], flow="against"
    )
    words = words_of(gi.write_report(tree, tmp_path / "page.html", k=3))
    for said in [
        "Betweenness is slow",
        "those of the sweep and the seeds 40",
        "the 2,000 best spreaders of 2,500 nodes",
        "The first 500 of 2,500 nodes",
        "The drawing has",
        "Every tau is over all nodes",
        "The influential part",
    ]:
        assert said in words


def test_sentences_follow_the_network():
    found = findings_for(graph_of("hub>a hub>b hub>c c>d"), "ic:p=1", k=1)
    assert plain(text.who(found)).startswith(
        "hub spreads furthest, reaching 5 of 5 nodes on average. Next: c with 2"
    )
    assert text.seed(found).startswith("Seeding the 1 node below reaches 5 nodes, 100% of the network.")
    assert "grows fastest at step 1, by 3 nodes" in captions.curve(found.outbreak)
    assert "by step 2" in captions.curve(found.outbreak)
    assert plain(captions.degrees(found.graph)) == "The median node has 1 neighbour; hub has the most, 3."
    assert list(found.sweep.spreads) == ["ic:p=0.25", "ic:p=0.5", "ic:p=1"]


@pytest.mark.parametrize("model", ["ic:p=0", "ic:p=1", "ic:p=wc", "lt", "threshold", "sir:gamma=0.5,steps=2"])
def test_every_sentence_holds_up_where_all_nodes_are_alike(model):
    found = findings_for(graph_of("a-b b-c c-a"), model)
    said = [getattr(text, each)(found) for each in ("who", "model", "trust", "seed", "stop")]
    said += [captions.scatter(found.evaluation), captions.seed_methods(found.selections)]
    said += [captions.curve(found.outbreak), captions.network(found.graph, found.layout, by_group=False)]
    said += [present(found.comparison).paragraph, *([captions.sweep(found.sweep)] if found.sweep else [])]
    said += [claim.sentence for answer in summary.answers(found) for claim in answer.claims]
    assert all(each.endswith((".", "?")) and not re.search(r"\b(nan|inf|None)\b", each) for each in said)
    assert model.partition(":")[0] in said[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "page.csv"}, "End the name in .html"),
        ({"k": 9}, "9"),
        ({"period": "7d"}, "period needs times on the edges"),
        ({"group": "team"}, "team"),
        ({"k": 0}, "k must be a whole number"),
        ({"model": "sri"}, "Did you mean 'sir'"),
        ({"measures": ["pagrank"]}, "Did you mean 'pagerank'"),
    ],
)
def test_a_bad_request_leaves_the_old_page(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "page.html").write_text("old")
    with pytest.raises(gi.InputError, match=message):
        gi.write_report(graph_of("a-b"), **{"path": "page.html"} | options)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_crowd_at_the_top_is_not_called_one_leader():
    clique = [f"c{one}-c{other}" for one in range(12) for other in range(one)]
    tails = [f"c0-t{each}" for each in range(30)]
    found = findings_for(graph_of(" ".join(clique + tails)), "sir:beta=0.4", runs=1000)
    assert text.who(found).startswith("No one node leads: the simulation cannot separate the best 12,")


@pytest.mark.parametrize(("model", "is_swept"), [("lt", False), ("ic:p=wc", False), ("ic:p=0.2", True)])
def test_no_model_is_swept_but_the_one_asked_for(tmp_path, model, is_swept):
    path = gi.write_report(
        graph_of("a-b b-c c-d"), tmp_path / "page.html", model=model, measures="degree", runs=20
    )
    assert ("Simulated under the model ic, with its chance varied" in words_of(path)) == is_swept
    assert not re.search(r"\b(sir|beta)\b", words_of(path))


def test_the_seeds_are_said_to_miss_those_whom_no_run_reached():
    found = findings_for(graph_of("hub>a hub>b hub>c x>y"), "ic:p=0.5", k=1)
    assert text.seed(found).endswith("The seeds miss 2 nodes in all of 100 runs.")


def test_over_dated_contacts_it_names_the_command_that_can_block():
    table = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "at": [1, 2]})
    found = findings_for(gi.Graph.from_pandas(table, edge_time="at"), "temporal:p=0.5")
    assert text.stop(found).endswith("graphinf block --from.")
