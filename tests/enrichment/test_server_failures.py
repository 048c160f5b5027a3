"""A server that crashes, or is short of memory. Starting one is slow, so these tests share theirs."""

from itertools import chain

import pytest

import graphinf as gi
from graphinf.db.connection import Connection
from graphinf.db.load import loading, transactions
from graphinf.db.load.rules import LoadRequest
from graphinf.db.source import DatabaseSource
from tests.db.load.support import assert_holds, assert_unfinished, before_step, load, ring
from tests.enrichment.scene import (
    PHASES,
    computed,
    during,
    enrich_with,
    everyone_follows,
    populate,
    projections_on,
    stored,
    their_data,
    users_of,
)
from tests.support.servers import private, use

pytestmark = [pytest.mark.database, pytest.mark.slow]


@pytest.fixture(scope="module")
def small_server(tmp_path_factory):
    with private(tmp_path_factory, settings={"db.memory.transaction.max": "8m"}) as server:
        yield server


@pytest.fixture
def server(small_server, monkeypatch):
    small_server.wipe(rows=500)
    return use(small_server, monkeypatch)


def impatient(server):
    return Connection.open(server.uri, server.auth, max_transaction_retry_time=0)


def test_one_crash_catches_a_run_in_each_phase_and_a_load(server, monkeypatch):
    monkeypatch.setattr(transactions, "_LEASE_SECONDS", 1)
    populate(server)
    names = {phase: [f"degree_{phase}", f"pagerank_{phase}"] for phase in PHASES}
    specs = {phase: [f"degree:as={one}", f"pagerank:as={other}"] for phase, (one, other) in names.items()}
    every_name, every_spec = (list(chain(*each.values())) for each in (names, specs))
    users_of(gi.connect(server.driver)).enrich(every_spec, index=False)
    everyone_follows(server)
    old = {phase: stored(server, names[phase]) for phase in PHASES}
    theirs, statuses = their_data(server, every_name), {}

    def load_and_crash():
        with before_step(2, server.kill), pytest.raises(gi.ExternalError, match="does not answer"):
            loading.load_graph(impatient(server), LoadRequest(ring(50), "Ring"))
        server.start()

    def run(phase, *earlier):
        """Get halfway through a phase, and wait there while the others do."""
        users = DatabaseSource("User", ("FOLLOWS",), key="handle", flow="against")
        with during(phase, lambda: run(*earlier) if earlier else load_and_crash()):
            try:
                statuses[phase] = enrich_with(impatient(server), users, specs[phase], retries=0)["status"]
            except gi.ExternalError:
                statuses[phase] = "failed"

    run("writing", "computing", "reading")
    # The server is back before the write gives up on its transaction.
    assert statuses["writing"] == "succeeded"
    for phase in PHASES:
        whole = computed(server, specs[phase]) if statuses[phase] == "succeeded" else old[phase]
        assert stored(server, names[phase]) == whole
    assert users_of(gi.connect(server.driver)).enrich(every_spec, index=False)["status"] == "succeeded"
    assert (stored(server, every_name), projections_on(server)) == (computed(server, every_spec), [])

    assert_unfinished(server, "Ring")
    assert load(server, ring(50), "Ring")["relationships_created"] == 50
    assert_holds(server, ring(50), "Ring")
    server.query("MATCH (n:Ring) DETACH DELETE n")
    assert their_data(server, every_name) == theirs


def test_a_load_shrinks_its_transactions_until_they_fit(server, monkeypatch):
    monkeypatch.setattr(transactions, "BATCH", 20_000)
    graph = ring(20_000)
    assert load(server, graph)["nodes_created"] == 20_000
    # With room, it takes four: two for the record, one for the nodes, and one for the relationships.
    assert server.query("MATCH (n:_GraphinfNetwork) RETURN n.step AS steps")[0]["steps"] > 4
    assert_holds(server, graph)


def test_a_write_too_large_for_the_heap_changes_nothing_and_batches_do_it(server, cli):
    populate(server)
    flags = ["--label", "User", "--type", "FOLLOWS", "--key", "handle", "--engine", "local", "--no-index"]
    flags += [f"--measure={each}" for each in ("degree", "pagerank", "kshell", "hindex")]
    cli("enrich", *flags)
    old = stored(server)
    server.query(
        "MATCH (star:User {handle: 'u0'}) UNWIND range(1, 12000) AS i "
        "CALL (star, i) { CREATE (:User {handle: 'fan' + i})-[:FOLLOWS]->(star) } IN TRANSACTIONS OF 1000 ROWS"
    )
    starved = cli("enrich", *flags)
    assert (starved.code, stored(server)) == (1, old)
    assert "--write-mode batched" in starved.err
    assert "Trying again" not in starved.err
    assert cli("enrich", *flags, "--write-mode", "batched", "--batch-size", 1000).code == 0
    assert stored(server) == computed(server)
    assert (cli("clean", "--label", "User", "--yes").code, stored(server)) == (0, {})
