"""Messages in the caller's terms: a flag for a shell user, an argument for a Python caller."""

import shlex
from collections.abc import Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar

from graphinf.runtime.context import holding

_in_shell = ContextVar("graphinf.in_shell", default=False)

# The flags that are not their argument's name with dashes.
_FLAGS = {
    "k": "-k",
    "measures": "-m",
    "types": "--type",
    "sources": "--from",
    "parameters": "--param",
    "type_weights": "--type-weight",
}
_FLAGS |= {"directed=False": "--undirected", "mode=append": "--append", "mode=replace": "--replace"}


class SpecParameter(str):
    """The name of a spec's parameter, which is spelt alike in the shell and in Python."""


def called_from_shell() -> AbstractContextManager[None]:
    return holding(_in_shell, True)


def in_caller_terms(shell: str, python: str) -> str:
    return shell if _in_shell.get() else python


def as_flag(name: str, value: str | int | None = None) -> str:
    flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
    if not isinstance(value, bool | None):
        flag += f" {shlex.quote(str(value))}"
    elif value is False:
        flag = flag.replace("--", "--no-")
    return _FLAGS.get(f"{name}={value}", flag)


def option_name(name: str) -> str:
    """Name an option as the subject of a sentence: `--random-seed`, or `random_seed`."""
    return name if isinstance(name, SpecParameter) else in_caller_terms(as_flag(name), name)


def option(name: str, value: str | int | None = None) -> str:
    """Spell an option as the caller would type it: `--flow against`, or `flow="against"`."""
    if isinstance(name, SpecParameter):
        return f"{name}={value or ''}"
    literal = "" if value is None else f'"{value}"' if isinstance(value, str) else value
    return in_caller_terms(as_flag(name, value), f"{name}={literal}")


def first_few(items: Sequence[str], most: int) -> str:
    return ", ".join(items[:most]) + (", …" if items[most:] else "")


def in_series(items: Sequence[str], last: str = "and") -> str:
    """Return "a, b and c"."""
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
