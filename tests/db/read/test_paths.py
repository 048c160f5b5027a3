import random
import re

import pytest

import graphinf as gi
from graphinf.neo4j_names import quote
from graphinf.property_graph.path_pattern import parse_path
from tests.support.films import CO_ACTORS, FILM_SCHEMA, make_films, weights

PATTERNS = [
    "(a:P)-[:X]->(b:P)",
    "(a:P)--(b:P)",
    "(a:P)-[:X]->(:M)<-[:X]-(b:P)",
    "(a:P)-[:X|Y]->()<-[:X]-(b:P)",
    "(a:P)-[:X]-()-[:X]-(b:P)",
    "(a:P)-->()-->(b:P)",
    "(a:P)-[:X]->(:M)<-[:Y]-(:M)<-[:X]-(b:P)",
    "(a:P)--()--()--(b:P)",
    "(a:P)-[:X]->(:M)-[:Y]->(:P)<-[:Y]-(:M)<-[:X]-(b:P)",
    "(a:P)-[r:X WHERE r.w > 1]->(m WHERE m.id % 2 = 0)<-[{w: 2}]-(b:P:M)",
    # Only the server can follow these.
    "(a:P)-[:X]-()-[:X]-()-[:X]-()-[:X]-(b:P)",
    "(a:P)-[:X*1..2]->(b:P)",
    "(a:P)-[:Y]->{1,2}(b:P)",
    "(a:P)-[r]->()<-[s WHERE s.w > r.w]-(b:P WHERE b.id > a.id)",
]


@pytest.fixture
def films(neo4j_current):
    return gi.connect(make_films(neo4j_current).driver)


def make_random(server, seed):
    """Loops, parallel relationships, and nodes with both labels."""
    rng = random.Random(seed)
    server.query("MATCH (n) DETACH DELETE n")
    server.query(
        "UNWIND range(0, 11) AS id CREATE (n {id: id}) FOREACH (_ IN [x IN [id] WHERE x < 8] | SET n:P) "
        "FOREACH (_ IN [x IN [id] WHERE x > 4] | SET n:M)"
    )
    for kind in "XY":
        ties = [[rng.randrange(12), rng.randrange(12), rng.randint(1, 3)] for _ in range(28)]
        server.query(
            f"UNWIND $ties AS t MATCH (a {{id: t[0]}}), (b {{id: t[1]}}) CREATE (a)-[:{kind} {{w: t[2]}}]->(b)",
            ties=[*ties, *ties[:5], [5, 5, 2], [5, 5, 2], [1, 6, 2], [7, 6, 2]],
        )


def test_every_path_equals_its_query(neo4j, notes):
    database = gi.connect(neo4j.driver)
    for seed in range(3 if neo4j.line == "current" else 1):
        make_random(neo4j, seed)
        for pattern in PATTERNS:
            query = f"MATCH {pattern} RETURN a AS source, b AS target, count(*) AS weight"
            by_path, by_query = (
                database.network(path=pattern).graph(),
                database.network("P", query=query).graph(),
            )
            assert by_path.to_pandas().equals(by_query.to_pandas()), (seed, pattern)
            assert (list(by_path.ids), by_path.directed) == (list(by_query.ids), by_query.directed)
        assert notes().count("The server follows this path") == 4 * (seed + 1)


def test_filters_and_factors_equal_their_query(neo4j_current):
    make_random(neo4j_current, 7)
    database = gi.connect(neo4j_current.driver)
    factor = "reduce(x = 1.0, r IN relationships(p) | x * CASE type(r) WHEN 'X' THEN 0.5 ELSE 1 END)"
    for pattern in ("(a:P)-->()<--(b:P)", "(a:P)-[*2]-(b:P)"):
        query = f"MATCH p = {pattern} WHERE a.id > 1 AND b.id > 1 "
        query += f"RETURN a AS source, b AS target, sum({factor}) AS weight"
        by_path = database.network(
            path=pattern, where="n.id > $low", parameters={"low": 1}, type_weights={"X": 0.5}
        )
        assert weights(by_path) == pytest.approx(weights(database.network("P", query=query)))


@pytest.mark.schema(*FILM_SCHEMA)
def test_co_actors_are_tied_by_their_number_of_films(films):
    ties = weights(films.network(path=CO_ACTORS))
    assert (len(ties), ties["Ann", "Bo"], ties["Ann", "Di"]) == (14, 2, 1)


@pytest.mark.schema(*FILM_SCHEMA)
def test_newman_shares_an_item_out(films):
    network = films.network(path=CO_ACTORS, path_weight="newman")
    assert weights(network)["Ann", "Bo"] == 1 + 1 / 2
    assert weights(network)["Ann", "Di"] == 1 / 4
    # A node's strength is the number of its films, and a filter does not make a film smaller.
    assert network.rank("degree:weighted=true").iloc[0, 0] == 3
    assert (
        weights(films.network(path=CO_ACTORS, path_weight="newman", where="n.born > 1960"))["Di", "Flo"]
        == 1 / 4
    )
    with pytest.raises(gi.InputError, match="one shared item"):
        films.network(path="(:Person)-[:FOLLOWS]->(:Person)", path_weight="newman").graph()


@pytest.mark.parametrize("path", [CO_ACTORS, "(:Person)-[:ACTED_IN*2]-(:Person)"])
@pytest.mark.schema(*FILM_SCHEMA)
def test_hubs_are_named_with_a_flag_that_leaves_them_out(films, cli, monkeypatch, path):
    monkeypatch.setenv("GRAPHINF_MAX_PATH_EDGES", "20")
    refused = cli("stats", "--path", path)
    assert (refused.code, "Movie 'Crowd' (5)" in refused.err) == (2, True)
    assert cli("rank", "--path", path, "-m", "degree", "--skip-hubs", 3, "--format", "csv").out.split() == [
        "node,degree",
        *("Ann,2", "Bo,2", "Cy,2", "Gus,1", "Hal,1"),
    ]
    assert cli("stats", "--path", path, *re.search(r"--skip-hubs \d+", refused.err)[0].split()).code == 0


@pytest.mark.schema(*FILM_SCHEMA)
def test_a_fault_is_blamed_on_its_hop(films, cli):
    for path, said in {
        "(:Person)-[:ACTED_IN]->(:Movie)-[:ACTED_IN]->(:Person)": r"Hop 2 .* nothing.* <-\[:DIRECTED\]-\(:Person",
        "(:Person)-[:ACTED_IN]->(:Film)<--(:Person)": r"Hop 1 .* matches nothing.* -\[:ACTED_IN\]->\(:Movie\)",
        "(:Person)-[:ACTED_IN]->(:Movie)<-[:ACTED_IN-(:Person)": r"Hop 2 .* not closed.* <-\[:ACTED_IN\]-\(:Person\)",
        "(:Person)-[:ACTED_IN]->(:Movie)<-[:ACTED_IN]-": r"Hop 2 .* does not end in a node",
        "(:Person)-[:ACTED_IN]->(:Movie {title})<--(:Person)": r"Hop 1 .* cannot run",
        "(:Persn)-->(:Movie)<--(:Persn)": r"The start .* matches nothing.* \(:Movie\), \(:Person\)",
        "()-->(:Movie)<--()": "Give both ends of the path a label",
        "": "The start of the path",
    }.items():
        done = cli("stats", "--path", path)
        assert (done.code, bool(re.search(said, done.err, re.S))) == (2, True), (path, done.err)


@pytest.mark.schema(*FILM_SCHEMA)
def test_nothing_in_a_path_or_a_filter_writes(films, neo4j_current):
    for options in (
        {"path": f"{CO_ACTORS} CREATE (:Made)"},
        {"path": "(a:Person)-->(b:Movie) DETACH DELETE (a)"},
        {"path": "(a:Person WHERE EXISTS { CREATE (:Made) })-->(b:Movie)"},
        {"path": CO_ACTORS, "where": "true) CREATE (:Made) WITH n WHERE (true"},
        {"label": "Person", "where": "true CREATE (:Made)"},
        {"label": "Person", "where": "EXISTS { CREATE (:Made) }"},
    ):
        for verb in (lambda network: network.enrich("degree"), lambda network: network.top("born")):
            with pytest.raises(gi.InputError):
                verb(films.network(**options))
    assert neo4j_current.query(
        "MATCH (n) WHERE NOT n:_GraphinfRun RETURN count(n) AS nodes, count(n.degree) AS scores"
    ) == [{"nodes": 13, "scores": 0}]


def test_odd_names_stay_names_from_the_listing_to_the_scores(neo4j, cli):
    label, item, kind, key = "Cast `member`) --", "it's [a] \\u0060 film", "IN=}->(", "näme = x"
    neo4j.query(f"CREATE CONSTRAINT FOR (n:{quote(label)}) REQUIRE n.{quote(key)} IS UNIQUE")
    neo4j.query(
        f"CREATE (m:{quote(item)}) WITH m UNWIND ['a', 'b', 'c'] AS name "
        f"CREATE (:{quote(label)} {{{quote(key)}: name}})-[:{quote(kind)}]->(m)"
    )
    (found,) = gi.connect(neo4j.driver).networks()
    assert (
        cli("enrich", *found["flags"], "--type-weight", f"{kind}=2", "-m", "degree:weighted=true,as=d").code
        == 0
    )
    assert cli("top", *found["flags"], "--by", "d", "--format", "csv").out.split() == [
        "node,d",
        "a,8.0",
        "b,8.0",
        "c,8.0",
    ]


@pytest.mark.parametrize(
    ("text", "labels", "multiplies"),
    [
        ("MATCH p = (a:`A b`) -[ :X ]-> ( :M ) // why\n <-[:X]- (:C|D)", ("A b", "C", "D"), True),
        ("(:A {name: ')-->('})-->(:A)", ("A",), True),
        ("(a:A)-->()-->(a)", (), False),
        ("(:A)(()-->()){1,3}(:A)", ("A",), False),
        ("(:!A)--(:A)", (), True),
    ],
)
def test_a_pattern_is_cut_at_its_own_brackets(text, labels, multiplies):
    pattern = parse_path(text)
    assert (pattern.end_labels, pattern.has_independent_hops) == (labels, multiplies)
