"""write.cypher, the one way in which a procedure's rows are stored."""

import neo4j
import pytest

from graphinf.db.engines.statements import cypher_file

PATH = [(0, 1), (1, 2), (2, 3), (3, 4)]


def properties(networks):
    found = networks.server.query("MATCH (n:N) RETURN properties(n) AS own ORDER BY n.id")
    return [row["own"] for row in found]


def write(networks, rows):
    values = {"label": "N", "key": "id", "column": "score", "property": "x"}
    return networks.server.query(cypher_file("write"), rows=rows, **values)


def test_it_stores_rows_and_removes_stale_values(networks):
    networks.store([{"id": 0}, {"id": 1, "x": 5}, {"id": 2, "x": 5, "y": 1}], [(0, 1, 1)])
    rows = [{"key": 0, "score": 0.5}, {"key": 1, "score": 7}, {"key": "gone", "score": 1}]
    assert write(networks, rows) == [{"written": 2, "removed": 1, "cut_short": False}]
    assert properties(networks) == [{"id": 0, "x": 0.5}, {"id": 1, "x": 7}, {"id": 2, "y": 1}]
    assert networks.server.query("MATCH (n:Stray) WHERE keys(n) <> [] RETURN n") == []


@pytest.mark.parametrize("extra", [{"id": 1}, {}])
def test_a_repeated_or_missing_key_writes_nothing(networks_current, extra):
    networks_current.of_arcs(2, [(0, 1)])
    networks_current.server.query("CREATE (n:N) SET n = $extra", extra=extra)
    before = properties(networks_current)
    with pytest.raises(neo4j.exceptions.ClientError, match="Every node needs a key of its own"):
        write(networks_current, [{"key": 0, "score": 1}, {"key": 1, "score": 1}])
    assert properties(networks_current) == before


def test_a_procedure_computes_and_writes_in_one_query_and_leaves_nothing_else(networks, cli):
    networks.of_arcs(5, PATH)
    networks.server.query("MATCH (n:N {id: 4}) SET n.turned = 9")
    spec = "threshold:threshold=0.5,steps=2"
    printed = cli("cypher", spec, "--label", "N", "--type", "LINK", "--from", 0, "--write", "turned")
    assert "N already has the property 'turned'" in printed.err
    assert networks.server.query(printed.out) == [{"written": 3, "removed": 1, "cut_short": True}]
    assert properties(networks) == [*({"id": i, "turned": i} for i in range(3)), {"id": 3}, {"id": 4}]


def test_a_stored_result_is_the_next_procedures_base(networks_current, cli):
    networks_current.of_arcs(5, PATH)
    part = ["--label", "N", "--type", "LINK"]
    assert "graphinf cypher degree --write degree" in cli("cypher", "p:base=degree", *part).err
    query = cli("cypher", "p:base=degree", *part, "--write", "p").out
    with pytest.raises(neo4j.exceptions.ClientError, match="Every node needs a number from 0 up in degree"):
        networks_current.server.query(query)
    networks_current.server.query(cli("cypher", "degree", *part, "--write", "degree").out)
    networks_current.server.query(query)
    assert [own["p"] for own in properties(networks_current)] == [0, 2.5, 3, 3, 2]
