"""The flags that say which network a command works on: a file, a recipe, or a part of the database."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from graphinf.cli.options.file_flags import FileFlags
from graphinf.runtime.errors import InputError

if TYPE_CHECKING:
    from graphinf.analysis import Analysis
    from graphinf.db.source import DatabaseSource

_READING = "How to read the network"
_DATABASE = "A part of the database"


@dataclass(frozen=True)
class Reading:
    """What any source takes."""

    directed: Annotated[
        bool | None,
        Option(
            "--directed/--undirected",
            help="By default, as declared; else directed, unless every arc has an equal mirror.",
            rich_help_panel=_READING,
        ),
    ] = None
    flow: Annotated[
        Literal["along", "against"] | None,
        Option(help="along: u→v means u influences v. against: u follows v.", rich_help_panel=_READING),
    ] = None
    unweighted: Annotated[bool, Option("--unweighted", help="Ignore weights.", rich_help_panel=_READING)] = (
        False
    )
    repeats: Annotated[
        Literal["collapse", "sum"] | None,
        Option(help="Repeats of an unweighted edge are one edge, or its weight.", rich_help_panel=_READING),
    ] = None
    largest_component: Annotated[
        bool, Option("--largest-component", help="Keep only the largest component.", rich_help_panel=_READING)
    ] = False


@dataclass(frozen=True)
class Part:
    """A part of the database."""

    label: Annotated[
        str | None, Option("--label", metavar="LABEL", help="The nodes' label.", rich_help_panel=_DATABASE)
    ] = None
    types: Annotated[
        list[str] | None,
        Option("--type", metavar="TYPE", help="A relationship type. Repeatable.", rich_help_panel=_DATABASE),
    ] = None
    key: Annotated[
        str | None,
        Option(
            "--key", metavar="PROPERTY", help="The property that names a node.", rich_help_panel=_DATABASE
        ),
    ] = None
    weight: Annotated[
        str | None,
        Option(
            "--weight", metavar="PROPERTY", help="The property that holds weights.", rich_help_panel=_DATABASE
        ),
    ] = None
    query: Annotated[
        str | None,
        Option(
            "--query",
            metavar="CYPHER",
            help="In place of --type: a read-only query that returns source, target and perhaps weight.",
            rich_help_panel=_DATABASE,
        ),
    ] = None
    parameters: Annotated[
        list[str] | None,
        Option(
            "--param",
            metavar="NAME=JSON",
            help="A parameter of --query; what is not JSON is text. Repeatable.",
            rich_help_panel=_DATABASE,
        ),
    ] = None

    def selection(self, reading: Reading) -> "DatabaseSource":
        from graphinf.db.source import DatabaseSource

        if self.label is None:
            raise InputError("Name the nodes with --label LABEL.")
        return DatabaseSource(
            self.label,
            tuple(self.types or ()),
            key=self.key,
            weight=self.weight,
            query=self.query,
            parameters=dict(map(_parameter, self.parameters or ())),
            **vars(reading),
        )


def _parameter(text: str) -> tuple[str, Any]:
    import json

    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--param takes NAME=VALUE, not {text!r}.")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value


@dataclass(frozen=True, kw_only=True)
class Source:
    file: Annotated[
        str | None,
        Argument(metavar="SOURCE", help="A file, - for standard input, or a name from `graphinf datasets`."),
    ] = None
    part: Part
    reading: Reading
    file_flags: FileFlags

    @property
    def name(self) -> str:
        return self.file or self.part.label or ""

    @contextmanager
    def opened(
        self, attributes: Sequence[str] = (), engine: str = "auto", for_writing: bool = False
    ) -> Iterator["Analysis"]:
        """Read the network. `attributes` are the node properties to fetch from a database."""
        from graphinf.analysis import Analysis

        if self.file is not None:
            self._check_file_source(engine)
            from graphinf.io.reading import read

            options: dict[str, Any] = {"weight_column": self.part.weight} | self.file_flags.arguments()
            yield Analysis(read(self.file, **vars(self.reading), **options))
            return
        if self.part.label is None:
            raise InputError("Name a network: a file, a name from `graphinf datasets`, or --label LABEL.")
        # --encoding also serves lists of ids.
        if given := [name for name in self.file_flags.arguments() if name != "encoding"]:
            raise InputError(f"The option {given[0]} is for a file, not for --label.")
        from graphinf.api.database import connect

        selection = self.part.selection(self.reading)
        with (
            connect() as database,
            database._network(selection)._opened(attributes, engine, for_writing) as analysis,
        ):
            yield analysis

    def check_write(self, name: str | None, overwrite: bool, for_a_file: str) -> None:
        """Check --write and --overwrite. `for_a_file` are the flags that give the same result as a file."""
        if overwrite and name is None:
            raise InputError("--overwrite goes with --write PROPERTY.")
        if name is not None and self.file is not None:
            raise InputError(f"--write stores in Neo4j, so it needs --label. For a file, say {for_a_file}.")

    def _check_file_source(self, engine: str) -> None:
        if any(value for name, value in vars(self.part).items() if name != "weight"):
            raise InputError(
                "Name a file or a part of the database (--label, --type, --key, --query), not both."
            )
        if self.part.weight and self.file_flags.weight_column:
            raise InputError("For a file, --weight is --weight-column. Give one of them.")
        if engine not in ("auto", "local"):
            raise InputError(f"The {engine} engine runs inside Neo4j. Load the file first, then use --label.")
