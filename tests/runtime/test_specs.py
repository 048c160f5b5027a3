import numpy as np
import pytest

import graphinf as gi
from graphinf.runtime.specs import Spec
from tests.support.graphs import graph_of


@pytest.mark.parametrize(
    ("text", "column", "arguments"),
    [
        ("ltr", "ltr", {}),
        (" LTR : steps = 2 ", "ltr_2", {"steps": 2}),
        ("ep:base=np", "ep_np", {"base": "np"}),
        ("ira:base=degree,alpha=3", "ira_degree_3", {"base": "degree", "alpha": 3}),
        ("sir:beta=0.08,as=risk score", "risk score", {"beta": 0.08}),
        ("p:base=degree:mode=in", "p_degree_in", {"base": "degree:mode=in"}),
        ("p:base=(ira:alpha=2,base=np)", "p_ira_2_np", {"base": "ira:alpha=2,base=np"}),
        ("p:base=@degree", "p_degree", {"base": "@degree"}),
    ],
)
def test_a_spec_gives_its_column_and_arguments(text, column, arguments):
    spec = Spec.parse(text)
    assert (spec.column, spec.arguments) == (column, arguments)
    assert Spec.parse(str(spec)) == spec


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("pagrank", "no measure 'pagrank'. Did you mean 'pagerank'"),
        ("ltr:step=2", "no parameter 'step'. Did you mean 'steps'"),
        ("kshell:k=2", "It takes none"),
        ("ltr:steps", "'steps' is not key=value"),
        ("ltr:steps=1,steps=2", "given twice"),
        ("ltr:steps=1.5", "steps must be a valid integer"),
        ("ltr:threshold=2", "less than or equal to 1, not 2"),
        ("ltr:neighbors=both", "'all', 'out', 'in' or 'mutual', not 'both'"),
        ("pagerank:damping=nan", "finite"),
        ("p:base=(degree", "parentheses"),
        (":steps=1", "has no name"),
        ("ltr,pagerank", "one spec"),
    ],
)
def test_a_bad_spec_names_its_fault(text, said):
    with pytest.raises(gi.InputError, match=said):
        gi.rank(graph_of("a-b"), text)


def test_functions_check_their_arguments_too():
    graph = graph_of("a-b b-c")
    assert gi.ltr(graph, steps=np.int64(0)).tolist() == [2 / 3, 1, 2 / 3]
    with pytest.raises(gi.InputError, match="steps must be greater than or equal to 0"):
        gi.ltr(graph, steps=-1)
    with pytest.raises(gi.InputError, match="takes a Graph"):
        gi.ltr("edges.csv")
