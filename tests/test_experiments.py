"""The papers' experiments, on their built-in examples and on a small stand-in for their networks."""

import re
from types import SimpleNamespace

import networkx as nx
import pytest

import graphinf as gi
from experiments import __main__ as command
from experiments import linear_threshold, page, resource_allocation, semilocal


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setattr(semilocal, "RUNS", 20)
    monkeypatch.setattr(resource_allocation, "BETAS", [resource_allocation.BETA])


def cells(table):
    """Return a Markdown table's rows by their first cell."""
    rows = [line[2:-2].split(" | ") for line in table.splitlines()[2:]]
    return {row[0]: row[1:] for row in rows}


@pytest.mark.parametrize(("least", "verdict"), [(0, "yes"), (1, "**not on a**"), (2, "**no**")])
def test_a_verdict_follows_from_the_results(least, verdict):
    row = page.claim("Large", {"a": 1, "b": 2}, lambda size: size > least, lambda size: size / 4)
    assert row == ["Large", verdict, "a 0.25; b 0.50"]


def test_an_undefined_figure_is_called_so_and_proves_no_claim():
    assert page.row_beside([None, float("nan"), 1], [2, 3, 4], ".0f") == [
        "undefined (2)",
        "undefined (3)",
        "1 (4)",
    ]
    assert page.claim("Positive", {"a": float("nan")}, lambda tau: tau > 0, float)[1:] == [
        "**no**",
        "a undefined",
    ]


def test_resource_allocation_gives_its_table_1():
    pairs = re.findall(r"([\d.]+) \(([\d.]+)\)", resource_allocation.example_table())
    assert len(pairs) == 20
    assert all(ours == published for ours, published in pairs)


def test_the_semilocal_example_gives_three_columns_of_its_table_1():
    gaps = {title: float(row[-1]) for title, row in cells(semilocal.example_table()).items()}
    assert gaps["`degree`"] == gaps["`semilocal`"] == gaps["2 × `betweenness`"] == 0
    assert gaps["Outbreak, `contact=one`"] < 3 < gaps["Outbreak, `contact=susceptible`"]


def test_the_football_match_follows_its_passes_not_its_published_cascades():
    assert cells(linear_threshold.football())["First"][:4] == ["11 (11)", "11 (8)", "11 (8)", "11 (7)"]


@pytest.mark.parametrize("name", command.PAPERS)
def test_a_paper_runs_on_a_stand_in_network(name):
    paper = command.PAPERS[name]
    # One paper lists nodes 1 to 29, and another chooses 50 seeds.
    network = nx.powerlaw_cluster_graph(29 if name == "p_centrality" else 60, 2, 0.5, seed=0)
    graph = gi.Graph.from_edges(
        *zip(*((u + 1, v + 1) for u, v in network.edges), strict=True), directed=False
    )
    parts = list(paper.parts(dict.fromkeys(paper.NETWORKS, graph)))
    tables = [part for part in parts if part.startswith("|")]
    assert len(tables) >= 3
    assert all(len({line.count("|") for line in table.splitlines()}) == 1 for table in tables)
    assert all(re.fullmatch(r"yes|\*\*no.*", verdict) for verdict, _ in cells(tables[-1]).values())


@pytest.fixture
def papers(monkeypatch, tmp_path):
    def paper(title, source):
        def parts(graphs):
            return [f"## {title}", f"{graphs['Net'].node_count} nodes"]

        return SimpleNamespace(NETWORKS={"Net": source}, READING={}, parts=parts)

    edges = tmp_path / "edges.csv"
    edges.write_text("source,target\na,b\n")
    monkeypatch.setattr(command, "PAPERS", {"one": paper("One", "lesmis"), "two": paper("Two", edges)})
    monkeypatch.setattr(command, "PAGE", tmp_path / "README.md")
    command.PAGE.write_text("old")
    return edges


def test_the_page_holds_every_section_in_order(papers):
    command.main([])
    text = command.PAGE.read_text("utf-8")
    assert "\n# The papers, reproduced\n" in text
    assert text.endswith("\n\n## One\n\n77 nodes\n\n## Two\n\n2 nodes\n")


def test_a_named_paper_is_printed_and_the_page_kept(papers, capsys):
    command.main(["two"])
    assert (capsys.readouterr().out, command.PAGE.read_text()) == ("## Two\n\n2 nodes\n", "old")


def test_an_unknown_paper_is_refused(papers, capsys):
    with pytest.raises(SystemExit):
        command.main(["three"])
    assert "no paper 'three'. Choose from one, two." in capsys.readouterr().err


def test_a_missing_network_stops_the_run_and_says_what_can_run(papers):
    papers.unlink()
    with pytest.raises(SystemExit, match=r"two needs a network .*edges\.csv.*\n.*-m experiments one\n"):
        command.main([])
    assert command.PAGE.read_text() == "old"
