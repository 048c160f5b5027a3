import json
import shlex

import pytest

import graphinf as gi
from tests.support.films import CO_ACTORS, make_films
from tests.support.shop import shop, store_shop


def test_small_networks_are_listed_with_their_sizes_and_flags(neo4j, cli):
    database = gi.connect(make_films(neo4j).driver)
    found = json.loads(cli("networks", "--format", "json").out)
    assert found[0]["flags"] == ["--path", CO_ACTORS, "--key", "name"]
    assert (found[0]["key"], found[0]["caption"]) == ("name", "name")
    assert "--label Person --type FOLLOWS --key name --flow against" in [
        shlex.join(each["flags"]) for each in found
    ]
    for each in found:
        graph = database.network(**each["arguments"]).graph()
        assert (graph.node_count, graph.edge_count) == (each["nodes"], each["edges"])
    proposed = cli(*shlex.split(cli("networks").out.rpartition("Next: graphinf")[2]))
    assert proposed.out.split()[:4] == ["node", "sir", "followers", "Ann"]


def test_askers_point_at_the_few_who_answer(neo4j_current):
    neo4j_current.query(
        "UNWIND range(0, 29) AS i CREATE (u:User {id: i}) WITH collect(u) AS users UNWIND range(0, 29) AS i "
        "WITH users[i] AS asker, users[i % 4] AS expert MERGE (t:Tag {name: 'all'}) "
        "CREATE (asker)-[:ASKED]->(q:Question)<-[:ANSWERED]-(:Answer)<-[:PROVIDED]-(expert), (q)-[:TAGGED]->(t)"
    )
    assert gi.connect(neo4j_current.driver).networks()[0]["arguments"] == {
        "path": "(:User)-[:ASKED]->(:Question)<-[:ANSWERED]-(:Answer)<-[:PROVIDED]-(:User)",
        "flow": "against",
    }


def test_ties_stored_once_in_alphabetical_order_are_undirected(neo4j_current):
    neo4j_current.query("CREATE CONSTRAINT FOR (n:Character) REQUIRE n.name IS UNIQUE")
    neo4j_current.query(
        "UNWIND split('a b c d e f', ' ') AS name CREATE (:Character:Everything {name: name})"
    )
    for kind in ("BOOK1", "BOOK2"):
        neo4j_current.query(f"MATCH (a), (b) WHERE a.name < b.name CREATE (a)-[:{kind} {{weight: 2}}]->(b)")
    first = gi.connect(neo4j_current.driver).networks()[0]
    flags = "--label Character --type BOOK1 --type BOOK2 --key name --weight weight --undirected"
    assert (shlex.join(first["flags"]), first["edges"]) == (flags, 15)


def test_sizes_come_from_a_sample_and_hubs_are_left_out(neo4j_current, monkeypatch):
    neo4j_current.query(
        "UNWIND range(0, 100) AS i CREATE (g:Group) WITH collect(g) AS groups UNWIND range(0, 2999) AS i "
        "WITH i, groups[i % 100] AS small, groups[100] AS all CREATE (small)<-[:IN]-(:Person {id: i})-[:IN]->(all)"
    )
    database = gi.connect(neo4j_current.driver)

    def of_people():
        return next(each for each in database.networks() if each["description"].startswith("Person"))

    assert (of_people()["nodes"], of_people()["edges"]) == (3000, pytest.approx(3000 * 2999 / 2, rel=0.2))
    monkeypatch.setenv("GRAPHINF_MAX_PATH_EDGES", "1000000")
    found = of_people()
    assert database.network(**found["arguments"]).graph().edge_count == 3000 * 29 / 2
    assert found["edges"] == pytest.approx(3000 * 29 / 2, rel=0.05)


def test_a_loaded_network_needs_only_its_label_and_an_empty_database_says_so(neo4j_current, cli):
    assert (cli("networks", "--format", "json").out.strip(), cli("networks").out[:8]) == ("[]", "No label")
    database = gi.connect(neo4j_current.driver)
    database.load(gi.read("lesmis"), "Cast").enrich("degree", index=False)
    (found,) = database.networks()
    assert (found["flags"], found["nodes"], found["edges"]) == (
        ["--label", "Cast", "--type", "LINK"],
        77,
        254,
    )


def test_mutual_ties_that_are_stored_once(neo4j_current, caplog):
    neo4j_current.query(
        "CREATE (cy:P {id: 'cy'})-[:KNOWS]->(al:P {id: 'al'}), (cy)-[:KNOWS]->(di:P {id: 'di'}), "
        "(al)-[:KENNT]->(di), (al)-[:FRIEND_REQUEST]->(di)-[:FRIEND_REQUEST]->(al), (di)-[:FRIEND_REQUEST]->(cy)"
    )
    database = gi.connect(neo4j_current.driver)
    found = {tuple(each["arguments"].get("types", ())): each["arguments"] for each in database.networks()}
    assert [types for types, arguments in found.items() if "directed" in arguments] == [("KNOWS",)]
    (warning,) = [each.getMessage() for each in caplog.records if each.levelname == "WARNING"]
    assert "point at each other by KENNT. If such a tie is mutual" in warning
    assert database.network(**found["KNOWS",]).rank("pagerank").index[0] == "cy"


@pytest.mark.parametrize("other", ["1", "[1, 2]", "date('2024-01-02')", "0.0 / 0.0"])
def test_what_is_proposed_runs_though_id_is_no_key(neo4j, cli, other):
    neo4j.query(f"CREATE (:P {{id: 1, name: 'al'}})-[:K]->(:P {{id: {other}, name: 'bo'}})")
    (found,) = json.loads(cli("networks", "--format", "json").out)
    assert (found["key"], found["flags"][-2:]) == (None, ["--key", "elementId()"])
    assert cli(*shlex.split(cli("networks").out.rpartition("Next: graphinf")[2])).code == 0
    assert cli("enrich", *found["flags"], "-m", "pagerank", "--no-index").code == 0
    top = ["top", "--label", "P", "--by", "pagerank", "--format", "json"]
    assert json.loads(cli(*top, "--key", "elementId()", "--caption", "name").out)[0]["caption"] == "bo"
    for command in (top, ["stats", "--label", "P"]):
        assert "--key 'elementId()'" in cli(*command).err
    assert "No P has the key 'nane'. Did you mean 'name'?" in cli(*top, "--key", "nane").err


def test_people_and_firms_come_first_and_every_line_runs(neo4j_current, cli):
    store_shop(neo4j_current, *shop(orders=300))
    neo4j_current.query("MATCH (n:Order) SET n:CustomerOrder REMOVE n:Order")
    found = json.loads(cli("networks", "--format", "json").out)
    labels = [each["description"].split()[0] for each in found]
    assert (set(labels[:7]), set(labels[7:]) - {"Category"}) == (
        {"Customer", "Supplier", "Employee"},
        {"CustomerOrder", "Product"},
    )
    assert "Customer to Customer through a shared Product: both PURCHASED, then ORDERS" in [
        each["description"] for each in found
    ]
    for each in found:
        size = json.loads(cli("stats", *each["flags"], "--format", "json").out)
        assert (size["nodes"], size["edges"]) == pytest.approx((each["nodes"], each["edges"]), rel=0.02), each


def test_four_hops_need_not_be_symmetric_and_never_retrace_a_step(neo4j_current):
    neo4j_current.query(
        "UNWIND range(0, 5) AS i CREATE (:Person {id: i})-[:HAS]->(p:Phone) WITH collect(p) AS phones "
        "UNWIND phones[1..] AS caller WITH caller, phones[0] AS called CREATE (caller)<-[:FROM]-(:Call)-[:TO]->(called)"
    )
    neo4j_current.query("CREATE (h:Home)-[:AT]->(:Plot) WITH h MATCH (n:Person) CREATE (n)-[:LIVES]->(h)")
    found = gi.connect(neo4j_current.driver).networks()
    assert {
        each["description"]: each["edges"] for each in found if each["description"].startswith("Person")
    } == {
        "Person to Person through Phone, Call and Phone: HAS, then FROM, then TO, then HAS": 5,
        "Person to Person through a shared Home: both LIVES": 15,
    }


@pytest.mark.parametrize("limit", [2000, 20_000])
def test_long_paths_that_are_listed_keep_to_the_limit(neo4j_current, monkeypatch, limit):
    """The 60 customers and 900 orders make 54,000 pairs on the way, unless the path is multiplied by halves."""
    store_shop(neo4j_current, *shop(customers=60, orders=900, products=200))
    monkeypatch.setenv("GRAPHINF_MAX_PATH_EDGES", str(limit))
    database = gi.connect(neo4j_current.driver)
    found = {each["description"]: each["arguments"] for each in database.networks()}
    for arguments in found.values():
        assert database.network(**arguments).graph().edge_count
    whole = "Customer to Customer through a shared Employee: both PURCHASED, then SOLD"
    assert (whole in found) == (limit > 2 * 60**2)


def test_hubs_are_cut_between_round_numbers_if_those_leave_all_or_nobody(neo4j_current, monkeypatch):
    neo4j_current.query(
        "UNWIND [40, 90] AS size CREATE (g:Group) WITH g, size UNWIND range(1, size) AS i CREATE (:Person)-[:IN]->(g)"
    )
    monkeypatch.setenv("GRAPHINF_MAX_PATH_EDGES", "8000")
    database = gi.connect(neo4j_current.driver)
    assert database.network(**database.networks()[0]["arguments"]).graph().edge_count == 40 * 39 / 2
