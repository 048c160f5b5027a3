import gzip
import json
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import graphinf as gi
from graphinf.io.recipes import recipes
from tests.io.writers import spelt

PUBLISHED = [recipe for recipe in recipes().values() if recipe.format not in ("networkx", "neo4j")]
LISTED_ONE_WAY = ("facebook", "router", "nethept", "netphy")
TINY = gzip.compress(b"1 2 5\n2 3 1\n")


@pytest.mark.parametrize("recipe", PUBLISHED, ids=lambda recipe: recipe.name)
def test_each_network_has_its_counts_by_name_and_as_a_plain_file(network_file, recipe):
    plain = gi.read(network_file(recipe.file), directed=False if recipe.name in LISTED_ONE_WAY else None)
    for graph in (plain, gi.read(recipe.name.upper())):
        assert (graph.node_count, graph.edge_count, graph.directed) == (
            recipe.nodes,
            recipe.edges,
            recipe.directed,
        )


def test_a_first_choice_weighs_most(network_file):
    ranks = gi.read(network_file("Dining-table_partners.net")).edges()
    assert (gi.read("dining-table").edges().weight == 3 - ranks.weight).all()


def test_lesmis_needs_no_file_and_takes_options():
    graph = gi.read("lesmis")
    assert (graph.edge_count, graph.weighted, "Valjean" in graph.ids) == (254, True, True)
    assert not gi.read("lesmis", unweighted=True).weighted
    with pytest.raises(gi.InputError, match="name its file"):
        gi.read("lesmis", separator=",")


def test_the_list_credits_every_network(cli):
    listed = json.loads(cli("datasets", "--format", "json").out)
    assert len(listed) == 22
    assert all(each["credit"] and each["license"] and each["page"] for each in listed)
    assert "De Domenico" in cli("datasets", "higgs").out
    assert "Did you mean 'higgs'" in cli("datasets", "higs").err


@pytest.fixture
def publisher(tmp_path, monkeypatch):
    """A server on loopback that publishes the data set `tiny`. `answer` is its status, body and length."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, length = server.answer
            server.requests += 1
            self.send_response(status)
            self.send_header("Content-Length", str(length or len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.answer, server.requests = (200, TINY, None), 0
    url = f"http://127.0.0.1:{server.server_port}/tiny.gz"
    tiny = replace(recipes()["higgs"], name="tiny", file="tiny.gz", url=url, nodes=3, edges=2)
    monkeypatch.setitem(recipes(), "tiny", tiny)
    monkeypatch.setenv("GRAPHINF_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("GRAPHINF_NETWORKS", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    yield server
    server.shutdown()
    server.server_close()


def test_a_network_is_downloaded_once(publisher):
    first, second = gi.read("tiny"), gi.read("tiny", flow="along", directed=False)
    assert (spelt(first), first.flow) == ("1>2:5 2>3:1", "against")
    assert (spelt(second), second.flow) == ("1-2:5 2-3:1", "along")
    assert publisher.requests == 1


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((404, b"", None), "answered 404"),
        ((200, TINY[:10], len(TINY)), "broke"),
        ((200, b"<html>Sign in</html>", None), "failed"),
        ((200, b"1 2 1\n", None), "2 nodes and 1 edge"),
    ],
)
def test_a_bad_download_is_a_failure_outside_and_is_not_kept(publisher, cli, tmp_path, answer, cause):
    publisher.answer = answer
    outcome = cli("rank", "tiny", "-m", "ltr")
    assert outcome.code == 1
    assert cause in outcome.err
    assert "GRAPHINF_NETWORKS" in outcome.err
    assert not list((tmp_path / "home" / "networks").iterdir())


def test_a_local_copy_comes_first_and_is_checked(publisher, tmp_path):
    (tmp_path / "tiny.gz").write_bytes(TINY)
    assert gi.read("tiny").edge_count == 2
    (tmp_path / "tiny.gz").write_text("1 2 1")
    with pytest.raises(gi.InputError, match="where tiny has 3 and 2"):
        gi.read("tiny")
    assert publisher.requests == 0


@pytest.mark.parametrize(("name", "ties"), [("cooks", "FOLLOWS"), ("cooks-forum", "ANSWERED")])
def test_the_tutorials_property_graphs_ship_with_the_package(name, ties):
    whole, recipe = gi.read(name), recipes()[name]
    assert (whole.node_count, whole.edge_count) == (recipe.nodes, recipe.edges)
    assert gi.read(name, "Cook", ties).node_count == 120
