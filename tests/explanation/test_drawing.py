"""Which nodes an explanation's picture shows. Their names are written from the largest node down."""

import graphinf as gi
from tests.support.graphs import graph_of


def drawn(told):
    """Return the number of nodes, and the names that found room."""
    (axes,) = gi.plot(told).axes
    return len(axes.collections[0].get_offsets()), [text.get_text() for text in axes.texts]


def test_the_thirty_nodes_with_the_largest_parts_are_drawn():
    star = gi.Graph.from_edges([99] * 40, range(1, 41), [each / 100 for each in range(1, 41)], directed=False)
    count, names = drawn(gi.explain(star, 99, "degree:weighted=true"))
    assert (count, names[:3]) == (30, ["99", "40", "39"])
    assert min(map(int, names)) >= 12


def test_a_cascade_is_drawn_in_one_piece_and_in_the_order_of_its_rounds():
    assert drawn(gi.explain(graph_of("e>d d>c c>b b>a x>y"), "e", "ltr")) == (5, list("edcba"))


def test_a_cascades_later_rounds_get_room_beside_a_large_start():
    graph = graph_of(" ".join([*(f"0>{leaf}" for leaf in range(1, 41)), "1>51 51>52 52>53"]))
    count, names = drawn(gi.explain(graph, 0, "ltr"))
    assert (count, names[-3:]) == (30, ["51", "52", "53"])


def test_a_score_without_parts_is_drawn_by_the_scores_around_it():
    graph = graph_of("a-b b-c c-d c-e d-e c-f e-f")
    others = gi.rank(graph, "nonbacktracking").index.drop("a")
    told = gi.explain(graph, "a", "nonbacktracking")
    assert drawn(told) == (6, ["a", *others])
    assert told.sentences[-1] == "nonbacktracking does not split into parts for each node."
