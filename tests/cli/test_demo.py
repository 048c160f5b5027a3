import json

import networkx as nx
import pytest

from graphinf.server.local import LocalServer


def test_the_demo_runs_twice_on_the_users_server(neo4j_current, cli):
    first, second = cli("demo"), cli("demo")
    assert (first.code, second.code, first.out) == (0, 0, second.out)
    assert "Valjean" in first.out
    stored = neo4j_current.query("MATCH (n:LesMiserables) RETURN n.id AS id, n.pagerank AS pagerank")
    expected = nx.pagerank(nx.les_miserables_graph(), tol=1e-14, max_iter=1000)
    assert {row["id"]: row["pagerank"] for row in stored} == pytest.approx(expected)
    assert len(stored) == 77


@pytest.mark.database
@pytest.mark.slow
def test_the_demo_stops_a_server_that_it_started(cli):
    done = cli("demo")
    assert (done.code, "pagerank gds" in done.err) == (0, True)
    assert LocalServer().status()["status"] == "stopped"


def test_load_enrich_top_on_arxiv(neo4j_current, cli, network_file):
    assert cli("load", network_file("ca-GrQc.txt.gz"), "--label", "Author").code == 0
    assert cli("enrich", "--label", "Author", "-m", "ltr", "-m", "pagerank", "-m", "kshell").code == 0
    top = json.loads(cli("top", "--label", "Author", "--by", "ltr", "--format", "json").out)
    assert top[0] == {"node": 22691, "ltr": 133 / 5242}
