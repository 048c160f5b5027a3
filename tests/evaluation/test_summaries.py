"""The sentences on a network and on a comparison, and the figures that only they use."""

import networkx as nx
import pandas as pd
import pytest

import graphinf as gi
from graphinf.evaluation.comparison import list_lengths
from graphinf.evaluation.plan import EvaluationOptions, EvaluationPlan, usual_measures
from graphinf.evaluation.statistics import kind_of_network
from graphinf.evaluation.sweeps import expand, parse_sweep, vary_model
from graphinf.runtime.specs import Spec
from tests.support.graphs import as_networkx, graph_of

PLAIN = {
    "nodes": 300,
    "edges": 9,
    "degree_heterogeneity": 1,
    "clustering": 0,
    "components": 1,
    "mean_distance": 2.5,
}


@pytest.mark.parametrize(
    ("figures", "said"),
    [
        (
            {},
            "It has even degrees, with little or no clustering. It is all one piece, and connected nodes are 2.5",
        ),
        ({"edges": 0}, "It has 300 nodes and no edges."),
        ({"degree_heterogeneity": 1.4, "clustering": 0.06}, "has uneven degrees, with some clustering."),
        (
            {"degree_heterogeneity": 5.1, "clustering": 0.31},
            "is dominated by hubs, with tightly knit groups.",
        ),
        (
            {"components": 2, "largest_component_size": 299},
            "into 2 pieces, the largest with 99% of the nodes",
        ),
        ({"components": 200, "largest_component_size": 2}, "the largest with under 1% of the nodes"),
    ],
)
def test_a_network_is_told_by_its_degrees_groups_and_pieces(figures, said):
    assert said in kind_of_network(PLAIN | figures)


def test_some_figures_are_only_for_directed_or_weighted_networks():
    names, graph = (
        ["max_in_degree", "max_out_degree", "weighted_clustering"],
        graph_of("a>b:1 a>c:2 b>c:4 a>d:1"),
    )
    clustering = nx.average_clustering(nx.Graph(as_networkx(graph)), weight="weight")
    assert [gi.stats(graph)[each] for each in names] == pytest.approx([2, 3, clustering])
    assert [gi.stats(graph_of("a-b"))[each] for each in names] == [None] * 3


def test_a_comparison_names_the_measures_that_agree_most_and_least():
    def told(**scores):
        return gi.compare(graph_of("0-1 1-2 2-3"), pd.DataFrame(scores))._repr_html_()

    up, nearly, down, flat = [1, 2, 3, 4], [1, 2, 4, 3], [4, 3, 2, 1], [1] * 4
    said = "By tau-b, up and nearly agree most (0.67), and up and down least (−1.00)."
    assert said in told(flat=flat, up=up, nearly=nearly, down=down)
    assert "tau-b between two measures is 0.67." in told(up=up, nearly=nearly, flat=flat)
    assert "tau-b is undefined" in told(up=up, flat=flat)


def test_a_comparison_prints_its_pairs_if_it_has_any():
    one, two = (repr(gi.compare(graph_of("a-b"), each)) for each in ("degree", ["degree", "kshell"]))
    assert ("distinct" in one, "tau_a" in one, "tau_a" in two) == (True, False, True)


def test_top_lists_have_each_length_at_first_and_then_ever_fewer():
    lengths = list_lengths(10_000)
    assert (list_lengths(3), lengths[:20], lengths[-1]) == ([1, 2, 3], [*range(1, 21)], 10_000)
    assert len(lengths) < 80


def test_the_usual_degree_counts_those_whom_a_node_influences():
    graphs = [None, graph_of("a-b"), graph_of("a>b"), graph_of("a>b", flow="against")]
    assert [usual_measures(each)[0].column for each in graphs] == [
        "degree",
        "degree",
        "degree_out",
        "degree_in",
    ]


def test_a_sweep_of_two_parameters_is_their_grid():
    sweep = {"beta": [0.1 + 0.2, 0.5], "sir.gamma": [1]}
    _, models = expand([], [Spec.parse("sir:as=flu"), Spec.parse("lt")], sweep)
    assert [each.spec.alias for each in models] == ["flu_0.3_1", "flu_0.5_1", None]
    assert str(models[0].without("gamma")).startswith("sir:beta=0.3")
    assert "beta" not in str(models[0].without("beta"))


def test_a_sweep_of_seeds_replaces_the_models_own_value():
    varied = vary_model(Spec.parse("ic:p=0.1,steps=2,as=mine"), {"ic.p": [0.2, 0.3]})
    assert [(spec.arguments, spec.alias) for spec, _ in varied] == [
        ({"p": p, "steps": 2}, None) for p in (0.2, 0.3)
    ]


def test_a_range_holds_from_one_value_to_a_thousand():
    assert [len(parse_sweep([f"k={each}"])["k"]) for each in ("5:5:1", "1:1000:1", "0:1:0.3")] == [1, 1000, 4]
    for text in ("k=0:1000:1", "k=2:1:1", "k=2:1:-1", "k=a:b:c", "=1", "k=1,"):
        with pytest.raises(gi.InputError, match="--sweep"):
            parse_sweep([text])


@pytest.mark.parametrize("values", [[], "0.1", 0.1])
def test_a_sweep_needs_a_list(values):
    with pytest.raises(gi.InputError, match="needs a list of values"):
        expand([], [Spec.parse("ic")], {"p": values})


def test_a_baseline_may_be_spelt_as_its_spec_and_two_models_may_not_share_a_name():
    graph = graph_of("a>b b>c")
    result = gi.evaluate(graph, ["degree", "degree:mode=in"], "threshold", baseline="degree:mode=in")
    assert result.baseline == "degree_in"
    with pytest.raises(gi.InputError, match="Two models are called 'x'"):
        gi.evaluate(graph, "degree", ["ic:as=x", "lt:as=x"])


def test_a_plan_asks_for_the_attributes_of_its_measures_and_its_models():
    plan = EvaluationPlan(
        [Spec.parse("p:base=age")], EvaluationOptions(models=["ic:sender=a", "ic:receiver=b"]), 0
    )
    assert sorted(plan.attributes) == ["a", "age", "b"]


def test_two_scores_may_not_share_a_name():
    with pytest.raises(gi.InputError, match="a name of its own"):
        gi.compare(graph_of("0-1"), pd.DataFrame([[1, 2], [2, 1]], columns=["x", "x"]))


@pytest.mark.parametrize("text", ["1:2:0", "3:1:-1", "1.5:1:1"])
def test_a_range_that_does_not_rise_is_refused(text):
    with pytest.raises(gi.InputError, match="is not a rising"):
        parse_sweep([f"k={text}"])


def test_words_can_be_swept():
    measures, _ = expand([Spec.parse("degree")], [], {"mode": ["in", "out"]})
    assert [str(each.spec) for each in measures] == ["degree:mode=in", "degree:mode=out"]


@pytest.mark.parametrize(("typed", "meant"), [("betta", "beta"), ("mod", "mode")])
def test_a_mistyped_parameter_is_looked_for_in_models_and_measures(typed, meant):
    with pytest.raises(gi.InputError, match=f"Did you mean '{meant}'"):
        expand([Spec.parse("degree")], [Spec.parse("sir")], {typed: [1]})


def test_a_bare_parameter_replaces_the_models_own_and_a_sweep_must_name_one():
    model = Spec.parse("ic:p=0.1")
    assert [str(spec) for spec, _ in vary_model(model, {"p": [0.2, 0.3]})] == ["ic:p=0.2", "ic:p=0.3"]
    with pytest.raises(gi.InputError, match="maps a parameter to its values"):
        vary_model(model, 0.2)
