"""Every Cypher example in the docs, page by page, on the example network."""

import re
from pathlib import Path

import pytest

import graphinf as gi
from graphinf.db.engines.statements import cypher_file

ROOT = Path(__file__).parents[4]
BLOCK = re.compile(r"^ *```cypher\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
PASTE = re.compile(r"// paste (\w+)\.cypher(?:, without (.*))?")
OURS = ROOT / "docs" / "cypher.md"
OTHERS = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if page != OURS and BLOCK.search(page.read_text("utf-8"))
]


@pytest.fixture
def graph():
    return gi.read(ROOT / "examples" / "retweets.csv", flow="against")


def pasted(line):
    text = cypher_file(line[1])
    return text.replace(f"\n{line[2]}\n", "\n") if line[2] else text


def run_page(server, page):
    """Run the blocks as cypher-shell would, and return each statement's rows."""
    parameters, results = {}, []
    for block in BLOCK.findall(page.read_text("utf-8")):
        for statement in filter(str.strip, re.split(r"; *(?://.*)?$", block, flags=re.MULTILINE)):
            if setting := re.fullmatch(r"\s*:param (\w+) => (.*)", statement):
                parameters |= server.query(f"RETURN {setting[2]} AS {setting[1]}")[0]
            else:
                results.append(server.query(PASTE.sub(pasted, statement), **parameters))
    return results


def test_the_whole_job_in_cypher_alone_gives_pythons_answers(neo4j, graph):
    with gi.connect() as db:
        db.load(graph, "User")
    written, _, best, turned, standing = run_page(neo4j, OURS)
    ltr = gi.rank(graph, "ltr").ltr
    assert written == [{"written": len(ltr), "removed": 0, "cut_short": False}]
    assert [(row["key"], row["score"]) for row in best] == list(ltr[:5].items())
    trace = gi.spread(graph, ["u1", "u2"], "threshold", trace=True).trace
    assert {row["key"]: row["round"] for row in turned} == trace.set_index("node").step.to_dict()
    assert standing[0]["rank"] == ltr.rank(method="min", ascending=False)["u7"]


@pytest.mark.parametrize("page", OTHERS, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(neo4j_current, graph, page):
    with gi.connect() as db:
        db.load(graph, "User").enrich(["ltr", "pagerank", "degree", "kshell"], engine="local")
    assert run_page(neo4j_current, page)
