"""Whatever fails, the application's data is unharmed, scores are all old or all new, and the next run succeeds."""

import json
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

import graphinf as gi
from graphinf.db.connection import Connection
from graphinf.db.engines import projections
from graphinf.db.runs import run
from graphinf.db.scores import changes, writing
from graphinf.db.source import DatabaseSource
from tests.enrichment.scene import (
    MEASURES,
    PHASES,
    computed,
    during,
    enrich_with,
    everyone_follows,
    job_file,
    populate,
    projections_on,
    stored,
    their_data,
    users_of,
)
from tests.support.relay import Relay

pytestmark = pytest.mark.slow

USERS = DatabaseSource("User", ("FOLLOWS",), key="handle", flow="against")
SIGNALLED_RUN = """
import os, signal, sys
from graphinf.cli import main
from tests.enrichment.scene import during
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
with during(sys.argv[1], lambda: os.kill(os.getpid(), int(sys.argv[2]))):
    main(sys.argv[3:])
"""


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(run, "_FIRST_PAUSE_SECONDS", 0.05)


class Outdated:
    """A database whose scores are all out of date."""

    def __init__(self, server):
        self.server = server
        self.rerun()
        everyone_follows(server)
        self.old, self.new, self.theirs = stored(server), computed(server), their_data(server)
        assert self.old != self.new

    def rerun(self):
        return users_of(gi.connect(self.server.driver)).enrich(MEASURES, index=False)

    def statuses(self):
        return [each["status"] for each in gi.connect(self.server.driver).runs()]

    def assert_whole(self, scores):
        assert (stored(self.server), their_data(self.server)) == (scores, self.theirs)
        assert self.rerun()["status"] == ("succeeded" if scores is self.old else "skipped")
        assert (stored(self.server), their_data(self.server)) == (self.new, self.theirs)
        assert projections_on(self.server) == []


@pytest.fixture
def outdated(server):
    return Outdated(server)


def perform(server, uri=None, source=USERS, **settings):
    connection = Connection.open(uri or server.uri, server.auth, max_transaction_retry_time=0)
    try:
        return enrich_with(connection, source, MEASURES, **settings)
    finally:
        connection.close()


def signalled(phase, number, *arguments):
    command = [sys.executable, "-c", SIGNALLED_RUN, phase, str(int(number)), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


@pytest.mark.parametrize("phase", PHASES)
def test_the_client_is_killed(outdated, tmp_path, phase):
    done = signalled(phase, signal.SIGKILL, "enrich", job_file(tmp_path, run={"lease": 1}))
    assert done.returncode == -signal.SIGKILL
    assert len(projections_on(outdated.server)) == (phase == "computing")
    outdated.assert_whole(outdated.old)
    assert outdated.statuses() == ["succeeded", "abandoned", "succeeded"]


@pytest.mark.parametrize(("phase", "number"), [("computing", signal.SIGINT), ("writing", signal.SIGTERM)])
def test_a_signal_ends_the_run_cleanly(outdated, tmp_path, phase, number):
    done = signalled(phase, number, "enrich", job_file(tmp_path), "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (128 + number, "interrupted")
    assert ("Traceback" in done.stderr, projections_on(outdated.server)) == (False, [])
    assert outdated.statuses()[0] == "interrupted"
    outdated.assert_whole(outdated.old)


def test_a_killed_batched_write_says_so_and_a_rerun_completes_it(outdated, tmp_path):
    job = job_file(tmp_path, run={"lease": 1}, write={"mode": "batched", "batch_size": 10})
    signalled("writing", signal.SIGKILL, "enrich", job)
    complete = "MATCH (s:_GraphinfScore) RETURN DISTINCT s.complete AS complete"
    assert stored(outdated.server) not in (outdated.old, outdated.new)
    assert outdated.server.query(complete) == [{"complete": False}]
    outdated.rerun()
    assert outdated.server.query(complete) == [{"complete": True}]
    outdated.assert_whole(outdated.new)


@pytest.mark.parametrize("phase", PHASES)
def test_the_connection_is_cut_for_good(outdated, phase):
    with (
        Relay(outdated.server) as relay,
        during(phase, relay.close),
        pytest.raises(gi.ExternalError, match="does not answer"),
    ):
        perform(outdated.server, relay.uri, retries=1)
    outdated.assert_whole(outdated.old)


@pytest.mark.parametrize("phase", PHASES)
def test_the_connection_is_cut_for_a_moment(outdated, phase):
    with Relay(outdated.server) as relay, during(phase, relay.cut):
        assert perform(outdated.server, relay.uri)["status"] == "succeeded"
    outdated.assert_whole(outdated.new)


@pytest.mark.parametrize("fate", ["lose request", "lose reply"])
def test_the_commit_is_lost(outdated, monkeypatch, fate):
    fates = []

    def lock_nodes(*arguments):
        changes.lock_nodes(*arguments)
        fates.extend([fate] if next(writes) == 0 else [])

    writes = count()
    monkeypatch.setattr(writing, "lock_nodes", lock_nodes)
    monkeypatch.setattr("graphinf.db.runs.lease.Lease._keep_renewed", lambda _: None)
    with Relay(outdated.server, lambda: fates.pop() if fates else None) as relay:
        record = perform(outdated.server, relay.uri)
    assert (record["status"], record["attempts"]) == ("succeeded", 1)
    assert next(writes) == (2 if fate == "lose request" else 1)
    outdated.assert_whole(outdated.new)


def test_the_time_limit_ends_a_run_that_hangs(outdated):
    with (
        during("reading", lambda: time.sleep(60)),
        pytest.raises(gi.ExternalError, match="time limit of 2 s"),
    ):
        perform(outdated.server, time_limit=2)
    assert outdated.statuses()[0] == "failed"
    outdated.assert_whole(outdated.old)


def test_the_time_limit_ends_a_run_that_waits_for_gds(outdated, monkeypatch):
    row = projections.Projections._row
    endless = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b)"
    with monkeypatch.context() as patch, pytest.raises(gi.ExternalError, match="time limit"):
        patch.setattr(projections.Projections, "stream", lambda self, *_, **__: row(self, endless, {}))
        perform(outdated.server, time_limit=3)
    outdated.assert_whole(outdated.old)


def test_a_second_job_gives_way_but_one_on_other_properties_does_not(outdated, users):
    def rivals():
        with ThreadPoolExecutor(1) as pool:
            with pytest.raises(gi.ExternalError, match="has the lease on pagerank of User"):
                pool.submit(users.enrich, ["pagerank", "ltr"]).result()
            assert pool.submit(users.enrich, "kshell").result()["status"] == "succeeded"
        outdated.server.query("MATCH (u:User) REMOVE u.kshell")

    with during("computing", rivals):
        assert perform(outdated.server)["status"] == "succeeded"
    outdated.assert_whole(outdated.new)


def test_of_jobs_that_start_together_one_writes(outdated):
    with ThreadPoolExecutor(3) as pool:
        runs = [pool.submit(perform, outdated.server) for _ in range(3)]
    assert all("has the lease" in str(each.exception()) for each in runs if each.exception())
    assert [each.result()["written"] for each in runs if not each.exception()].count(True) == 1
    outdated.assert_whole(outdated.new)


def test_a_stalled_run_that_was_displaced_writes_nothing(outdated, monkeypatch):
    monkeypatch.setattr("graphinf.db.runs.lease.Lease._keep_renewed", lambda _: None)

    def overtaken():
        everyone_follows(outdated.server, "u5")
        with ThreadPoolExecutor(1) as pool:
            pool.submit(outdated.rerun).result()

    with during("computing", overtaken), pytest.raises(gi.ExternalError, match="another run took it over"):
        perform(outdated.server)
    assert stored(outdated.server) == computed(outdated.server)


def test_a_node_that_takes_anothers_place_never_gets_its_score(server, users):
    # To a write, a reused id looks like this: the same internal id, and another key.
    def replace_nodes():
        server.query("MATCH (u:User {handle: 'u7'}) SET u.handle = 'newcomer'")
        server.query("MATCH (u:User {handle: 'u8'}) DETACH DELETE u")

    with during("computing", replace_nodes):
        assert users.enrich(MEASURES)["counts"]["nodes_skipped"] == 2
    assert ("newcomer", "degree") not in stored(server)
    assert users.enrich(MEASURES)["status"] == "succeeded"
    assert stored(server) == computed(server)


def test_without_a_key_deleted_nodes_ids_are_not_reused_during_the_run(server):
    def replace_nodes():
        server.query("MATCH (u:User) WHERE u.age >= 20 DETACH DELETE u")
        for _ in range(15):
            time.sleep(0.2)
            server.query("UNWIND range(1, 100) AS i CREATE (:User {newcomer: true})")

    with during("computing", replace_nodes):
        record = perform(server, source=DatabaseSource("User", ("FOLLOWS",)))
    assert record["counts"]["nodes_skipped"] == 20
    assert server.query("MATCH (u:User {newcomer: true}) RETURN count(u.degree) AS n") == [{"n": 0}]


def test_an_application_adds_and_deletes_nodes_throughout(neo4j):
    populate(neo4j)
    done, theirs = threading.Event(), their_data(neo4j)

    def application():
        for i in count():
            neo4j.driver.execute_query(
                "MATCH (u:User {handle: $known}) CREATE (:User {handle: $new, guest: true})-[:FOLLOWS]->(u) "
                "WITH 1 AS _ MATCH (old:User {handle: $old}) DETACH DELETE old",
                {"known": f"u{i % 40}", "new": f"guest{i}", "old": f"guest{i - 10}"},
            )
            if done.wait(0.005):
                return

    with ThreadPoolExecutor(1) as pool:
        busy = pool.submit(application)
        try:
            for _ in range(3):
                assert perform(neo4j)["status"] == "succeeded"
                assert {
                    value
                    for (who, name), value in stored(neo4j).items()
                    if name == "degree" and "guest" in who
                } <= {0, 1}
        finally:
            done.set()
    busy.result()
    neo4j.query("MATCH (u:User {guest: true}) DETACH DELETE u")
    perform(neo4j)
    assert (stored(neo4j), their_data(neo4j)) == (computed(neo4j), theirs)
