"""The flags that say how to read a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from graphinf.io.options import FileFormat

_FILE = "A file"
_GUESSED = "A file, where the guess is wrong"


def _flag(metavar: str, help_text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=help_text, rich_help_panel=_GUESSED)


@dataclass(frozen=True)
class FileFlags:
    nodes: Annotated[
        Path | None, Option(metavar="FILE", help="A table of node attributes.", rich_help_panel=_FILE)
    ] = None
    source_column: Annotated[
        str | None, _flag("COLUMN", "Where edges start: a name, or a number from 1.")
    ] = None
    target_column: Annotated[str | None, _flag("COLUMN", "Where edges end.")] = None
    weight_column: Annotated[str | None, _flag("COLUMN", "The column or edge attribute of weights.")] = None
    header: Annotated[
        bool | None,
        Option("--header/--no-header", help="Whether the first row is no edge.", rich_help_panel=_GUESSED),
    ] = None
    separator: Annotated[str | None, _flag("CHARACTER", "Between columns; also `tab` or `space`.")] = None
    decimal: Annotated[str | None, _flag("MARK", "The decimal mark: a point or a comma.")] = None
    encoding: Annotated[str | None, _flag("NAME", "Such as `cp1251` or `shift_jis`.")] = None
    sheet: Annotated[str | None, _flag("NAME", "The sheet of a workbook.")] = None
    member: Annotated[str | None, _flag("NAME", "The file in an archive.")] = None
    file_format: Annotated[
        FileFormat | None,
        _flag("FORMAT", "edgelist, matrix, excel, parquet, pajek, gml, graphml, gexf, mtx or json."),
    ] = None

    def arguments(self) -> dict[str, Any]:
        """Return the flags that were given, as keyword arguments of `read`."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def ids(self, given: list[str] | None, file: Path | None) -> list[str]:
        """Return the ids that a flag names, then those that a file lists."""
        from graphinf.io.reading import read_ids

        return [*(given or ()), *(read_ids(file, self.encoding) if file else ())]
