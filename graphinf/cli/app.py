"""The `graphinf` program: its commands, and how errors become messages and exit codes."""

import gc
import io
import logging
import os
import sys
from typing import Annotated, Any

import typer

from graphinf.cli.failures import INTERRUPTED, asks_for_json, failure_of, is_unexpected
from graphinf.cli.registry import PANELS, PlainGroup, StrictCommand, help_of, with_flag_groups
from graphinf.cli.verbs import every_command
from graphinf.runtime import called_from_shell, version

_STDERR = 2
_SILENCE = logging.NullHandler()


def _show_version(asked: bool) -> None:
    if asked:
        print(f"graphinf {version()}")
        raise typer.Exit


def _root(
    show_version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Influence analytics for Neo4j: who spreads things furthest, and whom to seed."""


def build_app(first_word: str | None = None) -> typer.Typer:
    """If the command line's first word is a command, the others are left out, which starts sooner."""
    commands = every_command()
    wanted = [commands[first_word]] if first_word in commands else commands.values()
    app = typer.Typer(
        name="graphinf",
        cls=PlainGroup,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(help=help_of(_root, "rank lesmis --top 5"))(_root)
    for command in sorted(wanted, key=lambda each: (PANELS.index(each.panel), each.place)):
        shown: dict[str, Any] = {
            "help": help_of(command.function, command.example),
            "short_help": command.question,
        }
        if command.subcommands:
            group = typer.Typer(cls=PlainGroup, **shown)
            for each in command.subcommands:
                own = help_of(each, f"{command.name} {each.__name__}")
                group.command(cls=StrictCommand, help=own, short_help=each.__doc__)(with_flag_groups(each))
            app.add_typer(group, name=command.name, rich_help_panel=command.panel)
        else:
            register = app.command(command.name, cls=StrictCommand, rich_help_panel=command.panel, **shown)
            register(with_flag_groups(command.function))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit 0 is success, 2 bad input or usage, 1 a failure outside, 130 Ctrl-C."""
    # The driver logs failures that we report in our own words.
    logging.getLogger("neo4j").addHandler(_SILENCE)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    words = sys.argv[1:] if arguments is None else arguments
    as_json = asks_for_json(words)
    code: Any
    try:
        with called_from_shell():
            app = build_app(next(iter(words), None))
            code = app(arguments, prog_name="graphinf", standalone_mode=False) or 0
        if code == INTERRUPTED:
            # Typer has turned it into a code.
            raise KeyboardInterrupt
    except BaseException as error:
        if is_unexpected(error) and os.environ.get("GRAPHINF_DEBUG"):
            raise
        if failure := failure_of(error):
            failure.tell(as_json=as_json)
        code = failure.code if failure else getattr(error, "code", 1)
    if arguments is None:
        _prepare_to_exit(code, keeps_last_line=as_json and code != 0)
    raise SystemExit(code)


def _prepare_to_exit(code: object, *, keeps_last_line: bool) -> None:
    if code == INTERRUPTED:
        # All is cleaned up by now. A normal exit would wait for kernels that are still running.
        sys.stderr.flush()
        os._exit(INTERRUPTED)
    if keeps_last_line:
        # A thread or a library may have more to say as it shuts down.
        os.dup2(os.open(os.devnull, os.O_WRONLY), _STDERR)
    # Searching all the libraries' objects for cycles on the way out would take a tenth of a short command.
    gc.freeze()
