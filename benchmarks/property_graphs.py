"""Paths against the query that they stand for, and the listing of networks on a large graph."""

import json

import numpy as np

import graphinf as gi
from benchmarks._servers import scratch_server
from benchmarks.harness import Figure, benchmark, in_process, timed

COLLEAGUES = "(a:Person)-[:WORKS_ON]->(:Project)<-[:WORKS_ON]-(b:Person)"


def create_nodes(driver, label, count):
    """Return their internal ids."""
    with driver.session() as session:
        return np.array(
            [
                node
                for start in range(0, count, 100_000)
                for node in session.run(
                    f"UNWIND range($start, $stop - 1) AS id CREATE (n:{label} {{id: id}}) RETURN collect(id(n))",
                    start=start,
                    stop=min(count, start + 100_000),
                ).single()[0]
            ]
        )


def create_relationships(driver, kind, starts, ends):
    with driver.session() as session:
        for at in range(0, len(starts), 50_000):
            session.run(
                "UNWIND range(0, size($starts) - 1) AS i MATCH (a) WHERE id(a) = $starts[i] "
                f"MATCH (b) WHERE id(b) = $ends[i] CREATE (a)-[:{kind}]->(b)",
                starts=starts[at : at + 50_000].tolist(),
                ends=ends[at : at + 50_000].tolist(),
            ).consume()


@benchmark
def path_against_query():
    memberships = np.random.default_rng(0).choice(1500 * 600, 60_000, replace=False)
    query = f"MATCH {COLLEAGUES} RETURN a AS source, b AS target, count(*) AS weight"
    with scratch_server() as (driver, environment):
        people, projects = create_nodes(driver, "Person", 1500), create_nodes(driver, "Project", 600)
        create_relationships(driver, "WORKS_ON", people[memberships // 600], projects[memberships % 600])
        database = gi.connect(driver)
        slow, expected = timed(database.network("Person", query=query).graph, repeat=2)
        fast, graph = timed(database.network(path=COLLEAGUES).graph)
        assert graph.to_pandas().equals(expected.to_pandas())
        yield Figure(
            "1,500 people on 600 projects: reading by `path`, against `query`",
            slow / fast,
            at_least=30,
            detail=f"{fast:.2f} s against {slow:.1f} s; 60,000 memberships give {graph.edge_count:,} edges",
        )
        by_path, by_query = (
            in_process("-m", "graphinf", "rank", *source, "-m", "degree:weighted=true", env=environment)
            for source in (["--path", COLLEAGUES], ["--label", "Person", "--query", query])
        )
        assert by_path.out == by_query.out
        detail = f"{by_path.seconds:.1f} s against {by_query.seconds:.1f} s"
        yield Figure(
            "The same, as whole `rank` commands",
            by_query.seconds / by_path.seconds,
            detail=detail,
            on_page=False,
        )


@benchmark
def networks_of_ten_million():
    rng = np.random.default_rng(0)

    def popular(nodes, count):
        return nodes[(len(nodes) * rng.random(count) ** 3).astype(int)]

    with scratch_server() as (driver, environment):
        users, posts, tags = (
            create_nodes(driver, *each) for each in (("User", 10**6), ("Post", 10**6), ("Tag", 5000))
        )
        follows = np.repeat(users, 4), popular(users, 4 * 10**6)
        authors, likes = rng.choice(users, 10**6), (np.repeat(users, 3), popular(posts, 3 * 10**6))
        create_relationships(driver, "FOLLOWS", *follows)
        create_relationships(driver, "WROTE", authors, posts)
        create_relationships(driver, "LIKES", *likes)
        create_relationships(driver, "TAGGED", np.repeat(posts, 2), popular(tags, 2 * 10**6))
        first, again = (
            in_process("-m", "graphinf", "networks", "--format", "json", env=environment) for _ in range(2)
        )
        found = {each["arguments"].get("path", "direct"): each["edges"] for each in json.loads(first.out)}
        author_of = np.zeros(posts.max() + 1, np.int64)
        author_of[posts] = authors
        exact = {
            "direct": follows,
            "(:User)-[:LIKES]->(:Post)<-[:WROTE]-(:User)": (likes[0], author_of[likes[1]]),
        }
        errors = [abs(found[name] / len(np.unique(a << 32 | b)) - 1) for name, (a, b) in exact.items()]
        assert max(errors) < 0.25
        yield Figure(
            "`networks` on 10 million relationships",
            first.seconds,
            "s",
            at_most=10,
            detail=f"whole command, the first time; {again.seconds:.1f} s the second",
        )
