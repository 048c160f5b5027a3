import io
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import graphinf as gi
from tests.support.graphs import as_networkx, graph_of, graphs

RETWEETS = Path(__file__).parents[2] / "examples" / "retweets.csv"
KITE = graph_of("a-b a-c b-c c-d d-e")


def test_a_row_for_each_pair_and_for_each_measure():
    result = gi.compare(KITE, ["degree", "kshell", "pagerank"], top=3)
    assert result.pairs[["measure", "other"]].to_numpy().tolist() == [
        ["degree", "kshell"],
        ["degree", "pagerank"],
        ["kshell", "pagerank"],
    ]
    assert result.pairs["tau_a"][0] == pytest.approx(4 / 10)
    degree = result.measures.iloc[0]
    assert (degree["std"], degree["distinct"], degree["rich_club"]) == (pytest.approx(0.4**0.5), 3, 1)


def test_the_matrix_is_the_pairs_laid_out():
    result = gi.compare(KITE, ["degree", "kshell", "pagerank"])
    matrix = result.matrix("tau_a")
    assert matrix.equals(matrix.T)
    assert matrix.loc["pagerank", "degree"] == result.pairs["tau_a"][1]
    assert matrix.loc["degree", "degree"] == pytest.approx(7 / 10)
    with pytest.raises(gi.InputError, match="Did you mean 'spearman'"):
        result.matrix("sperman")


@given(graphs(min_nodes=2))
def test_the_rich_club_is_the_density_among_the_top(graph):
    best = gi.rank(graph, "pagerank").index
    for top, density in gi.compare(graph, "pagerank").rich_club()["pagerank"].items():
        assert density == pytest.approx(nx.density(as_networkx(graph).subgraph(best[:top])))


def test_a_ready_table_is_matched_by_id_and_may_be_negative():
    table = gi.rank(KITE, ["pagerank", "degree"])
    assert gi.compare(KITE, table).pairs.equals(gi.compare(KITE, ["pagerank", "degree"]).pairs)
    assert gi.compare(KITE, table.assign(degree=-table["pagerank"])).pairs["tau_b"][0] == -1


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame({"x": [1, 2]}, index=["a", "b"]), "no finite score for node c .3 nodes"),
        (pd.DataFrame({"x": [1, 2, 3, "many", 5]}, index=list("abcde")), "node d"),
        (pd.DataFrame({"x": [1, 2, 3, np.inf, 5]}, index=list("abcde")), "node d"),
        (pd.DataFrame({"x": [1, 2]}, index=["a", "a"]), "node a twice"),
        (pd.DataFrame(index=list("abcde")), "a column for each measure"),
    ],
)
def test_a_faulty_table_is_refused(table, message):
    with pytest.raises(gi.InputError, match=message):
        gi.compare(KITE, table)


def test_one_node_is_too_few():
    with pytest.raises(gi.InputError, match="1 node; compare needs two"):
        gi.compare(graph_of("a-a"), "degree")


def test_names_stay_text_in_a_notebook():
    html = gi.compare(KITE, ["degree:as=<b>", "kshell"])._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<b>" not in html


def test_the_command_gives_csv_and_json(cli):
    arguments = ["compare", RETWEETS, "--flow", "against", "-m", "ltr", "-m", "degree"]
    expected = gi.compare(gi.read(RETWEETS, flow="against"), ["ltr", "degree"])
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(cli(*arguments, "--format", "csv").out)), expected.pairs
    )
    record = json.loads(cli(*arguments, "--format", "json").out)
    assert [each["distinct"] for each in record["measures"]] == expected.measures["distinct"].tolist()
    assert cli(*arguments, "--show", "rich_club", "--format", "csv").out.startswith("top,ltr,degree\n2,")
    assert "distinct" in cli(*arguments).out


def test_an_undefined_figure_is_null_in_json(cli, tmp_path):
    (tmp_path / "ring.csv").write_text("source,target\na,b\nb,c\nc,a\n")
    pair = json.loads(cli("compare", tmp_path / "ring.csv", "--format", "json").out)["pairs"][0]
    assert (pair["tau_a"], pair["tau_b"]) == (0, None)


def test_the_rich_club_is_for_the_lengths_asked_for_or_from_two_nodes_on():
    result = gi.compare(KITE, "degree")
    assert result.rich_club().index.tolist() == [2, 3, 4, 5]
    whole = result.rich_club([5.0]).reset_index()
    assert whole.to_dict("records") == [{"top": 5, "degree": 5 / 10}]


def test_one_measure_has_a_table_of_pairs_without_rows():
    alone, two = (gi.compare(KITE, each).pairs for each in ("degree", ["degree", "kshell"]))
    assert (len(alone), list(alone)) == (0, list(two))


def test_a_printed_comparison_starts_each_row_with_its_measure_and_has_four_digits():
    row = repr(gi.compare(KITE, "degree")).splitlines()[1]
    assert row.split()[:3] == ["degree", f"{0.4**0.5:.4f}", "3"]
