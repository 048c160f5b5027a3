"""A verb is declared once. Its function, its method and its command say the same."""

import ast
import inspect
import typing

import pytest
import typer

import graphinf as gi
from graphinf.cli.app import build_app
from graphinf.cli.flags import spellings
from graphinf.runtime.docstrings import parameters_in
from graphinf.verbs.common.request import VERBS
from scripts import write_functions

PROGRAM = typer.main.get_command(build_app())


def definitions(source):
    return [
        ast.dump(each) for each in ast.parse(source).body if not isinstance(each, ast.Import | ast.ImportFrom)
    ]


def test_the_functions_are_those_of_todays_requests():
    written = definitions(write_functions.TARGET.read_text("utf-8"))
    assert written == definitions(write_functions.source()), "run python scripts/write_functions.py"


@pytest.mark.parametrize("name", VERBS.entries)
def test_each_field_is_offered_where_it_says_and_explained_alike(name):
    verb = VERBS[name]
    function, method = (getattr(owner, verb.function or name) for owner in (gi, gi.Network))
    flags = {each.opts[0]: each.help for each in PROGRAM.commands[name].params if each.opts}
    for option in verb.options:
        assert flags[spellings(option)[0]].startswith(option.flag.help)
        for offer, is_offered in (
            (function, option.flag.only is None),
            (method, option.flag.only != "shell"),
        ):
            assert (option.name in typing.get_type_hints(offer)) == is_offered
            assert not is_offered or parameters_in(inspect.getdoc(offer))[option.name].startswith(
                option.flag.help
            )


@pytest.mark.parametrize("foreign", [{"write": "score"}, {"engine": "gds"}, {"per_node": True}, {"rusn": 5}])
def test_a_function_takes_nothing_that_belongs_to_a_database_or_a_shell(foreign):
    with pytest.raises(TypeError, match=next(iter(foreign))):
        gi.spread(gi.read("lesmis"), ["Valjean"], **foreign)


def test_python_compares_no_methods():
    with pytest.raises(gi.InputError, match="not list"):
        gi.select_seeds(gi.read("lesmis"), 1, method=["degree", "auto"])


def test_the_usual_number_of_runs_is_fixed_once_it_is_typed(cli):
    judged = cli("evaluate", "lesmis", "--log", "unread.csv", "--runs", 1000)
    assert "give no model, sweep, runs or baseline" in judged.err
