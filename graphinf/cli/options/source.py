"""The flags that say which network a command works on. They derive from the declarations of the sources."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, TypeVar

from typer import Argument

from graphinf.cli.flags import FlagsOf, Given
from graphinf.cli.options.common import RUNNING, Quiet
from graphinf.db.source import DatabaseSource
from graphinf.graph.rules import GraphRules
from graphinf.io.options import FileOptions, FileSource
from graphinf.property_graph.pattern import Pattern
from graphinf.runtime import InputError, as_flag, running
from graphinf.work import Resources, Work

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.db.access import ConnectionSettings
    from graphinf.db.connection import Connection

RULES = tuple(each.name for each in fields(GraphRules))
PATTERN = tuple(each.name for each in fields(Pattern))
RESOURCES = tuple(each.name for each in fields(Resources))
RULES_PANEL = "How to read the network"
DATABASE_PANEL = "A part of the database, or of a file that Neo4j wrote"
FILE_PANEL = "A file, where the guess is wrong"
FILE_HELP = "A file or folder, - for standard input, or a name from `graphinf datasets`."
_NAME_NODES = ("label", "path", "projection")

Source = TypeVar("Source", bound=Pattern)
RuleFlags: TypeAlias = Annotated[Given, FlagsOf(GraphRules, RULES_PANEL)]
FileFlags: TypeAlias = Annotated[Given, FlagsOf(FileOptions, FILE_PANEL, PATTERN)]
DatabaseFlags: TypeAlias = Annotated[Given, FlagsOf(DatabaseSource, DATABASE_PANEL, RULES)]


JobFile: TypeAlias = Annotated[
    Path | None, Argument(metavar="JOB.toml", help="A job file, in place of the flags that name the network.")
]


def source_flags_without(*kept_out: str) -> FlagsOf:
    return FlagsOf(DatabaseSource, DATABASE_PANEL, (*RULES, *kept_out))


def source_flags_only(*kept: str) -> FlagsOf:
    return FlagsOf(DatabaseSource, DATABASE_PANEL, only=kept)


def names_nodes(given: Given) -> bool:
    return not given.keys().isdisjoint(_NAME_NODES)


def database_source(given: Given, defined: DatabaseSource | None = None) -> DatabaseSource:
    """Read the flags. They override the fields of a source that a job file has `defined`."""
    parsed = _parse_pairs(given)
    if defined and "parameters" in given:
        parsed["parameters"] = dict(defined.parameters or {}) | parsed["parameters"]
    return _with_key(replace(defined, **parsed) if defined else DatabaseSource(**parsed), given)


def file_source(file: str, given: Given) -> FileSource:
    return _with_key(FileSource(file, **_parse_pairs(given)), given)


def _parse_pairs(given: Given) -> Given:
    forms = {"parameters": "NAME=VALUE", "type_weights": "TYPE=FACTOR"}
    return {
        name: _by_name(as_flag(name), forms[name], value, _json_or_text) if name in forms else value
        for name, value in given.items()
        if name != "key"
    }


def _with_key(source: Source, given: Given) -> Source:
    keys = list(dict.fromkeys(given.get("key", ())))
    return replace(source, key=_key(keys, source)) if keys else source


def _key(keys: list[str], source: Pattern) -> str | dict[str, str]:
    """A property's name may hold `=` too, so with one label, only that label makes a pair of it."""
    labels = source.known_labels
    pairs = [key for key in keys if "=" in key and (len(labels) != 1 or key.startswith(f"{labels[0]}="))]
    plain = [key for key in keys if key not in pairs]
    if len(plain) > 1:
        raise InputError("--key is given twice. For a key of each label's own, say --key LABEL=PROPERTY.")
    if not pairs:
        return plain[0]
    return dict.fromkeys(labels if plain else (), "".join(plain)) | _by_name(
        "--key", "LABEL=PROPERTY", pairs, str
    )


def _by_name(flag: str, form: str, pairs: Iterable[str], parse: Callable[[str], Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for pair in pairs:
        # A number holds no `=`, and a type's name may.
        name, equals, text = pair.rpartition("=") if form.endswith("FACTOR") else pair.partition("=")
        if not equals:
            raise InputError(f"{flag} takes {form}, not {pair!r}.")
        if repr(found.setdefault(name, value := parse(text))) != repr(value):
            hint = "; a list is written [1, 2]" if flag == "--param" else ""
            raise InputError(f"{flag} {name} is given twice. Give it once{hint}.")
    return found


def _json_or_text(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def _locate(job: Path | None, given: Given) -> "tuple[DatabaseSource, ConnectionSettings | None]":
    if job is None:
        return database_source(given), None
    from graphinf.enrichment.job_file import read_job_file

    _, defined, access = read_job_file(job.expanduser())
    return database_source(given, defined), access


@dataclass(frozen=True, kw_only=True)
class StoredFlags:
    """A part of the database, for a command that reads what is stored there."""

    file: JobFile = None
    database: DatabaseFlags
    rules: RuleFlags

    @contextmanager
    def opened(self) -> "Iterator[tuple[Connection, DatabaseSource]]":
        from graphinf.db.access import open_with

        source, access = _locate(self.file, self.database | self.rules)
        with closing(open_with(access)) as connection:
            yield connection, source


@dataclass(frozen=True, kw_only=True)
class LabelFlags:
    """Whole labels. No filter is offered, since none would count."""

    file: JobFile = None
    database: Annotated[Given, source_flags_only(*_NAME_NODES)]

    @contextmanager
    def opened(self, *, required: bool) -> "Iterator[tuple[Connection, tuple[str, ...]]]":
        from graphinf.db.access import open_with
        from graphinf.db.read.defaults import labels_of

        named = required or self.file or self.database
        source, access = _locate(self.file, self.database) if named else (None, None)
        with closing(open_with(access)) as connection:
            yield connection, labels_of(connection, source) if source else ()


@dataclass(frozen=True, kw_only=True)
class SetupFlags:
    """A file, a recipe or a part of the database, and what computes on it."""

    file: Annotated[
        str | None,
        Argument(metavar="SOURCE", help=f"{FILE_HELP} For Neo4j, give --label or a job file (.toml)."),
    ] = None
    database: DatabaseFlags
    rules: RuleFlags
    layout: FileFlags
    work: Annotated[Given, FlagsOf(Work, RUNNING)]
    quiet: Quiet

    @contextmanager
    def applied(self) -> Iterator[None]:
        """The whole command keeps to these resources, its tables and figures too."""
        with running(self.work.get("workers"), self.work.get("scheduler")):
            yield

    def setup(self) -> "Setup":
        from graphinf.analysis import Setup

        computing = {name: value for name, value in self.work.items() if name not in RESOURCES}
        if self.file is not None and not self.file.lower().endswith(".toml"):
            return Setup(self._file_source(self.file), **computing)
        source, access = self._database_source()
        return Setup(source, access=access, **computing)

    def ids(self, given: list[str] | None, file: Path | None) -> list[str]:
        """Return the ids that a flag names, then those that a file lists."""
        from graphinf.io.reading import read_ids

        return [*(given or ()), *(read_ids(file, self.layout.get("encoding")) if file else ())]

    def _file_source(self, file: str) -> FileSource:
        if flags := [as_flag(name) for name, value in self.database.items() if value and name not in PATTERN]:
            raise InputError(
                f"{', '.join(flags)} needs Neo4j. Load the file, and then name its part of the database."
            )
        return file_source(file, self.database | self.rules | self.layout)

    def _database_source(self) -> "tuple[DatabaseSource, ConnectionSettings | None]":
        if self.file is None and not names_nodes(self.database):
            raise InputError(
                "Name a network: a file, a name from `graphinf datasets`, or --label LABEL. "
                "`graphinf networks` lists those in the database."
            )
        # --encoding also serves lists of ids.
        if for_a_file := [name for name in self.layout if name != "encoding"]:
            raise InputError(f"The option {as_flag(for_a_file[0])} is for a file, not for --label.")
        return _locate(None if self.file is None else Path(self.file), self.database | self.rules)
