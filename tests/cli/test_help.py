"""`-h` fits on a screen, `--help` has every flag, and the examples run."""

import io
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
import typer

from graphinf.cli.app import build_app
from graphinf.cli.flags import spellings
from graphinf.cli.verbs import every_command
from graphinf.verbs.common.request import VERBS

COMMANDS = every_command()
PROGRAM = typer.main.get_command(build_app())
EVERY_HELP = {"": PROGRAM, **PROGRAM.commands} | {
    f"{name} {inner}": each
    for name, group in PROGRAM.commands.items()
    for inner, each in getattr(group, "commands", {}).items()
}


def words_of(text):
    return " ".join(text.split())


def has_flag(text, flag):
    return re.search(rf"(?<![\w-]){flag}(?![\w-])", text)


def explained_in(text):
    return re.findall(r"^  (?:-\w, )?(--?[\w-]+) ", text, re.M)


def test_the_program_lists_the_questions_that_it_answers(cli):
    shown = words_of(cli("--help").out)
    assert [name for name, each in COMMANDS.items() if f"{name} {each.question}" not in shown] == []
    assert all(each.question.endswith("?") for each in COMMANDS.values())


@pytest.mark.parametrize("group", [[], ["server"]])
def test_no_command_is_bad_usage_that_shows_the_commands(cli, group):
    assert cli(*group) == (2, cli(*group, "-h").out, "")


@pytest.mark.parametrize("path", EVERY_HELP)
def test_the_short_help_fits_a_screen_and_cuts_no_sentence(cli, path):
    done = cli(*path.split(), "-h")
    lines = done.out.splitlines()
    assert (done.code, len(lines) <= 50, max(map(len, lines)) < 80) == (0, True, True)
    assert lines[1].startswith(f"Example: graphinf {path}".rstrip())
    assert "--help`" in " ".join(lines[-2:])
    helps = {flag: each.help for each in EVERY_HELP[path].params for flag in each.opts}
    assert [flag for flag in explained_in(done.out) if helps[flag] not in words_of(done.out)] == []


@pytest.mark.parametrize("path", EVERY_HELP)
def test_the_full_help_explains_every_flag(cli, path):
    shown = words_of(cli(*path.split(), "--help").out)
    for each in EVERY_HELP[path].params:
        assert each.help in shown
        assert all(has_flag(shown, flag) for flag in each.opts + each.secondary_opts if flag.startswith("-"))
    assert not re.search(r"<\w+[|>]", shown)


@pytest.mark.parametrize("flag", ["-h", "--help"])
@pytest.mark.parametrize("name", VERBS.entries)
def test_a_verbs_own_flags_all_come_before_the_sources(cli, name, flag):
    shown = cli(name, flag).out
    before = shown[shown.index("  SOURCE ") : shown.index("\n  --label ")]
    own = [spellings(each)[0] for each in VERBS[name].options if each.name != "time_unit"]
    assert [each for each in own if not has_flag(before, each)] == []
    assert set(own[:3]) <= set(explained_in(before))
    assert "--flow" in explained_in(shown)
    assert ("--separator" in shown) == (flag == "--help")


def test_help_needs_no_unicode_terminal(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252"))
    assert cli("rank", "-h").code == 0
    assert b"u influences v" in written.getvalue()


@pytest.mark.parametrize("name", COMMANDS)
def test_an_example_parses(name):
    own_name, *arguments = shlex.split(COMMANDS[name].example)
    assert PROGRAM.commands[name].make_context(name, arguments).info_name == own_name == name


@pytest.mark.parametrize("name", [*VERBS.entries, "measures", "datasets", "cypher"])
def test_an_example_that_needs_no_database_runs(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path / "examples"))
    done = cli(*shlex.split(COMMANDS[name].example))
    assert done.code == 0, done.err


@pytest.mark.slow
def test_the_examples_on_a_database_run_in_turn(neo4j_current, cli):
    for name in ("load", "networks", "enrich", "top", "freshness", "runs"):
        done = cli(*shlex.split(COMMANDS[name].example))
        assert done.code == 0, done.err
    assert "pagerank" in cli(*shlex.split(COMMANDS["clean"].example), "--yes").out
