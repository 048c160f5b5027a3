import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import graphinf as gi
from graphinf.db.engines.projections import Projections
from graphinf.diffusion.threshold import shared_cascades

SPECS = [
    "degree",
    "degree:mode=in",
    "degree:mode=out,weighted=true",
    "degree:normalized=true,as=share",
    "pagerank",
    "pagerank:damping=0.99,weighted=false",
    "articlerank",
    "articlerank:weighted=false",
    "kshell",
    "katz:alpha=0.02",
    "betweenness",
    "closeness",
    "clustering",
]


def create_untidy(server):
    """Loops, parallel and mutual relationships, missing and zero weights, two components, isolated nodes."""
    random = np.random.default_rng(3)
    ends = [*random.integers(0, 30, (120, 2)).tolist(), *random.integers(30, 36, (9, 2)).tolist()]
    weights = random.choice([None, 0, 1, 2, 3.5], len(ends)).tolist()
    server.query("UNWIND range(0, 39) AS id CREATE (:User {id: id})")
    server.query(
        "UNWIND range(0, size($ends) - 1) AS i MATCH (a {id: $ends[i][0]}), (b {id: $ends[i][1]}) "
        "CREATE (a)-[:FOLLOWS {w: $weights[i]}]->(b)",
        ends=ends,
        weights=weights,
    )


def projections(server):
    return [row["graphName"] for row in server.query("CALL gds.graph.list() YIELD graphName")]


@pytest.mark.parametrize("directed", [True, False])
def test_gds_and_local_agree_on_an_untidy_graph(neo4j, directed):
    create_untidy(neo4j)
    with gi.connect() as db:
        users = db.network("User", weight="w", directed=directed)
        ours, theirs = (users.rank(SPECS, engine=engine).sort_index() for engine in ("local", "gds"))
    assert theirs.dtypes.equals(ours.dtypes)
    for column in ours:
        np.testing.assert_allclose(theirs[column], ours[column], rtol=1e-9, atol=1e-12, err_msg=column)
    assert projections(neo4j) == []


def test_gds_works_on_one_projection_while_this_process_computes(neo4j_current, monkeypatch):
    create_untidy(neo4j_current)
    streaming, computed_here, projected = threading.Event(), threading.Event(), []
    stream, project, sizes = Projections.stream, Projections.project, shared_cascades.fold_leaves

    def stream_later(*arguments, **settings):
        streaming.set()
        assert computed_here.wait(20)
        return stream(*arguments, **settings)

    def fold_meanwhile(system):
        assert streaming.wait(20)
        computed_here.set()
        return sizes(system)

    monkeypatch.setattr(Projections, "stream", stream_later)
    monkeypatch.setattr(Projections, "project", lambda *given: projected.append(1) or project(*given))
    monkeypatch.setattr(shared_cascades, "fold_leaves", fold_meanwhile)
    with gi.connect() as db:
        db.network("User").rank(["pagerank", "kshell", "katz:alpha=0.02", "articlerank", "ltr"])
    assert len(projected) == 1
    assert projections(neo4j_current) == []


def test_auto_says_which_engine_computed_each_column(neo4j_current, cli):
    create_untidy(neo4j_current)
    done = cli("rank", "--label", "User", "-m", "ltr", "-m", "pagerank", "-m", "katz:alpha=0.2")
    assert "Engines: ltr local, pagerank gds, katz_0.2 local." in done.err


@pytest.mark.parametrize(
    ("spec", "reason"),
    [
        ("ltr", "GDS gives only"),
        ("eigenvector", "oscillates"),
        ("katz:alpha=0.2", "largest out-degree"),
        ("betweenness:samples=3", "sample"),
        ("clustering:weighted=true", "no weighted form"),
    ],
)
def test_insisting_on_gds_where_it_cannot_serve_says_why(neo4j_current, cli, spec, reason):
    create_untidy(neo4j_current)
    done = cli("rank", "--label", "User", "-m", spec, "--engine", "gds")
    assert (done.code, reason in done.err, done.out) == (2, True, "")


def test_a_server_without_gds_computes_in_process(neo4j_without_gds, cli):
    create_untidy(neo4j_without_gds)
    assert "pagerank local" in cli("rank", "--label", "User", "-m", "pagerank").err
    refused = cli("rank", "--label", "User", "-m", "pagerank", "--engine", "gds")
    assert (refused.code, "has no GDS" in refused.err) == (2, True)


def test_a_failed_run_leaves_no_projection(neo4j_current, cli):
    create_untidy(neo4j_current)
    neo4j_current.query("MATCH (n:User) SET n.need = -1")
    assert cli("rank", "--label", "User", "-m", "pagerank", "-m", "ltr:threshold=need").code == 2
    assert projections(neo4j_current) == []


HOLD_A_PROJECTION = """
import sys
import graphinf as gi
with gi.connect().network("User")._setup(engine="gds").open() as analysis:
    analysis.scorer().compute("degree", {})
    print("projected", flush=True)
    sys.stdin.read()
"""


def test_the_next_run_drops_a_crashed_runs_projection_and_no_other(neo4j):
    create_untidy(neo4j)
    neo4j.query("CALL gds.graph.project('graphinf-of-my-own', 'User', '*') YIELD nodeCount RETURN nodeCount")
    command = [sys.executable, "-c", HOLD_A_PROJECTION]
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other,
        gi.connect() as db,
    ):
        assert other.stdout.readline().strip() == b"projected"
        db.network("User").rank("pagerank")
        assert len(projections(neo4j)) == 2
        other.kill()
        other.wait()
        for _ in range(50):
            db.network("User").rank("pagerank")
            if len(projections(neo4j)) < 2:
                break
            time.sleep(0.1)
    assert projections(neo4j) == ["graphinf-of-my-own"]


def test_gds_follows_the_flow_if_it_is_required_and_otherwise_leaves_that_here(neo4j_current, notes):
    create_untidy(neo4j_current)
    specs = ["pagerank_flow", "katz:alpha=0.02,direction=flow", "closeness_flow", "degree_flow", "pagerank"]
    with gi.connect() as db:
        users = db.network("User", weight="w", flow="along")
        ours, theirs = (users.rank(specs, engine=engine).sort_index() for engine in ("auto", "gds"))
        assert users.explain(0, engine="gds").score == pytest.approx(ours["pagerank_flow"][0])
    np.testing.assert_allclose(theirs, ours, rtol=1e-9, atol=1e-12)
    assert "pagerank_flow local, katz_0.02_flow local" in notes()
    assert "pagerank_flow gds, katz_0.02_flow gds, closeness_flow gds, degree_flow gds" in notes()
    assert projections(neo4j_current) == []
