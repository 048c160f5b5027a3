"""What can be checked of docker/ without an engine."""

import re
from pathlib import Path

import yaml

import graphinf as gi
from graphinf.jobs.file import read_job
from graphinf.server.jars import Manifest, copy_gds
from tests.support import containers

ROOT = Path(__file__).parent.parent
DOCKERFILE = (ROOT / "docker/Dockerfile").read_text()
SERVICES = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]
CONFIG_MAP, CRON_JOB = yaml.safe_load_all((ROOT / "docker/cronjob.yaml").read_text())
POD = CRON_JOB["spec"]["jobTemplate"]["spec"]["template"]["spec"]


def test_versions_are_those_that_the_tests_run_on():
    manifest = Manifest.of("current")
    assert f"FROM {containers.image('current')} AS database" in DOCKERFILE
    assert SERVICES["neo4j"]["image"].endswith(f":{manifest.neo4j}-gds-{manifest.gds}")
    assert SERVICES["enrich"]["image"] == POD["containers"][0]["image"] == f"graphinf:{gi.__version__}"


def test_the_build_finds_its_stages_and_files(tmp_path):
    assert {each["build"]["target"] for each in SERVICES.values()} <= set(
        re.findall(r" AS (\w+)", DOCKERFILE)
    )
    copied = {name for line in re.findall(r"^COPY ([^-].*) \S+$", DOCKERFILE, re.M) for name in line.split()}
    let_in = set(re.findall(r"^!(.*)", (ROOT / "docker/Dockerfile.dockerignore").read_text(), re.M))
    assert copied == let_in
    assert all((ROOT / name).exists() for name in copied)
    copy_gds("current", tmp_path)
    assert any("opengds-extension" in jar.name for jar in tmp_path.iterdir())


def test_nothing_runs_as_root_or_listens_beyond_loopback():
    assert int(re.findall(r"^USER (\d+)", DOCKERFILE, re.M)[-1]) == POD["securityContext"]["runAsUser"] > 0
    assert {port.split(":")[0] for each in SERVICES.values() for port in each.get("ports", [])} == {
        "127.0.0.1"
    }


def test_the_server_knows_each_setting(neo4j_current):
    names = [name[6:] for name in SERVICES["neo4j"]["environment"] if name != "NEO4J_AUTH"]
    settings = {name.replace("_", ".").replace("..", "_") for name in names}
    assert settings <= {row["name"] for row in neo4j_current.query("SHOW SETTINGS YIELD name")}


def test_the_jobs_run(neo4j_current, cli, tmp_path):
    (tmp_path / "job.toml").write_text(CONFIG_MAP["data"]["job.toml"])
    cli("load", ROOT / "examples/retweets.csv", "--label", "User", "--flow", "against")
    for job, status in ((ROOT / "docker/job.toml", "succeeded"), (tmp_path / "job.toml", "skipped")):
        assert status in cli("enrich", job).out
        assert (
            read_job(job).settings.time_limit
            < CRON_JOB["spec"]["jobTemplate"]["spec"]["activeDeadlineSeconds"]
        )
