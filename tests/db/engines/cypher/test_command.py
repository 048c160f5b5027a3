"""`graphinf cypher`, and the files that it prints."""

import json
import re

import pytest

import graphinf as gi
from graphinf.db.engines.statements import cypher_files, parameters_of
from scripts import sync_cypher

FILES = cypher_files()


@pytest.mark.parametrize("name", FILES)
def test_a_file_explains_itself_and_needs_no_plugin(name):
    header, _, body = FILES[name].partition("\n\n")
    assert re.findall(r"^// (Returns|Parameters|Cost) ", header, re.MULTILINE) == [
        "Returns",
        "Parameters",
        "Cost",
    ]
    assert set(parameters_of(body)) == set(re.findall(r"\$(\w+)", header))
    code = re.sub("//.*", "", body)
    assert not re.search(r"\b(apoc|gds|rand)\b", code)
    assert re.findall(r"\b(SET|CREATE|MERGE|DELETE|REMOVE)\b", code) == ["SET"] * (name == "write")
    assert FILES[name] == sync_cypher.synced(sync_cypher.FOLDER / f"{name}.cypher"), (
        "run scripts/sync_cypher.py"
    )


def test_it_lists_the_files_and_prints_one_as_it_stands(cli):
    listed = json.loads(cli("cypher", "--format", "json").out)
    assert [row["name"] for row in listed] == list(FILES)
    assert all(row["summary"].endswith(".") for row in listed)
    assert "Linear Threshold Rank" in cli("cypher").out
    assert cli("cypher", "ltr.cypher").out == FILES["ltr"]


@pytest.mark.parametrize("name", FILES)
def test_with_no_database_the_flags_fill_every_parameter_or_a_note_names_it(cli, name):
    pasted = cli("cypher", name, "--label", "User")
    printed = json.loads(cli("cypher", name, "--label", "User", "--format", "json").out)
    assert list(printed) == ["query", "parameters"]
    assert list(printed["parameters"]) == parameters_of(printed["query"])
    assert "No database is at hand" in pasted.err
    assert parameters_of(pasted.out) == re.findall(r"\$(\w+) has no value yet", pasted.err)
    assert set(parameters_of(pasted.out)) <= {"seeds", "node", "group", "rows", "property"}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("ltrr", "Did you mean 'ltr'"),
        ("ltr:steps=2", "Name a file and the nodes' label"),
        ("--label N", "Name a file and the nodes' label"),
        ("pagerank --label N", "Use --engine local or gds"),
        ("semilocal:direction=flow --label N", "direction=flow has no Cypher form"),
        ("lt --label N", "Use --engine local"),
        ("top:k=0 --label N", "k"),
        ("top --label N --write x", "nothing to --write"),
        ("degree --label N --from 1", "takes no --from"),
        ("nearby --label N --from 1 --from 2", "Give --from once"),
        ("ltr --label N --from 1 --write x", "Leave --from out"),
        ("degree --label N --write id", "reads the property 'id'"),
        ("write:property=id --label N", "reads the property 'id'"),
    ],
)
def test_bad_usage_is_explained(cli, arguments, complaint):
    outcome = cli("cypher", *arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert complaint in outcome.err


def test_what_it_prints_runs_with_all_that_load_remembered(neo4j, cli):
    graph = gi.read("examples/retweets.csv", flow="against")
    with gi.connect() as db:
        db.load(graph, "User")
    printed = json.loads(cli("cypher", "ltr", "--label", "User", "--format", "json").out)
    rows = neo4j.query(printed["query"], **printed["parameters"])
    assert [list(row.items()) for row in rows] == [
        [("key", node), ("score", score)] for node, score in gi.rank(graph, "ltr").ltr.items()
    ]
    pasted = cli("cypher", "semilocal", "--label", "User").out
    assert {row["key"]: row["score"] for row in neo4j.query(pasted)} == gi.semilocal(graph).to_dict()
    assert "No User has the key 'nobody'" in cli("cypher", "ltr", "--label", "User", "--from", "nobody").err


def test_values_written_into_the_text_mean_what_parameters_do(networks_current, cli):
    """Neo4j checks a literal's type, null's too, where it lets a parameter pass."""
    graph = networks_current.of_arcs(4, [(0, 1), (1, 2), (2, 0), (2, 3)]).graph
    networks_current.server.query("MATCH (n:N) SET n.ltr = n.id, n.degree = -n.id, n.np = 1")

    def column(name, *arguments):
        pasted = cli("cypher", *arguments, "--label", "N", "--type", "LINK").out
        return [row[name] for row in networks_current.server.query(pasted)]

    assert column("score", "ltr") == gi.rank(graph, "ltr").ltr.tolist()
    assert column("ltc", "ltc") == [gi.stats(graph)["ltc"]]
    assert column("key", "sir:beta=1", "--from", 1, "--runs", 1) == [0, 1, 2, 3]
    assert column("key", "nearby:hops=1", "--from", 0) == [2, 1]
    assert column("gap", "disagreement:k=2") == [3, 1]
    assert column("key", "top_by_group:group=np,k=2") == [3, 2]


def test_odd_names_stay_names(neo4j, cli):
    label, key, weight, kind, score = (
        f"{each}`) DETACH DELETE n // \\u0060 \\ ' \" $label [$key] ;\n\x1b\U0001f600" for each in "LKWTS"
    )
    ids = ["it's", "$key \\u0027 // \\", 'a"\n`']
    with gi.connect() as db:
        graph = gi.Graph.from_edges(ids[:2], ids[1:], [2, 3], directed=True)
        db.load(graph, label, type=kind, key=key, weight=weight)
    before = neo4j.query("MATCH (n) RETURN count(n) AS nodes")

    pasted = cli("cypher", "degree:weighted=true", "--label", label, "--write", score).out
    assert pasted.replace("\n", "").isprintable()
    assert neo4j.query(pasted)[0]["written"] == 3
    stored = neo4j.query("MATCH (n:$($label)) RETURN properties(n) AS own", label=label)
    assert {row["own"][key]: row["own"][score] for row in stored} == dict(zip(ids, [2, 5, 3], strict=True))

    neo4j.query("MATCH (n:$($label)) SET n.s = n[$score]", label=label, score=score)
    arguments = ("cypher", "percentile:by=s", "--label", label, "--from", ids[1])
    printed = json.loads(cli(*arguments, "--format", "json").out)
    for rows in (neo4j.query(cli(*arguments).out), neo4j.query(printed["query"], **printed["parameters"])):
        assert [(row["key"], row["rank"]) for row in rows] == [(ids[1], 1)]
    assert neo4j.query("MATCH (n) RETURN count(n) AS nodes") == before
