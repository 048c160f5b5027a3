"""The flags that say which network a command works on. They derive from the declarations of the sources."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Argument

from graphinf.cli.options.common import ENGINE, Running
from graphinf.cli.registry import FlagsOf, Given
from graphinf.db.source import DatabaseSource, EngineName
from graphinf.graph.rules import GraphRules
from graphinf.io.options import FileOptions, FileSource
from graphinf.runtime import InputError, as_flag

if TYPE_CHECKING:
    from graphinf.analysis import Setup

RULES = tuple(each.name for each in fields(GraphRules))
RULES_PANEL = "How to read the network"
DATABASE_PANEL = "A part of the database"
FILE_HELP = "A file, - for standard input, or a name from `graphinf datasets`."

RuleFlags: TypeAlias = Annotated[Given, FlagsOf(GraphRules, RULES_PANEL)]
FileFlags: TypeAlias = Annotated[Given, FlagsOf(FileOptions, "A file, where the guess is wrong", RULES)]
DatabaseFlags: TypeAlias = Annotated[Given, FlagsOf(DatabaseSource, DATABASE_PANEL, RULES)]


def database_source(given: Given) -> DatabaseSource:
    parameters: dict[str, Any] = {}
    for name, value in map(_parse_parameter, given.get("parameters", ())):
        if repr(parameters.setdefault(name, value)) != repr(value):
            raise InputError(f"--param {name} is given twice. Give it once; a list is written [1, 2].")
    parsed: Given = {"parameters": parameters}
    return DatabaseSource(**given | parsed)


def _parse_parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--param takes NAME=VALUE, not {text!r}.")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value


@dataclass(frozen=True, kw_only=True)
class SetupFlags:
    """A file, a recipe or a part of the database, and what computes on it."""

    file: Annotated[str | None, Argument(metavar="SOURCE", help=FILE_HELP)] = None
    database: DatabaseFlags
    rules: RuleFlags
    layout: FileFlags
    engine: Annotated[EngineName, ENGINE] = "auto"
    run: Running

    def setup(self) -> "Setup":
        from graphinf.analysis import Setup

        source = self._database_source() if self.file is None else self._file_source(self.file)
        return Setup(source, engine=self.engine, random_seed=self.run.random_seed)

    def ids(self, given: list[str] | None, file: Path | None) -> list[str]:
        """Return the ids that a flag names, then those that a file lists."""
        from graphinf.io.reading import read_ids

        return [*(given or ()), *(read_ids(file, self.layout.get("encoding")) if file else ())]

    def _file_source(self, file: str) -> FileSource:
        if any(value for name, value in self.database.items() if name != "weight"):
            raise InputError(
                "Name a file or a part of the database (--label, --type, --key, --query), not both."
            )
        if "weight" in self.database and "weight_column" in self.layout:
            raise InputError("For a file, --weight is --weight-column. Give one of them.")
        weights: Given = {"weight_column": self.database.get("weight")}
        return FileSource(file, **self.rules | weights | self.layout)

    def _database_source(self) -> DatabaseSource:
        if "label" not in self.database:
            raise InputError("Name a network: a file, a name from `graphinf datasets`, or --label LABEL.")
        # --encoding also serves lists of ids.
        if for_a_file := [name for name in self.layout if name != "encoding"]:
            raise InputError(f"The option {as_flag(for_a_file[0])} is for a file, not for --label.")
        return database_source(self.database | self.rules)
