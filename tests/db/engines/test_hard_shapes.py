"""Shapes on which counts overflow and iterations crawl. An engine is right, or refuses."""

import networkx as nx
import numpy as np
import pytest

import graphinf as gi
from graphinf.db.engines import gds
from graphinf.db.engines.gds_limits import overflow_in_gds
from tests.enrichment.scene import populate, stored, users_of
from tests.support.servers import loaded_before

pytestmark = pytest.mark.slow

IN_GDS = [
    "degree:weighted=true",
    "pagerank",
    "articlerank",
    "katz",
    "kshell",
    "betweenness",
    "closeness",
    "clustering",
]
IN_CYPHER = ["degree:weighted=true", "kshell", "semilocal", "ltr"]


def layers(count, width):
    arcs = [(a, width * (a // width + 1) + b) for a in range(width * (count - 1)) for b in range(width)]
    return gi.Graph.from_edges(*zip(*arcs, strict=True), directed=True)


def weighted_wheel(*weights):
    tails, heads = zip(*nx.wheel_graph(12).edges, (5, 0), (11, 3), strict=True)
    return gi.Graph.from_edges(tails, heads, np.resize(weights, len(tails)), directed=True)


SHAPES = {
    "small grid": (gi.Graph.from_networkx(nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))), []),
    "large grid": (
        gi.Graph.from_networkx(nx.convert_node_labels_to_integers(nx.grid_2d_graph(36, 36))),
        ["betweenness"],
    ),
    "long path": (gi.Graph.from_networkx(nx.path_graph(300)), []),
    "long chain": (gi.Graph.from_networkx(nx.path_graph(300, nx.DiGraph)), []),
    "most layers that fit": (layers(63, 2), []),
    "deep layers": (layers(70, 2), ["betweenness"]),
    "star": (gi.Graph.from_networkx(nx.star_graph(300)), ["katz"]),
    "star inward": (gi.Graph.from_edges(range(1, 300), [0] * 299, directed=True), []),
    "wide weights": (weighted_wheel(1e-90, 1, 1e90), ["katz"]),
    "extreme weights": (weighted_wheel(1e-310, 1, 1e300), IN_GDS[:4]),
}


@pytest.mark.parametrize("shape", SHAPES)
@loaded_before("Shape")
def test_the_engines_agree_or_refuse(neo4j_current, shape):
    graph, beyond_gds = SHAPES[shape]
    network, refused = gi.connect(neo4j_current.driver).load(graph, "Shape"), []

    def check(specs, engine):
        found, expected = network.rank(specs, engine=engine).sort_index(), gi.rank(graph, specs).sort_index()
        np.testing.assert_allclose(found, expected, rtol=1e-8, err_msg=f"{specs} by {engine}")

    for spec in IN_GDS:
        try:
            check(spec, "gds")
        except gi.InputError:
            refused.append(spec)
    assert refused == beyond_gds
    if refused:
        check(IN_GDS, "auto")
    if graph.node_count < 150:
        check(IN_CYPHER, "cypher")


@pytest.mark.parametrize(("count", "width"), [(45, 3), (70, 2)])
@loaded_before("Layer")
def test_betweenness_is_stored_right_where_gds_overflows(neo4j_current, count, width):
    network = gi.connect(neo4j_current.driver).load(layers(count, width), "Layer")
    with pytest.raises(gi.InputError, match="more shortest paths between them than GDS can count"):
        network.enrich("betweenness", engine="gds")
    network.enrich("betweenness", index=False)
    scores = [
        row["score"]
        for row in neo4j_current.query("MATCH (n:Layer) RETURN n.betweenness AS score ORDER BY n.id")
    ]
    assert scores == pytest.approx([width * k * (count - 1 - k) for k in range(count) for _ in range(width)])


@loaded_before("Layer")
def test_a_nan_that_nothing_foresaw_is_not_stored_or_skipped(neo4j_current, monkeypatch):
    monkeypatch.setattr(gds, "overflow_in_gds", lambda *_: None)
    network = gi.connect(neo4j_current.driver).load(layers(70, 2), "Layer")
    with pytest.raises(gi.ExternalError, match="negative or not finite"):
        network.enrich("betweenness", engine="gds")
    assert neo4j_current.query("MATCH (n:Layer) RETURN count(n.betweenness) AS n") == [{"n": 0}]


def test_a_users_own_infinite_value_is_refused(neo4j_current):
    populate(neo4j_current)
    users = users_of(gi.connect(neo4j_current.driver))
    with pytest.raises(gi.InputError, match="not finite"):
        users.write(1 / users.rank("degree:mode=in,as=odd"))
    assert not stored(neo4j_current, ["odd"])


def test_gds_is_not_given_distances_that_it_cannot_add_up():
    size = 66_000
    fan = gi.Graph.from_edges([0] * size, range(1, size + 1), directed=True)
    assert overflow_in_gds(fan, "closeness", False) is None
