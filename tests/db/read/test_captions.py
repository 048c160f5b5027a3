"""A database and its export call nodes alike, and keep an official number out of what people read."""

import json
import re

import pytest

import graphinf as gi

PEOPLE = """health_no:ID,name,surname,:LABEL
117-01,Al,Li,Person
117-02,Bo,Wu,Person
117-03,Bo,Wu,Person
117-04,Cy,,Person
"""
TIES = ":START_ID,:END_ID,:TYPE\n117-01,117-02,KNOWS\n117-03,117-02,KNOWS\n117-04,117-02,KNOWS\n117-04,117-01,KNOWS\n"
FLAGS = ["--label", "Person", "--key", "health_no"]


@pytest.fixture
def export(neo4j, tmp_path):
    neo4j.query(
        "UNWIND $rows AS row CREATE (:Person {health_no: row[0], name: row[1], surname: nullIf(row[2], '')})",
        rows=[line.split(",") for line in PEOPLE.split()[1:]],
    )
    neo4j.query(
        "UNWIND $rows AS row MATCH (a {health_no: row[0]}), (b {health_no: row[1]}) CREATE (a)-[:KNOWS]->(b)",
        rows=[line.split(",") for line in TIES.split()[1:]],
    )
    (folder := tmp_path / "export").mkdir()
    (folder / "people.csv").write_text(PEOPLE)
    (folder / "ties.csv").write_text(TIES)
    return folder


def test_people_see_whole_names_and_no_health_number(export, cli):
    shown = cli("rank", *FLAGS, "-m", "degree").out
    assert shown == cli("rank", export, *FLAGS, "-m", "degree").out
    assert ("Al Li" in shown, "117" in shown) == (True, False)
    first, second = re.findall(r"Bo Wu \(#\w+\)", shown)
    assert cli("explain", *FLAGS, "--node", second).out.startswith(f"{second} ranks")
    assert cli("rank", *FLAGS, "-m", "degree", "--format", "csv").out.split()[:2] == [
        "node,degree",
        "117-02,3",
    ]

    network = gi.connect().network("Person", key="health_no")
    network.enrich("degree", index=False)
    assert cli("top", *FLAGS, "--by", "degree").out == shown
    scores = {first: 3, second: 1, "Al Li": 2, "Al": 2, "Cy": 2, "Bo Wu (117-03)": 1}
    assert {name: network.standing(name, "degree")["score"].item() for name in scores} == scores
    with pytest.raises(gi.InputError, match=re.escape(f"or as {first!r}, {second!r}")):
        network.standing("Bo Wu")
    with pytest.raises(gi.InputError, match="no Person node"):
        network.standing("Al Wu")


def test_several_properties_are_stated_in_any_of_the_ways(export, cli, tmp_path):
    job = tmp_path / "job.toml"
    job.write_text('[source]\nlabel = "Person"\nkey = "health_no"\ncaption = ["surname", "name"]\n')
    twice = ["--caption", "surname", "--caption", "name"]
    for source in ([job], [*FLAGS, *twice], [*FLAGS, "--caption", "surname+name"], [export, *FLAGS, *twice]):
        rows = json.loads(cli("rank", *source, "-m", "degree", "--format", "json").out)
        assert [row["caption"] for row in rows] == ["Wu Bo", "Li Al", "Cy", "Wu Bo"], source
    for source in (FLAGS, [export, *FLAGS]):
        assert "Did you mean 'surname'" in cli("stats", *source, "--caption", "name+surnme").err
        assert "Al 117-01" in cli("rank", *source, "-m", "degree", "--caption", "name+health_no").out
    assert gi.connect().networks()[0]["caption"] == "name+surname"
