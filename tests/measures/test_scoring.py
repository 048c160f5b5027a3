import pandas as pd
import pytest

import graphinf as gi
from graphinf.measures import Scorer, attributes_needed, best_first, parse_measures
from tests.support.graphs import graph_of

KITE = "a-b a-c b-c c-d d-e"


def test_rank_is_best_first_by_the_first_measure_with_ties_by_id():
    table = gi.rank(graph_of("10-9 9-2 2-30"), ["degree", "ltr:as=reach"])
    assert (table.index.tolist(), table.columns.tolist()) == ([2, 9, 10, 30], ["degree", "reach"])


def test_scores_that_differ_only_by_rounding_tie():
    assert best_first([0.3, 0.1 + 0.2, 0.30001]).tolist() == [2, 0, 1]


def test_two_specs_may_not_share_a_column():
    assert gi.rank(graph_of(KITE), ["ltr", "ltr"]).columns.tolist() == ["ltr"]
    with pytest.raises(gi.InputError, match="both be called 'ltr_2'"):
        gi.rank(graph_of(KITE), ["ltr:steps=2", "ltr:radius=2"])


class CountingDegrees:
    name = "counting"
    calls = 0

    def refusal(self, measure, parameters):
        return None if measure == "degree" else "it knows only degree."

    def begin(self, measures):
        pass

    def compute(self, measure, parameters):
        self.calls += 1
        return [2, 2, 3, 2, 1]


def test_a_shared_base_is_computed_once_by_the_engine_that_can():
    engine = CountingDegrees()
    scorer = Scorer(graph_of(KITE), engine=engine)
    specs = parse_measures(["p:base=degree", "ira:base=degree", "degree"])
    scorer.table(specs)
    assert (engine.calls, scorer.plan(specs)) == (
        1,
        {"p_degree": "local", "ira_degree": "local", "degree": "counting"},
    )


def test_a_base_is_a_measure_a_column_an_attribute_or_a_series():
    degrees = pd.Series({"e": 1, "d": 2, "c": 3, "b": 2, "a": 2})
    graph = graph_of(KITE).with_attributes(pd.DataFrame({"ties": degrees, "kshell": degrees}))
    expected = gi.p_centrality(graph, base=degrees)
    table = gi.rank(graph, ["p:base=degree", "p:base=ties", "p:base=@kshell", "p:base=d", "degree:as=d"])
    for column in table.columns[:-1]:
        assert table[column].sort_index().tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("specs", "said"),
    [
        (["p:base=b,as=a", "ep:base=a,as=b"], "cycle: a → b → a"),
        (["p:base=a,as=a"], "cycle: a → a"),
        (["p:base=degre"], "no measure or node attribute 'degre'. Did you mean 'degree'"),
        (["ltr:threshold=need"], "'need'"),
        ([], "at least one measure"),
    ],
)
def test_a_bad_base_is_named(specs, said):
    with pytest.raises(gi.InputError, match=said):
        gi.rank(graph_of(KITE), specs)


def test_only_the_attributes_that_specs_read_are_needed():
    specs = ["ltr:threshold=q", "p:base=(ira:base=age)", "ep:base=@degree", "p:base=ltr_q", "degree:mode=in"]
    assert attributes_needed(parse_measures(specs)) == ["age", "degree", "q"]
