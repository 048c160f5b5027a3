"""A small property graph as its owners would model it: several labels, constraints, and no `id` property."""

CO_ACTORS = "(:Person)-[:ACTED_IN]->(:Movie)<-[:ACTED_IN]-(:Person)"
FILM_SCHEMA = [
    "CREATE CONSTRAINT names IF NOT EXISTS FOR (n:Person) REQUIRE n.name IS UNIQUE",
    "CREATE CONSTRAINT titles IF NOT EXISTS FOR (n:Movie) REQUIRE n.title IS UNIQUE",
]
CASTS = {
    "Duet": ["Ann", "Bo"],
    "Trio": ["Ann", "Bo", "Cy"],
    "Crowd": ["Ann", "Di", "Ed", "Flo", "Gus"],
    "Sequel": ["Gus", "Hal"],
}
BORN = {
    "Ann": 1950,
    "Bo": 1970,
    "Cy": 1975,
    "Di": 1980,
    "Ed": 1940,
    "Flo": 1990,
    "Gus": 1965,
    "Hal": 1985,
    "Ivy": 1955,
}


def make_films(server):
    for statement in FILM_SCHEMA:
        server.query(statement)
    server.query("UNWIND keys($born) AS name CREATE (:Person {name: name, born: $born[name]})", born=BORN)
    server.query(
        "UNWIND keys($casts) AS title CREATE (m:Movie {title: title}) WITH m, title UNWIND $casts[title] AS name "
        "MATCH (p:Person {name: name}) CREATE (p)-[:ACTED_IN]->(m)",
        casts=CASTS,
    )
    server.query(
        "MATCH (p:Person {name: 'Ivy'}), (a:Person {name: 'Ann'}) CREATE (p)-[:FOLLOWS]->(a) "
        "WITH p MATCH (m:Movie) WHERE m.title IN ['Duet', 'Sequel'] CREATE (p)-[:DIRECTED]->(m)"
    )
    return server


def weights(network):
    """Return a network's edges as {(source, target): weight}."""
    edges = network.graph().to_pandas()
    return {(row.source, row.target): getattr(row, "weight", 1) for row in edges.itertuples()}
