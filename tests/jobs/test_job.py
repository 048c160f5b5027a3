"""The job file, and what an operator sees of a job."""

import json
import signal
import subprocess
import sys

import pytest
from prometheus_client.parser import text_string_to_metric_families

import graphinf as gi
from graphinf.jobs.file import read_job
from graphinf.server.local import LocalServer
from tests.enrichment.scene import (
    MEASURES,
    SIZE,
    computed,
    during,
    everyone_follows,
    job_file,
    populate,
    stored,
    users_of,
)
from tests.support.certificates import self_signed

PLAIN = 'measures = ["ltr"]\n[source]\nlabel = "Café"\n'
SECRET = "hunter2-secret"


def metrics(path):
    families = text_string_to_metric_families(path.read_text())
    return {each.name: each.value for family in families for each in family.samples}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN + "flw = 'along'", "There is no key source.flw. Did you mean 'flow'?"),
        (PLAIN + "[writ]", "Did you mean 'write'?"),
        (PLAIN + "overwrite = true", "source.overwrite belongs under [write]"),
        ('[source]\nlabel = "A"\nmeasures = ["ltr"]', "belongs at the top"),
        ('measures = ["ltr"]', "source is missing"),
        (PLAIN + "flow = 'up'", "source.flow must be 'along' or 'against', not 'up'"),
        (PLAIN + "directed = 'no'", "source.directed must be a valid boolean"),
        (PLAIN + "[run]\ntime_limit = 'soon'", "run.time_limit must be a time"),
        (PLAIN + "[write]\nbatch_size = 0", "write.batch_size must be greater than or equal to 1"),
        (PLAIN.replace("ltr", "ltr:step=2"), "Did you mean 'steps'?"),
        (PLAIN.replace('"ltr"', ""), "Name at least one measure"),
        (PLAIN + "label = 'B'", "line 4"),
        ("format = 2\n" + PLAIN, "newer graphinf"),
        (PLAIN + "[run]\nengine = 'gds'", "gds engine cannot compute ltr"),
        (PLAIN, "The job names no server"),
        (PLAIN + f"[connection]\npassword = '{SECRET}'", "holds no password"),
        (PLAIN + f"[connection]\nlocal_server = '{SECRET}'", "must be a valid boolean"),
        (PLAIN + f"[connection]\nlocal_server = true\npassword_env = '{SECRET}'", "is not set"),
        (PLAIN + f"[connection]\nlocal_server = true\npassword_file = '{SECRET}'", "No such file"),
        (PLAIN + f"[connection]\nuri = 'bolt://neo4j:{SECRET}@127.0.0.1'", "holds a login"),
        (PLAIN + "[connection]\nlocal_server = true\n[monitoring]\nmetrics_file = 'no/m.prom'", "no folder"),
    ],
)
def test_a_job_is_checked_whole_before_any_work(cli, tmp_path, text, cause):
    (tmp_path / "job.toml").write_text(text, "utf-8")
    done = cli("enrich", tmp_path / "job.toml")
    assert (done.code, SECRET in done.out + done.err) == (2, False)
    assert cause in done.err
    assert not LocalServer().folder.exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_job_reads_as_editors_save_it(tmp_path, encoding, line_end):
    (tmp_path / "job.toml").write_text(PLAIN, encoding, newline=line_end)
    assert read_job(tmp_path / "job.toml").source.label == "Café"


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "job.toml").write_text(PLAIN, "cp1252")
    with pytest.raises(gi.InputError, match="not UTF-8"):
        read_job(tmp_path / "job.toml")


def test_a_job_logs_json_and_leaves_metrics_and_records(server, cli, tmp_path, monkeypatch):
    (tmp_path / "secret").write_text(server.auth[1] + "\n")
    monkeypatch.setenv("NEO4J_PASSWORD", "not this one")
    connection = {"uri": server.uri.replace("bolt", "neo4j"), "database": "neo4j", "password_file": "secret"}
    monitoring = {"log_format": "json", "metrics_file": "job.prom"}
    job = job_file(tmp_path, connection=connection, monitoring=monitoring, run={"keep_runs": 2})

    def run():
        command = [sys.executable, "-m", "graphinf", "enrich", job, "--format", "json"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert server.auth[1] not in done.stdout + done.stderr
        logs, record = [json.loads(line) for line in done.stderr.splitlines()], json.loads(done.stdout)
        assert (logs[-1]["record"], {each["run"] for each in logs}) == (record, {record["id"]})
        return done.returncode, record, logs[-1]["level"], metrics(tmp_path / "job.prom")

    code, record, level, good = run()
    assert (code, record["job"], level, stored(server)) == (0, "nightly", "info", computed(server))
    assert (good["graphinf_last_run_success"], good["graphinf_last_run_nodes"]) == (1, SIZE)

    server.query("MATCH (u:User) SET u.degree = 'theirs'")
    code, record, level, bad = run()
    assert (code, record["status"], level, bad["graphinf_last_run_success"]) == (2, "failed", "error", 0)
    assert bad["graphinf_last_success_timestamp_seconds"] == good["graphinf_last_run_timestamp_seconds"]

    assert cli("enrich", job).code == 2
    monkeypatch.setenv("NEO4J_PASSWORD", server.auth[1])
    kept = json.loads(cli("runs", "--format", "json").out)
    assert (len(kept), kept[1]) == (2, record)
    assert "no longer what graphinf wrote" in cli("runs", "--label", "User").out
    assert server.auth[1] not in str(server.query("MATCH (n) RETURN properties(n)"))


def test_a_run_that_cannot_log_in_still_tells_monitoring(server, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", SECRET)
    done = cli("enrich", job_file(tmp_path), "--metrics-file", tmp_path / "m.prom", "--format", "json")
    assert (done.code, json.loads(done.out)["status"], SECRET in done.out + done.err) == (1, "failed", False)
    assert metrics(tmp_path / "m.prom")["graphinf_last_run_success"] == 0


def test_every_outlives_a_failed_run_and_ends_on_sigterm(server, tmp_path):
    server.query("MATCH (u:User) SET u.degree = 'theirs'")
    job = job_file(tmp_path, run={"engine": "local"}, monitoring={"log_format": "json"})
    command = [sys.executable, "-m", "graphinf", "enrich", job, "--every", "1s"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        statuses = (line["record"]["status"] for line in map(json.loads, process.stderr) if "record" in line)
        try:
            assert next(statuses) == "failed"
            server.query("MATCH (u:User) REMOVE u.degree")
            assert "succeeded" in statuses
            assert next(statuses) == "skipped"
            everyone_follows(server)
            assert "succeeded" in statuses
        finally:
            process.terminate()
        assert process.wait(30) in (0, 128 + signal.SIGTERM)
    assert stored(server) == computed(server)


@pytest.mark.slow
def test_tls_with_a_private_authority_on_a_named_database(private_server, cli, tmp_path, monkeypatch):
    certificate = self_signed(tmp_path / "tls")
    server = private_server(
        gds=False,
        settings={
            "initial.dbms.default_database": "social",
            "server.bolt.tls_level": "OPTIONAL",
            "dbms.ssl.policy.bolt.enabled": True,
            "dbms.ssl.policy.bolt.base_directory": certificate.parent,
        },
    )
    server.database = "social"
    populate(server)
    monkeypatch.setenv("NEO4J_URI", server.uri.replace("bolt", "neo4j+s"))

    def run(**connection):
        return cli("enrich", job_file(tmp_path, connection=connection))

    untrusted, elsewhere = run(database="social"), run(ca_file="tls/public.crt")
    assert (untrusted.code, elsewhere.code) == (1, 1)
    assert "certificate" in untrusted.err
    assert "has no database 'neo4j'" in elsewhere.err
    assert run(ca_file="tls/public.crt", database="social").code == 0
    assert stored(server) == computed(server)
    with gi.connect(server.uri.replace("bolt", "bolt+ssc"), auth=server.auth, database="social") as database:
        assert users_of(database).enrich(MEASURES)["status"] == "skipped"


def test_there_is_a_gauge_to_alert_on_before_the_first_success(server, cli, tmp_path):
    gauge, seen = "graphinf_last_success_timestamp_seconds", []
    with during("reading", lambda: seen.append(metrics(tmp_path / "m.prom"))):
        cli("enrich", job_file(tmp_path, ["p:base=missing"]), "--metrics-file", tmp_path / "m.prom")
    assert seen == [{gauge: 0}]
    assert metrics(tmp_path / "m.prom")[gauge] == 0


def test_a_metrics_file_that_the_exporter_would_ignore_is_warned_of(server, cli, tmp_path):
    assert (
        cli("enrich", job_file(tmp_path), "--metrics-file", tmp_path / "m.txt").err.count("end in .prom") == 1
    )
