import shlex

import pytest
import typer

from graphinf.cli.app import build_app
from graphinf.cli.verbs import every_command

COMMANDS = every_command()
PROGRAM = typer.main.get_command(build_app())


def words_of(text):
    return " ".join(text.replace("│", " ").split())


def test_the_program_lists_the_questions_that_it_answers(cli):
    shown = words_of(cli("--help").out)
    assert [name for name, each in COMMANDS.items() if f"{name} {each.question}" not in shown] == []
    assert all(each.question.endswith("?") for each in COMMANDS.values())
    assert "<bool>" not in shown


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_help_opens_with_an_example_that_parses(cli, name):
    example, shown = COMMANDS[name].example, words_of(cli(name, "--help").out)
    assert shown.index(f"Example: graphinf {example}") < 70
    assert "<bool>" not in shown
    own_name, *arguments = shlex.split(example)
    assert PROGRAM.commands[name].make_context(name, arguments).info_name == own_name == name
