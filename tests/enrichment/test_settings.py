"""One declaration of a run's settings gives the flags, the job's keys, `enrich`'s arguments and the record."""

import inspect
import json

import typer

import graphinf as gi
from graphinf.cli.app import build_app
from graphinf.db.runs.settings import Settings, settings_of
from graphinf.enrichment import job_file
from tests.enrichment import scene


def test_each_setting_is_a_job_key_and_on_the_record():
    keys = [each.key for each in settings_of(Settings)]
    tables = [key for table in ("write", "run") for key in job_file._TABLES[table].model_fields]
    assert tables == [*keys, "follow", "server_share", "workers", "scheduler"]
    assert list(Settings().as_recorded()) == keys


def test_a_flag_and_an_argument_share_their_help():
    flags = {each.name: each.help for each in typer.main.get_command(build_app()).commands["enrich"].params}
    arguments = inspect.signature(gi.Network.enrich).parameters
    docstring = " ".join(gi.Network.enrich.__doc__.split())
    offered = [each for each in settings_of(Settings) if each.flag is not None]
    assert len(offered) >= 8
    for each in offered:
        assert arguments[each.name].default == each.default
        assert f"{each.name}: {flags[each.name]}" in docstring


def test_a_default_that_is_typed_overrides_the_job_file(server, cli, tmp_path):
    in_file = {"mode": "batched", "index": False, "random_seed": 4}
    file = scene.job_file(tmp_path, write={"mode": "batched", "index": False}, run={"random_seed": 4})

    def settings(*flags):
        plan = json.loads(cli("enrich", file, "--dry-run", "--format", "json", *flags).out)
        return {key: plan["settings"][key] for key in in_file}

    assert settings() == in_file
    typed = settings("--write-mode", "atomic", "--index", "--random-seed", 0)
    assert typed == {"mode": "atomic", "index": True, "random_seed": 0}
