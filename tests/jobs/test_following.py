"""`enrich --follow`: one look at a time in this process, and then the whole command."""

import json
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import pytest

import graphinf as gi
from benchmarks._changes import CHANGES, JOB, Application
from graphinf.db.connection import Connection
from graphinf.db.load.transactions import take_turn
from graphinf.db.read import relationships
from graphinf.enrichment import memory
from graphinf.jobs import following
from graphinf.jobs.file import read_job
from graphinf.jobs.monitoring import Reporter
from tests.enrichment.scene import (
    MEASURES,
    SIZE,
    computed,
    everyone_follows,
    job_file,
    populate,
    stored,
    users_of,
)
from tests.jobs.test_job import metrics

QUICK = {"run": {"engine": "local", "server_share": 1}, "write": {"index": False}}


@pytest.fixture
def follow(monkeypatch):
    """Return a function that gives a follower after its first run, and the records that it reports."""
    followers = []
    monkeypatch.setattr(following, "_POLL_SECONDS", 0.05)

    def start(path):
        job, records = read_job(path), []
        followers.append(following.Follower(job, Reporter(None, job.metrics_file, records.append)))
        followers[-1].look()
        return followers[-1], records

    yield start
    for follower in followers:
        follower.disconnect()


def test_every_kind_of_change_reaches_the_scores_and_no_value_of_the_application(neo4j, follow, tmp_path):
    application = Application(neo4j.query, size=150, seed=1)
    (tmp_path / "job.toml").write_text(JOB.replace("[run]", "index = false\n[run]\nengine = 'local'"))
    follower, records = follow(tmp_path / "job.toml")
    for kind in CHANGES:
        application.change(kind)
        follower.wait()
        follower.look()
        assert application.look(neo4j.driver) == (True, True), kind
    assert {record["status"] for record in records} == {"succeeded"}
    assert [run["id"] for run in gi.connect(neo4j.driver).runs()] == [records[-1]["id"]]


def test_a_look_that_finds_the_scores_current_commits_and_says_nothing(server, follow, tmp_path, notes):
    follower, records = follow(job_file(tmp_path, **QUICK))
    server.query("MATCH (u:User) SET u.age = 0 CREATE (:Event)")
    connection, said = Connection(server.driver), notes()
    before = connection.latest_commit()
    follower.look()
    assert (connection.latest_commit(), len(records), notes()) == (before, 1, said)


def test_waiting_ends_with_a_commit_and_meanwhile_confirms_the_scores(server, follow, tmp_path, monkeypatch):
    follower, _ = follow(job_file(tmp_path, **QUICK, monitoring={"metrics_file": "m.prom"}))
    follower.look()
    checked = "MATCH (s:_GraphinfScore) RETURN min(s.checked_at).epochMillis AS at"
    (before,), success = server.query(checked), "graphinf_last_success_timestamp_seconds"
    began = time.time()
    monkeypatch.setattr(following, "_SECONDS_BETWEEN_METRICS", 0)
    monkeypatch.setattr(following, "_LOOKS_BETWEEN_CONFIRMATIONS", 0)
    monkeypatch.setattr(
        following, "_SECONDS_BETWEEN_CONFIRMATIONS", time.monotonic() - follower._confirmed_at + 0.6
    )
    follower.wait()
    assert time.time() - began > 0.5
    assert server.query(checked)[0]["at"] > before["at"]
    assert metrics(tmp_path / "m.prom")[success] > began + 0.5


def test_without_savings_only_a_change_in_the_counts_is_looked_into(server, follow, tmp_path, monkeypatch):
    follower, _ = follow(job_file(tmp_path, **QUICK))
    follower._budget.spend(20, in_vain=False)
    steps = ["RETURN 1", "CREATE (:Event)", "MATCH (u:User {age: 1}) CREATE (u)-[:FOLLOWS]->(u)"]
    with monkeypatch.context() as patch:
        patch.setattr(following.time, "sleep", lambda _: server.query(steps.pop(0)))
        follower.wait()
    assert not steps


def test_scores_that_were_wiped_come_back_and_a_property_that_was_taken_is_left(server, follow, tmp_path):
    follower, records = follow(job_file(tmp_path, **QUICK))
    server.query("MATCH (u:User {age: 3}) REMOVE u.degree SET u.pagerank = 2 * u.pagerank")
    follower.look()
    assert (records[-1]["counts"]["values_written"], stored(server)) == (2, computed(server))
    server.query("MATCH (u:User) SET u.degree = 'mine'")
    for _ in range(3):
        follower.look()
    assert "no longer what graphinf wrote" in records[-1]["error"]
    assert set(stored(server, ["degree"]).values()) == {"mine"}
    server.query("MATCH (u:User) REMOVE u.degree")
    follower.look()
    assert [run["status"] for run in gi.connect(server.driver).runs()] == ["succeeded", "failed"]


def test_damage_that_comes_with_a_change_is_mended_though_changes_never_stop(server, follow, tmp_path):
    follower, _ = follow(job_file(tmp_path, ["degree"], **QUICK))
    for age in range(20, 24):
        server.query(
            "MATCH (a:User {age: $age}), (b:User {age: 30}), (c:User {age: $age - 10}) "
            "CREATE (a)-[:FOLLOWS]->(b) REMOVE c.degree",
            age=age,
        )
        follower.look()
    assert stored(server, ["degree"]) == computed(server, ["degree"])


def test_scores_that_another_run_wrote_are_not_taken_for_the_applications(server, follow, tmp_path):
    follower, records = follow(job_file(tmp_path, **QUICK))
    everyone_follows(server)
    users_of(gi.connect(server.driver)).enrich(MEASURES, engine="local", index=False)
    everyone_follows(server, "u1")
    follower.look()
    assert (records[-1]["error"], stored(server)) == (None, computed(server))


def test_a_property_that_is_taken_over_bit_by_bit_is_given_up(server, follow, tmp_path, notes):
    follower, records = follow(job_file(tmp_path, **QUICK))
    for part in range(3):
        server.query("MATCH (u:User) WHERE u.age % 4 = $part SET u.degree = -1", part=part)
        follower.look()
    assert "That makes 20 since this job began" in notes()
    assert "someone else has written 'degree' on most User nodes" in records[-1]["error"]
    assert list(stored(server, ["degree"]).values()).count(-1) == 10


def test_weights_that_depend_on_the_clock_do_not_keep_it_busy(server, follow, tmp_path):
    query = "MATCH (a:User)-[:FOLLOWS]->(b) RETURN a AS source, b AS target, timestamp() AS weight"
    follower, records = follow(
        job_file(tmp_path, ["degree"], **QUICK, source={"label": "User", "query": query})
    )
    follower.look()
    follower.look()
    began = time.monotonic()
    follower.wait()
    assert (len(records), time.monotonic() - began >= 2) == (2, True)


def test_no_look_begins_while_a_load_is_at_work(server, follow, tmp_path):
    follower, _ = follow(job_file(tmp_path, **QUICK))
    with ExitStack() as loading:
        lease = loading.enter_context(take_turn(Connection(server.driver), "User"))
        everyone_follows(server)
        threading.Timer(0.6, loading.close).start()
        follower.wait()
        assert not server.query("MATCH (n:_GraphinfLoad {id: $id}) RETURN n", id=lease.id)


def test_a_full_read_now_and_then_finds_what_the_checksums_miss(server, follow, tmp_path, monkeypatch, notes):
    server.query("MATCH ()-[r:FOLLOWS]->() SET r.since = 2020.5")
    source = {"label": "User", "types": ["FOLLOWS"], "key": "handle", "weight": "since"}
    follower, records = follow(job_file(tmp_path, **QUICK, source=source))
    server.query("MATCH (:User {age: 3})-[r:FOLLOWS]->() SET r.since = r.since + 1e-11")
    monkeypatch.setattr(memory, "_SECONDS_TRUSTED", 0)
    monkeypatch.setattr(memory, "_RUNS_TRUSTED", 2)
    follower.look()
    assert len(records) == 1
    follower.look()
    assert len(records) == 2
    assert "the checksums had missed" in notes()


def test_every_reads_only_what_changed_after_its_first_run(server, cli, tmp_path, monkeypatch):
    whole_reads, read = [], relationships._read_batches
    monkeypatch.setattr(
        relationships, "_read_batches", lambda *given: whole_reads.append(len(given[2])) or read(*given)
    )
    sleeps = iter([None, KeyboardInterrupt])

    def sleep(_):
        if stop := next(sleeps):
            raise stop

    monkeypatch.setattr(
        "graphinf.jobs.schedule.time", type("Time", (), {"sleep": sleep, "monotonic": time.monotonic})
    )
    done = cli("enrich", job_file(tmp_path, **QUICK), "--every", "1h")
    assert ("skipped" in done.out, whole_reads) == (True, [SIZE])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--follow --every 1h", "--every or --follow"),
        ("--follow --dry-run", "--follow or --dry-run"),
        ("--follow --server-share 0", "--server-share must be greater than 0"),
        ("--server-share 0.5", "goes with --follow"),
    ],
)
def test_flags_that_do_not_fit_are_refused(cli, flags, cause):
    done = cli("enrich", "--label", "User", "-m", "degree", *flags.split())
    assert (done.code, cause in done.err) == (2, True), done.err


def test_a_slip_in_the_first_run_ends_the_command(server, cli):
    done = cli("enrich", "--label", "Usr", "-m", "degree", "--follow")
    assert (done.code, "Did you mean 'User'?" in done.err) == (2, True)


def test_an_unknown_database_ends_the_command(server, cli, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "typo")
    done = cli("enrich", "--label", "User", "-m", "degree", "--follow")
    assert (done.code, "no database 'typo'" in done.err) == (1, True)


def follow_through(server, tmp_path, disturb):
    job = job_file(
        tmp_path, run={"follow": True}, monitoring={"log_format": "json", "metrics_file": "m.prom"}
    )
    command = [sys.executable, "-m", "graphinf", "enrich", job]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        records = (line["record"] for line in map(json.loads, process.stderr) if "record" in line)
        try:
            assert set(next(records)["engines"].values()) == {"local"}
            disturb()
            everyone_follows(server)
            began = time.monotonic()
            record = next(each for each in records if each["counts"].get("values_written"))
            assert record["lag_seconds"] >= min(record["timings"]["total"], time.monotonic() - began)
            assert metrics(tmp_path / "m.prom")["graphinf_lag_seconds"] == record["lag_seconds"]
            assert stored(server) == computed(server)
        finally:
            process.terminate()
        assert process.wait(30) == 0


def test_a_job_follows_until_sigterm(server, tmp_path):
    follow_through(server, tmp_path, lambda: None)


@pytest.mark.slow
def test_following_survives_a_restart_of_the_server(private_server, tmp_path):
    server = private_server(gds=False, settings={})
    populate(server)
    follow_through(server, tmp_path, server.restart)


@pytest.mark.parametrize("side", ["since", "until"])
def test_a_window_slides_with_no_commit(neo4j_current, follow, tmp_path, side):
    populate(neo4j_current, 5)
    neo4j_current.query(
        "MATCH ()-[r:FOLLOWS]->() SET r.at = datetime() - duration({seconds: $age})",
        age=1 if side == "since" else 100,
    )
    source = {"label": "User", "types": "FOLLOWS", "key": "handle", "edge_time": "at", side: "60s"}
    follower, records = follow(job_file(tmp_path, ["degree"], source=source, **QUICK))
    neo4j_current.query(
        "MATCH (:User {handle: 'u0'})-[r:FOLLOWS]->() SET r.at = datetime() - duration('PT58S')"
    )
    edges, deadline = [], time.monotonic() + 30
    while edges[-2:] != ([5, 4] if side == "since" else [4, 5]) and time.monotonic() < deadline:
        follower.wait()
        follower.look()
        edges = [record["counts"]["edges"] for record in records]
    assert edges == ([5, 5, 4] if side == "since" else [5, 4, 5])


def test_a_change_in_a_hops_weight_is_followed(neo4j_current, follow, tmp_path):
    neo4j_current.query("CREATE (:C {id: 1})-[:BUYS {n: 2}]->(:P)<-[:BUYS {n: 3}]-(:C {id: 2})")
    (tmp_path / "job.toml").write_text(
        'measures = "degree:weighted=true,as=d"\n[source]\npath = "(:C)-[:BUYS]->(:P)<-[:BUYS]-(:C)"\nweight = "n"\n'
        '[write]\nindex = false\n[run]\nengine = "local"\nserver_share = 1\n'
    )
    follower, _ = follow(tmp_path / "job.toml")
    neo4j_current.query("MATCH ()-[r {n: 2}]->() SET r.n = 5")
    follower.wait()
    follower.look()
    assert neo4j_current.query("MATCH (n:C) RETURN n.d AS d") == [{"d": 15}] * 2
