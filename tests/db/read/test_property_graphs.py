"""Several labels, filters, factors, projections, job files and captions, from reading to cleaning."""

import json
from pathlib import Path

import pytest

import graphinf as gi
from graphinf.db.scores import writing
from tests.support.films import CO_ACTORS, FILM_SCHEMA, make_films, weights

pytestmark = pytest.mark.schema(*FILM_SCHEMA)

BOTH = ["--label", "Person", "--label", "Movie"]


@pytest.fixture
def films(neo4j_current):
    return gi.connect(make_films(neo4j_current).driver)


def scored(server, name="degree"):
    rows = server.query(
        "MATCH (n:Person|Movie) WHERE n[$name] IS NOT NULL RETURN coalesce(n.name, n.title) AS node, n[$name] AS score",
        name=name,
    )
    return {row["node"]: row["score"] for row in rows}


def as_json(cli, *words):
    done = cli(*words, "--format", "json")
    assert done.code == 0, done.err
    return json.loads(done.out)


def test_each_label_goes_by_its_constraint_else_id_else_element_id(neo4j):
    make_films(neo4j).query(
        "MATCH (m:Movie {title: 'Duet'}) SET m.id = 1 CREATE (m)-[:BY]->(:Studio {id: 7}), (m)-[:IN]->(:Town)"
    )
    database = gi.connect(neo4j.driver)
    ids = set(database.network(["Person", "Movie", "Studio", "Town"]).graph().ids)
    (town,) = neo4j.query("MATCH (n:Town) RETURN elementId(n) AS id")
    assert ids >= {"Person:Ann", "Movie:Duet", "Studio:7", f"Town:{town['id']}"}
    assert "Person:1950" in database.network(["Person", "Movie"], key={"Person": "born"}).graph().ids


def test_one_label_keeps_its_released_key_and_hears_of_better(films, cli):
    done = cli("rank", "--label", "Person", "-m", "degree", "--format", "json")
    assert json.loads(done.out)[0]["node"].count(":") == 2
    assert "--key name" in done.err
    assert "Only 2 of 9 Person nodes have an edge" in done.err
    assert "graphinf networks" in done.err


def test_scores_go_to_every_label_and_top_runs_and_clean_follow(neo4j, cli):
    make_films(neo4j)
    record = as_json(cli, "enrich", *BOTH, "--undirected", "-m", "degree", "-m", "pagerank")
    assert (record["labels"], record["counts"]["values_written"]) == (["Person", "Movie"], 26)
    assert (scored(neo4j)["Crowd"], scored(neo4j)["Ann"]) == (5, 4)
    assert (
        as_json(cli, "enrich", *BOTH, "--undirected", "-m", "degree", "-m", "pagerank")["status"] == "skipped"
    )
    assert [row["node"] for row in as_json(cli, "top", *BOTH, "--by", "degree", "--top", 2)] == [
        "Movie:Crowd",
        "Person:Ann",
    ]
    assert as_json(cli, "top", "--label", "Movie", "--by", "degree", "--top", 1) == [
        {"node": "Crowd", "degree": 5}
    ]
    assert len(as_json(cli, "runs", "--label", "Movie")) == 2
    assert as_json(cli, "clean", *BOTH, "--yes")["values"] == 26
    assert neo4j.query("MATCH (n) WHERE NOT n:Person|Movie OR n.degree IS NOT NULL RETURN n") == []


def test_among_several_labels_names_filters_and_records_stay_apart(films, cli):
    assert cli("explain", *BOTH, "--undirected", "--node", "Crowd").out.startswith("Crowd ranks 1st")
    assert "one way" not in cli("stats", "--path", "(:Person)-[:ACTED_IN]->(:Movie)").err
    assert "the filter 'n.born > 1960' leaves" in cli("stats", *BOTH, "--where", "n.born > 1960").err
    cli("enrich", *BOTH, "-m", "degree", "--no-index")
    assert cli("top", *BOTH, "--by", "degree").out.split()[:2] == ["node", "degree"]
    assert "passes the filter" in cli("top", *BOTH, "--by", "degree", "--where", "n.bron > 1").err
    films.network("Movie").clean()
    assert ([each["labels"] for each in films.runs("Person")], films.runs("Movie")) == ([["Person"]], [])


def test_no_label_gets_scores_unless_all_do(films, neo4j_current, monkeypatch):
    def fail_on_the_last(tx, label, *more):
        if label == "Movie":
            raise gi.ExternalError("The disk is full.")
        save(tx, label, *more)

    save = writing.save_ownership
    monkeypatch.setattr(writing, "save_ownership", fail_on_the_last)
    with pytest.raises(gi.ExternalError, match="disk"):
        films.network(["Person", "Movie"]).enrich("degree", index=False)
    assert scored(neo4j_current) == {}


def test_a_node_with_two_labels_is_one_node_and_others_values_are_safe(films, neo4j_current):
    neo4j_current.query("MATCH (n:Person {name: 'Ann'}) SET n:Movie, n.title = 'Ann, the film'")
    network = films.network(["Person", "Movie"], directed=False)
    assert network.enrich("degree", index=False, write_mode="batched")["counts"]["values_written"] == 13
    assert network.top("degree", 2).index.tolist() == ["Movie:Crowd", "Person:Ann"]
    assert network.clean()["values"] == 13
    neo4j_current.query("MATCH (n:Movie) SET n.degree = 'theirs'")
    with pytest.raises(gi.InputError, match="did not write"):
        network.enrich("degree")


def test_a_filter_narrows_the_nodes_and_their_scores(films, neo4j_current):
    films.network(path=CO_ACTORS).enrich("degree", index=False)
    films.network(path=CO_ACTORS, where="n.born > 1960 // the young").enrich("degree", index=False)
    assert scored(neo4j_current) == {"Bo": 1, "Cy": 1, "Di": 2, "Flo": 2, "Gus": 3, "Hal": 1}
    with pytest.raises(gi.InputError, match=r"No Person passes the filter.*born"):
        films.network("Person", where="n.borne > 1960").graph()


def test_each_type_counts_by_its_factor(films, cli):
    ties = weights(films.network(["Person", "Movie"], type_weights={"DIRECTED": 2.5}))
    assert (ties["Person:Ivy", "Movie:Duet"], ties["Person:Ann", "Movie:Duet"]) == (2.5, 1)
    for factor, said in {
        "DIRECTS=2": "DIRECTED",
        "DIRECTED=-1": "above 0",
        "DIRECTED": "TYPE=FACTOR",
    }.items():
        done = cli("stats", *BOTH, "--type-weight", factor)
        assert (done.code, said in done.err) == (2, True)


def test_a_projection_is_read_scored_and_left_as_it_was(neo4j, cli):
    make_films(neo4j).query(
        "MATCH (a:Person)-[:ACTED_IN]->()<-[:ACTED_IN]-(b:Person) WITH a, b, count(*) AS films "
        "RETURN gds.graph.project('cast', a, b, {relationshipProperties: {films: films}}) AS made"
    )
    database = gi.connect(neo4j.driver)
    assert weights(database.network(projection="cast", weight="films")) == weights(
        database.network(path=CO_ACTORS)
    )
    assert cli("enrich", "--projection", "cast", "-m", "degree", "-m", "pagerank", "--no-index").code == 0
    assert (scored(neo4j)["Ann"], len(scored(neo4j))) == (6, 8)
    assert neo4j.query("CALL gds.graph.list() YIELD graphName") == [{"graphName": "cast"}]
    assert "Did you mean" in cli("stats", "--projection", "casts").err


def test_a_gds_client_and_its_projection_are_taken_as_they_are(films, neo4j_current):
    from graphdatascience import GraphDataScience

    neo4j_current.query(
        "CALL gds.graph.project('all', ['Person', 'Movie'], {ACTED_IN: {orientation: 'UNDIRECTED'}})"
    )
    with GraphDataScience(neo4j_current.uri, auth=neo4j_current.auth, arrow=False, database="neo4j") as gds:
        with gi.connect(gds) as database:
            ranking = database.network(projection=gds.graph.get("all")).rank("degree")
        assert ranking["degree"].head(1).to_dict() == {"Movie:Crowd": 5}
        assert len(gds.run_cypher("RETURN 1")) == 1
    with pytest.raises(gi.InputError, match="not a dict"):
        gi.connect({})


def test_a_job_file_is_the_source_of_any_command(films, cli, tmp_path):
    job = tmp_path / "cast.toml"
    job.write_text(
        f'[source]\npath = "{CO_ACTORS.replace("ACTED_IN", "ACTED_IN|DIRECTED")}"\nkey = {{Person = "name"}}\n'
        'where = "n.born > $year"\nparameters = {year = 1945}\ntype_weights = {DIRECTED = 2}\ncaption = "born"\n'
    )
    assert as_json(cli, "rank", job, "-m", "degree")[0] == {"node": "Ann", "caption": "1950", "degree": 6}
    assert (
        as_json(cli, "stats", job, "--param", "year=1960")["nodes"]
        == films.network_from(job).stats()["nodes"] - 2
    )
    assert "measures is missing" in cli("enrich", job).err
    assert cli("enrich", job, "-m", "degree", "--no-index").code == 0
    assert as_json(cli, "top", job, "--by", "degree")[0]["node"] == "Ann"
    assert as_json(cli, "runs", job)[0]["job"] == "cast"
    assert as_json(cli, "clean", job, "--yes")["values"] == 8


def test_a_job_file_says_where_its_network_lives(films, neo4j_current, cli, tmp_path, monkeypatch):
    job = tmp_path / "cast.toml"
    job.write_text(
        f'[connection]\nuri = "{neo4j_current.uri}"\npassword_env = "SECRET"\n[source]\nlabel = ["Person", "Movie"]'
    )
    monkeypatch.setenv("SECRET", neo4j_current.auth[1])
    monkeypatch.delenv("NEO4J_URI")
    monkeypatch.delenv("NEO4J_PASSWORD")
    assert as_json(cli, "stats", job)["nodes"] == films.network_from(job).graph().node_count == 13
    assert as_json(cli, "networks", job)[0]["edges"] == 14


def test_people_see_captions_and_programs_see_what_they_did(films, neo4j_current, cli, tmp_path):
    neo4j_current.query("MATCH (n:Person) SET n.id = n.born")
    neo4j_current.query("MATCH (n:Person {name: 'Ann'}) SET n.name = '<b>Ann</b>'")
    assert cli("rank", "--path", CO_ACTORS, "-m", "degree").out.split()[:6] == [
        *("node", "caption", "degree"),
        *("1950", "<b>Ann</b>", "6"),
    ]
    assert as_json(cli, "rank", "--path", CO_ACTORS, "-m", "degree")[0] == {"node": 1950, "degree": 6}
    assert as_json(cli, "spread", "--path", CO_ACTORS, "--from", "Gus")["seeds"] == [1965]
    named = films.network(path=CO_ACTORS, caption="name")
    assert named.write(named.rank("degree"), index=False)["properties"] == ["degree"]
    assert "<b>Ann</b>" in cli("top", "--label", "Person", "--by", "degree").out
    page = Path(named.write_report(tmp_path / "cast.html", measures="degree", runs=20)).read_text()
    assert ("&lt;b&gt;Ann&lt;/b&gt;" in page, "<b>Ann" in page) == (True, False)
    assert "An edge ties two Person nodes that share a Movie" in page
