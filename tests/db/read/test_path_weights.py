"""A hop's property as a path's weight: from the hops, from the server and from files, against plain loops."""

import math
from collections import Counter

import pytest

import graphinf as gi
from tests.support.shop import CO_BUYERS, save_shop, shop, store_shop

NODES, TIES = shop()
# A hop that could vary in length is left to the server.
BY_SERVER = CO_BUYERS.replace("[:PURCHASED]->", "[:PURCHASED*1..1]->")


def co_buyers(name, places):
    buyer = {tie[2]: tie for tie in TIES if tie[1] == "PURCHASED"}
    lines = [tie for tie in TIES if tie[1] == "ORDERS"]
    found = Counter()
    for one in lines:
        for other in lines:
            path = [buyer[one[0]], one, other, buyer[other[0]]]
            if one[2] == other[2] and path[0][0] != path[3][0]:
                values = [path[place][3].get(name) for place in places]
                found[path[0][0], path[3][0]] += math.prod(each for each in values if each is not None)
    return {pair: weight for pair, weight in found.items() if weight}


def arcs(graph):
    matrix = graph.to_scipy().todok()
    return {(graph.ids[tail], graph.ids[head]): weight for (tail, head), weight in matrix.items()}


@pytest.fixture
def routes(neo4j, tmp_path):
    store_shop(neo4j, NODES, TIES)
    database, folder = gi.connect(neo4j.driver), save_shop(tmp_path / "shop", NODES, TIES)
    return {
        "hops": lambda **options: database.network(path=CO_BUYERS, **options).graph(),
        "server": lambda **options: database.network(path=BY_SERVER, **options).graph(),
        "files": lambda **options: gi.read(folder, path=CO_BUYERS, **options),
    }


def test_a_path_weighs_the_product_and_an_edge_the_sum(routes, notes):
    for weight, places, directed in [
        ("quantity", [1, 2], False),
        ("r.quantity", [1], True),
        ("PURCHASED.price", [0, 3], False),
        ("ORDERS|PURCHASED.price", [0, 1, 2, 3], False),
    ]:
        expected = co_buyers(weight.rpartition(".")[2], places)
        for name, read in routes.items():
            graph = read(weight=weight)
            assert (arcs(graph), graph.directed) == (pytest.approx(expected), directed), (weight, name)
    assert notes().count("Counted 1 for the path's relationships without 'quantity'") == 6
    for read in routes.values():
        found = arcs(read(weight="quantity", type_weights={"PURCHASED": 3}))
        assert found == pytest.approx(
            {pair: 9 * each for pair, each in co_buyers("quantity", [1, 2]).items()}
        )
        with pytest.raises(gi.InputError, match=r"ORDERS and PURCHASED each have a 'price'.*ORDERS\.price"):
            read(weight="price")
        with pytest.raises(gi.InputError, match=r"has the weight 'quantty'\. Did you mean 'quantity'"):
            read(weight="quantty")


def test_a_bad_weight_is_refused_though_its_square_is_good(routes, neo4j, tmp_path):
    for value, said in [
        (-2, "-2"),
        (math.nan, "nan"),
        (math.inf, "inf"),
        (True, "True"),
        ("5", "5 .*toFloat"),
    ]:
        neo4j.query("MATCH ()-[r:ORDERS]->() SET r.quantity = $value", value=value)
        for name in ("hops", "server"):
            with pytest.raises(gi.InputError, match=f"has the 'quantity' {said}"):
                routes[name](weight="quantity")
    save_shop(tmp_path / "shop", NODES, [(*tie[:3], {"quantity": -2}) for tie in TIES])
    with pytest.raises(gi.InputError, match="has the 'quantity' -2"):
        routes["files"](weight="ORDERS.quantity")
    with pytest.raises(gi.InputError, match="visits take no weight"):
        routes["hops"](weight="quantity", edge_time="at", linger=1)


def test_scores_follow_the_weights_in_every_engine(neo4j_current):
    store_shop(neo4j_current, NODES, TIES)
    network = gi.connect(neo4j_current.driver).network(path=CO_BUYERS, weight="quantity")
    by_gds, local = (network.rank("pagerank", engine=name)["pagerank"].to_dict() for name in ("gds", "local"))
    assert by_gds == pytest.approx(local, abs=1e-7)
    with pytest.raises(gi.InputError, match="path has no Cypher form"):
        network.rank("degree", engine="cypher")

    def strength():
        network.enrich("degree:weighted=true,as=strength", index=False)
        return network.standing("Cu0", "strength")["score"].item()

    before = strength()
    assert before == pytest.approx(
        sum(each for pair, each in co_buyers("quantity", [1, 2]).items() if pair[0] == "Cu0")
    )
    neo4j_current.query("MATCH ()-[r:ORDERS]->() SET r.quantity = 2 * coalesce(r.quantity, 1)")
    assert network.freshness().loc["strength", "changed"]
    assert strength() == pytest.approx(4 * before)


def test_weights_combine_with_a_half_life_and_with_newmans_shares(neo4j_current):
    neo4j_current.query(
        "CREATE (p:P) WITH p UNWIND [[1, 2, 10], [2, 3, 9], [3, 0, 10], [4, -1, 1]] AS row "
        "CREATE (:C {id: row[0]})-[:BUYS {n: row[1], at: row[2]}]->(p)"
    )
    network = gi.connect(neo4j_current.driver).network(
        path="(:C)-[:BUYS]->(:P)<-[:BUYS]-(:C)",
        weight="n",
        path_weight="newman",
        edge_time="at",
        since=5,
        half_life=1,
    )
    # Three share the item in the window, though one of them weighs 0.
    assert arcs(network.graph()) == pytest.approx(dict.fromkeys([(1, 2), (2, 1)], 2 * (3 / 2) / 2))


def test_rounding_leaves_no_edge_where_every_path_weighs_nothing(tmp_path):
    """Two buyers share an order, whose lines make walks that are counted and then taken away again."""
    nodes = [("Customer", "a"), ("Customer", "b"), ("Order", "o"), ("Order", "free")]
    nodes += [("Product", f"p{at}") for at in range(3)]
    for price in (0.1, 0.3, 0.7, 1.1):
        ties = [("a", "PURCHASED", "o", price), ("b", "PURCHASED", "o", 0.7), ("b", "PURCHASED", "free", 0)]
        ties += [("o", "ORDERS", f"p{at}", 0.1 + at * price) for at in range(3)] + [
            ("free", "ORDERS", "p0", 1)
        ]
        folder = save_shop(tmp_path, nodes, [(*tie[:3], {"price": tie[3]}) for tie in ties])
        assert arcs(gi.read(folder, path=CO_BUYERS, weight="ORDERS|PURCHASED.price")) == {}
