"""A command's help. `--help` explains every flag, and `-h` as many as fit on one screen."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from graphinf.cli.flags import spellings
from graphinf.cli.options.common import RUNNING
from graphinf.cli.options.source import DATABASE_PANEL, FILE_PANEL, RULES_PANEL
from graphinf.cli.render.output import OUTPUT, in_bold
from graphinf.db.source import DatabaseSource
from graphinf.io.options import FileOptions
from graphinf.runtime.declarations import options_of

_MOST_LINES = 50
_WIDTH = 79
_MARGIN = 24
_OWN = "Options"
_COMMON = "The network"

_OF_SOURCES = (*options_of(DatabaseSource), *options_of(FileOptions))
_COMMON_FLAGS = {spellings(each)[0].partition("/")[0] for each in _OF_SOURCES if each.flag.common}
_SOURCE_PANELS = {DATABASE_PANEL, RULES_PANEL, FILE_PANEL, *(each.flag.panel for each in _OF_SOURCES)}


class _Entry(NamedTuple):
    """A flag, an argument or a subcommand. Without a `meaning`, it is only named."""

    panel: str
    name: str
    typed: str
    meaning: str | None


def help_text(command: Any, context: Any, *, in_full: bool) -> str:
    opening, flags = _opening(command, context), _flags(command, context)
    if hasattr(command, "commands"):
        closing = f"`{context.command_path} COMMAND -h` has an example and the main flags; `--help` has all."
        return _laid_out(opening, [*_subcommands(command), *flags], closing)
    own = [each for each in flags if each.panel not in (*_SOURCE_PANELS, OUTPUT, RUNNING)]
    source = [each for each in flags if each.panel in _SOURCE_PANELS]
    output, running = ([each for each in flags if each.panel == panel] for panel in (OUTPUT, RUNNING))
    closing = "That is every flag. `--help` always has them all, and `-h` the main ones."
    text = _laid_out(opening, [*own, *source, *output, *running], closing)
    if not in_full:
        closing = f"`{context.command_path} --help` explains all {len(flags)} flags."
        for entries in _ever_briefer(own, source, output):
            if text.count("\n") < _MOST_LINES:
                break
            text = _laid_out(opening, entries, closing)
    return text


def _ever_briefer(own: list[_Entry], source: list[_Entry], output: list[_Entry]) -> Iterator[list[_Entry]]:
    """A command declares its main flags first, so those are the last to be merely named."""
    common = [each._replace(panel=_COMMON) for each in source if each.name in _COMMON_FLAGS]
    yield [*own, *common, *output]
    output = [each._replace(name=re.sub(r", \S+", "", each.typed), meaning=None) for each in output]
    for count in range(len(own), -1, -1):
        yield [*own[:count], *(each._replace(meaning=None) for each in own[count:]), *common, *output]


def _opening(command: Any, context: Any) -> list[str]:
    pieces = (each.strip("{}") for each in command.collect_usage_pieces(context))
    usage = " ".join(["Usage:", context.command_path, *pieces])
    example, *summary = command.help.split("\n\n")
    blocks = [f"{usage}\n{example}", *(_wrapped(each) for each in summary)]
    arguments = (each for each in command.params if each.param_type_name == "argument")
    return [*blocks, *(_explained(each.metavar, each.help) for each in arguments)]


def _subcommands(group: Any) -> Iterator[_Entry]:
    for name, each in group.commands.items():
        panel = each.rich_help_panel if isinstance(each.rich_help_panel, str) else "Commands"
        yield _Entry(panel, name, name, each.short_help)


def _flags(command: Any, context: Any) -> list[_Entry]:
    entries = []
    for each in command.params:
        if each.param_type_name == "option":
            # Typer brackets a list of choices, which a user might type too.
            typed = re.sub("[<>]", "", each.get_help_record(context)[0])
            entries.append(_Entry(each.rich_help_panel or _OWN, each.opts[0], typed, _meaning(each)))
    return entries


def _meaning(flag: Any) -> str:
    if flag.required:
        return f"{flag.help} Required."
    if flag.is_flag or flag.default in (None, ()):
        return str(flag.help)
    return f"{flag.help} Default: {flag.default}."


def _laid_out(opening: Sequence[str], entries: Sequence[_Entry], closing: str) -> str:
    blocks = []
    for panel in dict.fromkeys(each.panel for each in entries):
        members, title = [each for each in entries if each.panel == panel], f"{panel}:"
        margin = _MARGIN if members[0].name.startswith("-") else max(len(each.name) for each in entries) + 4
        lines = [_explained(each.typed, each.meaning, margin) for each in members if each.meaning]
        named = ", ".join(each.name for each in members if not each.meaning)
        if lines and named:
            lines.append(_wrapped(named, "  Also ", "  "))
        block = "\n".join([title, *lines]) if lines else _wrapped(named, f"{title} ", "  ")
        blocks.append(block.replace(title, in_bold(title), 1))
    return "\n\n".join([*opening, *blocks, _wrapped(closing)])


def _explained(typed: str, meaning: str, margin: int = _MARGIN) -> str:
    lead, indent = f"  {typed}  ".ljust(margin), " " * margin
    if len(lead) > _WIDTH // 2:
        return f"{lead.rstrip()}\n{_wrapped(meaning, indent, indent)}"
    return _wrapped(meaning, lead, indent)


def _wrapped(text: str, first: str = "", others: str = "") -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=others,
        break_on_hyphens=False,
        break_long_words=False,
    )
