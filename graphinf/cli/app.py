"""The `graphinf` program: its commands, and how errors become messages and exit codes."""

import gc
import io
import logging
import os
import sys
from typing import Annotated, Any, NoReturn

import typer

from graphinf.cli.registry import PANELS, PlainGroup, StrictCommand, help_of, with_flag_groups
from graphinf.cli.verbs import every_command
from graphinf.runtime import GraphinfError, InputError, called_from_shell, printable, version

_INTERRUPTED = 130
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
    """Influence analytics for Neo4j: who spreads things furthest, and whom to seed.

    Try `graphinf rank lesmis`. `graphinf COMMAND --help` opens with an example.
    """


def build_app(first_word: str | None = None) -> typer.Typer:
    """If the command line's first word is a command, the others are left out, which starts sooner."""
    commands = every_command()
    wanted = [commands[first_word]] if first_word in commands else commands.values()
    app = typer.Typer(
        name="graphinf",
        cls=PlainGroup,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for command in sorted(wanted, key=lambda each: (PANELS.index(each.panel), each.place)):
        shown: dict[str, Any] = {
            "help": help_of(command.function, command.example),
            "short_help": command.question,
        }
        if command.subcommands:
            group = typer.Typer(cls=PlainGroup, no_args_is_help=True, **shown)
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
    try:
        with called_from_shell():
            words = sys.argv[1:] if arguments is None else arguments
            build_app(next(iter(words), None))(arguments, prog_name="graphinf")
    except SystemExit as stopped:
        if stopped.code == _INTERRUPTED and arguments is None:
            # All is cleaned up by now. A normal exit would wait for kernels that are still running.
            sys.stderr.flush()
            os._exit(_INTERRUPTED)
        if arguments is None:
            # Searching all the libraries' objects for cycles on the way out would take a tenth of a short command.
            gc.freeze()
        raise
    except GraphinfError as error:
        _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except MemoryError:
        _fail("Out of memory. Try a smaller selection, fewer --workers, or a larger machine.", 1)
    except OSError as error:
        _fail(str(error), 1)
    except Exception as error:
        if os.environ.get("GRAPHINF_DEBUG"):
            raise
        _fail(f"Unexpected {type(error).__name__}: {error}. GRAPHINF_DEBUG=1 shows where it arose.", 1)


def _fail(message: str, code: int) -> NoReturn:
    print(*map(printable, f"error: {message}".split("\n")), sep="\n", file=sys.stderr)
    raise SystemExit(code)
