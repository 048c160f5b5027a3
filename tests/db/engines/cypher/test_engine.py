"""`--engine cypher` from each command, and from Python."""

import json

import pandas as pd
import pytest

import graphinf as gi

SELECTION = {"types": "LINK", "key": "id", "weight": "w", "flow": "against", "directed": True}
PART = ["--label", "N", "--type", "LINK", "--key", "id", "--weight", "w", "--flow", "against", "--directed"]


@pytest.fixture
def both(cli):
    """Run a command with the cypher and the local engine. Return the first's JSON and notes, and the second's JSON."""

    def run(command, *arguments):
        ours, local = (
            cli(command, *PART, *arguments, "--format", "json", "--engine", each)
            for each in ("cypher", "local")
        )
        assert ours.code == local.code == 0, ours.err
        return json.loads(ours.out), ours.err, json.loads(local.out)

    return run


def everything(networks):
    return networks.server.query("MATCH (n) RETURN labels(n), properties(n) ORDER BY elementId(n)")


def test_rank_spread_and_stats_agree_with_local_and_write_nothing(networks_without_gds, both):
    networks = networks_without_gds
    seed = networks.untidy(6).graph.ids[0]
    before = everything(networks)

    ours, said, local = both("rank", "-m", "ltr", "-m", "ep", "-m", "p:base=pagerank", "-m", "ira:base=value")
    pd.testing.assert_frame_equal(pd.DataFrame(ours), pd.DataFrame(local))
    assert "ltr cypher, ep cypher, p_pagerank cypher, ira_value cypher" in said
    assert "the base pagerank has no Cypher form, so it is computed in this process first" in said
    assert "base np" not in said

    ours, said, local = both(
        "spread", "--from", seed, "--from-top", "degree", "-k", 2, "--model", "threshold"
    )
    assert ours == local
    assert "Engine: cypher" in said

    ours, said, local = both("stats")
    assert ours == pytest.approx(local)
    assert "ltc_with_neighbors cypher" in said
    assert everything(networks) == before


def test_python_has_the_same_engine(networks_without_gds, notes):
    networks_without_gds.untidy(6)
    with gi.connect() as db:
        network = db.network("N", **SELECTION)
        graph = network.graph()
        pd.testing.assert_frame_equal(
            network.rank(["ltr", "ep"], engine="cypher"), gi.rank(graph, ["ltr", "ep"])
        )
        assert network.stats(engine="cypher") == pytest.approx(gi.stats(graph))
        ours = network.spread(graph.ids[:2], "threshold", engine="cypher")
        assert ours.probability.equals(gi.spread(graph, graph.ids[:2], "threshold").probability)
        assert notes().count("cypher") == 4
        assert network.enrich("ltr", engine="cypher", index=False)["engines"] == {"ltr": "cypher"}
        assert network.top("ltr", 3).equals(gi.rank(graph, "ltr")[:3])


def test_enrich_computes_a_missing_base_first_and_stores_only_what_was_asked(networks, cli):
    graph = networks.untidy(5, flow="against", directed=True).graph
    outcome = cli("enrich", *PART, "-m", "ep", "--engine", "cypher", "--no-index", "--format", "json")
    record = json.loads(outcome.out)
    assert (record["status"], record["engines"]) == ("succeeded", {"ep": "cypher"})
    stored = pd.DataFrame(
        row["own"] for row in networks.server.query("MATCH (n:N) RETURN properties(n) AS own")
    )
    assert set(stored) == {"id", "value", "resistance", "ep"}
    assert stored.set_index("id").ep.to_dict() == pytest.approx(gi.ep_centrality(graph).to_dict())


def test_a_base_may_be_what_gds_stored(networks_current, cli, both):
    networks_current.untidy(5)
    assert cli("enrich", *PART, "-m", "pagerank", "--engine", "gds", "--no-index").code == 0
    networks_current.server.query("MATCH (n:N) SET n.pagerank = 2 * n.pagerank")
    ours, _, _ = both("rank", "-m", "p:base=@pagerank,as=stored", "-m", "p:base=pagerank,as=computed")
    assert [row["stored"] for row in ours] == pytest.approx([2 * row["computed"] for row in ours])
    assert ours[0]["stored"] > 0


def test_what_has_no_cypher_form_is_an_error_that_names_the_engines(networks_current, cli):
    networks_current.of_arcs(3, [(0, 1), (1, 2)])
    before = everything(networks_current)
    query = "MATCH (a:N)-[:LINK]->(b:N) RETURN a AS source, b AS target"
    for arguments, engines in [
        (["rank", *PART, "-m", "ltr", "-m", "pagerank"], "local or gds"),
        (["rank", *PART, "-m", "sir"], "local."),
        (["rank", *PART, "-m", "ltr", "--largest-component"], "auto, local or gds"),
        (["rank", *PART, "-m", "ltr", "--repeats", "min"], "auto, local or gds"),
        (["rank", "--label", "N", "--query", query, "-m", "ltr"], "auto, local or gds"),
        (["spread", *PART, "--from", 0, "--model", "lt"], "local."),
        (["stats", *PART, "--largest-component"], "local."),
        (["enrich", *PART, "-m", "eigenvector"], "local."),
    ]:
        outcome = cli(*arguments, "--engine", "cypher")
        assert outcome.code == 2, outcome.err
        assert "no Cypher form" in outcome.err
        assert f"Use --engine {engines}" in outcome.err
    assert [row for row in everything(networks_current) if row["labels(n)"] != ["_GraphinfRun"]] == before
    with gi.connect() as db, pytest.raises(gi.InputError, match="local or gds"):
        db.network("N", "LINK").rank("katz", engine="cypher")
    assert (
        "Load the file first" in cli("rank", "examples/retweets.csv", "-m", "ltr", "--engine", "cypher").err
    )


def test_it_follows_the_flow_only_where_no_arc_must_be_turned(networks_without_gds, both):
    networks_without_gds.untidy(6)
    ours, _, local = both("rank", "-m", "semilocal:direction=flow", "-m", "degree:direction=flow")
    assert ours == local
    with gi.connect() as db, pytest.raises(gi.InputError, match="cannot turn the arcs"):
        db.network("N", **SELECTION | {"flow": "along"}).rank("semilocal:direction=flow", engine="cypher")
