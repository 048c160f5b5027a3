"""Under `--format json`, the last line of stderr is the error as JSON, and stdout is empty."""

import json
import shlex
import subprocess
import sys

import pytest

from graphinf.cli.options import Plot
from graphinf.db.runs.stopping import Stopped
from graphinf.jobs import schedule
from graphinf.runtime import ExternalError
from graphinf.verbs.stats import Stats

SECRET = "hunter2-of-ours"


def message_of(done):
    assert done.out == ""
    error = json.loads(done.err.splitlines()[-1])
    assert (list(error), error["level"]) == (["level", "message"], "error")
    return error["message"]


def failing_with(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("rank lesmis -m pagerunk JSON", "Did you mean 'pagerank'"),
        ("explain lesmis --node Vâljean JSON", "Vâljean"),
        ("rank lesmis --tpo 3 JSON", "--tpo"),
        ("rank JSON lesmis --tpo 3", "`graphinf rank -h`"),
        ("rank lesmis --top many JSON", "--top"),
        ("rank lesmis JSON --top", "--top"),
        ("rank lesmis --top 1 --top 2 JSON", "given twice"),
        ("rank lesmis extra JSON", "extra"),
        ("explain lesmis JSON", "--node"),
        ("JSON rank lesmis", "--format"),
        ("rnak JSON", "rnak"),
        ("report lesmis JSON", "--format"),
        ("server status --line old JSON", "old"),
        ("enrich --every never JSON", "never"),
    ],
)
@pytest.mark.parametrize("spelling", ["--format json", "--format=json"])
def test_bad_input_and_usage(cli, line, said, spelling):
    done = cli(*shlex.split(line.replace("JSON", spelling)))
    assert (done.code, said in message_of(done)) == (2, True)


@pytest.mark.parametrize("words", [["--format", "csv"], ["--", "--format=json"], ["-o", "json"]])
def test_any_other_error_is_in_words(cli, words):
    done = cli("rank", "lesmis", "--tpo", *words)
    assert (done.code, done.err.startswith("error: No such option")) == (2, True)


@pytest.mark.parametrize(
    ("error", "code", "said", "in_words"),
    [
        (ExternalError("Gone.\nFor good."), 1, "Gone.\nFor good.", True),
        (OSError("No space"), 1, "No space", True),
        (MemoryError(), 1, "Out of memory", True),
        (KeyError(SECRET), 1, "Unexpected KeyError: '***'", True),
        (KeyboardInterrupt(), 130, "Stopped by the user", False),
        (Stopped(), 143, "Stopped by SIGTERM", False),
    ],
)
def test_each_kind_of_failure_keeps_its_exit_code(cli, monkeypatch, error, code, said, in_words):
    monkeypatch.delenv("GRAPHINF_DEBUG")
    monkeypatch.setenv("NEO4J_PASSWORD", SECRET)
    monkeypatch.setattr(Stats, "run", failing_with(error))
    done, plain = cli("stats", "lesmis", "--format", "json"), cli("stats", "lesmis")
    assert (done.code, plain.code, said in message_of(done)) == (code, code, True)
    assert plain.err == (f"error: {message_of(done)}\n" if in_words else "")


def test_a_figure_that_fails_leaves_no_result(cli, monkeypatch):
    monkeypatch.setattr(Plot, "save", failing_with(ExternalError("The disk is full.")))
    assert message_of(cli("rank", "lesmis", "-m", "degree", "--format", "json")) == "The disk is full."


@pytest.mark.parametrize("line", ["rank lesmis URI", "networks URI", "URI"])
def test_an_address_in_the_wrong_place_loses_its_password(cli, line):
    done = cli(*line.replace("URI", f"bolt://neo4j:{SECRET}@localhost").split(), "--format", "json")
    assert "neo4j:***@localhost" in message_of(done)


def test_the_databases_errors(neo4j_current, cli, monkeypatch):
    done = cli("top", "--label", "Nobody", "--by", "x", "--format", "json")
    assert (done.code, "Nobody" in message_of(done)) == (2, True)
    monkeypatch.setenv("NEO4J_DATABASE", "absent")
    done = cli("runs", "--format", "json")
    assert (done.code, "absent" in message_of(done)) == (1, True)


@pytest.mark.parametrize(
    ("error", "code"), [(ExternalError("Gone."), 1), (KeyboardInterrupt(), 130), (Stopped(), 143)]
)
def test_a_json_log_ends_with_its_own_line_for_the_failure(cli, monkeypatch, error, code):
    monkeypatch.setattr("graphinf.jobs.file.Job.check", failing_with(error))
    done = cli("enrich", "--label", "A", "-m", "degree", "--format", "json", "--log-format", "json")
    (line,) = (json.loads(each) for each in done.err.splitlines() if each.startswith("{"))
    assert (done.code, line["level"], "time" in line) == (code, "error", True)


def test_an_error_that_a_schedule_outlives_is_json_too(cli, monkeypatch):
    monkeypatch.setattr("graphinf.jobs.file.Job.check", lambda _: None)
    monkeypatch.setattr(schedule, "run_job", failing_with(ExternalError("Gone.")))
    monkeypatch.setattr(schedule, "note", failing_with(SystemExit(0)))
    done = cli("enrich", "--label", "A", "-m", "degree", "--every", "1h", "--format", "json")
    assert (done.code, message_of(done)) == (0, "Gone.")


def test_the_error_is_the_last_line_whatever_comes_before_or_after():
    script = "import atexit, os; atexit.register(os.write, 2, b'bye'); from graphinf.cli import main; main()"
    command = [sys.executable, "-c", script, "explain", "lesmis", "--node", "Nobody", "--format", "json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    first, *_, last = done.stderr.splitlines()
    assert (done.returncode, done.stdout, first.startswith("Read lesmis")) == (2, "", True)
    assert "Nobody" in json.loads(last)["message"]
