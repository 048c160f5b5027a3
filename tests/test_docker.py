"""What can be checked of docker/ without an engine."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import kubernetes_validate
import pytest
import yaml
from kubernetes_validate.utils import latest_version

import graphinf as gi
from graphinf.jobs.file import read_job
from graphinf.server.jars import Manifest, copy_gds
from tests.support import containers
from tests.support.programs import missing

ROOT = Path(__file__).parent.parent
DOCKERFILE = (ROOT / "docker/Dockerfile").read_text()
COMPOSE = (ROOT / "docker/compose.yaml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
KUBERNETES = (ROOT / "docker/cronjob.yaml").read_text()
CONFIG_MAP, CRON_JOB = yaml.safe_load_all(KUBERNETES)
POD = CRON_JOB["spec"]["jobTemplate"]["spec"]["template"]["spec"]


@pytest.fixture(scope="module")
def compose():
    """The command of Compose 2 or later, which is a plugin of Docker's client or a program of its own."""
    for command in (["docker", "compose"], ["docker-compose"]):
        if shutil.which(command[0]) is not None:
            asked = subprocess.run([*command, "version", "--short"], capture_output=True, check=False)
            if asked.returncode == 0 and not asked.stdout.startswith(b"1."):
                return command
    return missing("Docker Compose 2 or later")


def configured(compose, text, password="a-password"):
    command = [*compose, "--project-directory", ROOT / "docker", "--file", "-", "config", "--format", "json"]
    environment = os.environ | {"NEO4J_PASSWORD": password}
    return subprocess.run(command, input=text, env=environment, capture_output=True, text=True, check=False)


def test_compose_accepts_the_file_once_it_has_a_password(compose):
    done = configured(compose, COMPOSE)
    assert (done.returncode, done.stderr) == (0, "")
    services = json.loads(done.stdout)["services"]
    assert services["neo4j"]["environment"]["NEO4J_AUTH"] == "neo4j/a-password"
    assert Path(services["enrich"]["volumes"][0]["source"]).is_file()
    assert "Set NEO4J_PASSWORD" in configured(compose, COMPOSE, password="").stderr


@pytest.mark.parametrize(("right", "wrong"), [("read_only", "readonly"), ("- data:", "- undeclared:")])
def test_compose_would_refuse_a_broken_file(compose, right, wrong):
    done = configured(compose, COMPOSE.replace(right, wrong))
    assert done.returncode != 0
    assert wrong.strip("- :") in done.stderr


def check_against_kubernetes(text):
    for resource in yaml.safe_load_all(text):
        kubernetes_validate.validate(resource, latest_version(), strict=True)


def test_the_cron_job_fits_the_schema_of_kubernetes():
    check_against_kubernetes(KUBERNETES)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("readOnlyRootFilesystem", "readOnlyRoot"),
        ("backoffLimit: 1", "backoffLimit: one"),
        ("schedule:", "#"),
    ],
)
def test_the_schema_would_refuse_a_broken_cron_job(right, wrong):
    with pytest.raises(kubernetes_validate.ValidationError):
        check_against_kubernetes(KUBERNETES.replace(right, wrong))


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


def test_the_deadline_leaves_room_for_every_try(tmp_path):
    (tmp_path / "job.toml").write_text(CONFIG_MAP["data"]["job.toml"])
    job, limit = CRON_JOB["spec"]["jobTemplate"]["spec"], read_job(tmp_path / "job.toml").settings.time_limit
    assert (job["backoffLimit"] + 1) * (limit + 60) < job["activeDeadlineSeconds"] < 3600


def test_the_server_has_time_to_stop_cleanly():
    assert SERVICES["neo4j"]["stop_grace_period"] == "2m"


@pytest.mark.parametrize(("password", "starts"), [("se/cret-word", False), ("se cret*$word", True)])
def test_a_password_that_the_image_would_print_is_refused_first(password, starts):
    script = (
        SERVICES["neo4j"]["entrypoint"][-1]
        .replace("$$", "$")
        .replace("/startup/docker-entrypoint.sh", "echo")
    )
    environment = {"NEO4J_AUTH": f"neo4j/{password}", "PATH": os.defpath}
    done = subprocess.run(["sh", "-c", script], env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == ((0, "neo4j\n") if starts else (1, ""))
    assert "cret" not in done.stderr
