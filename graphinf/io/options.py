"""A file as a source: the one declaration of what `read` and the command line take."""

import os
import pkgutil
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any, TypeAlias

from graphinf.graph.rules import GraphRules
from graphinf.runtime import Flag, InputError, option, option_name

if TYPE_CHECKING:
    import pandas as pd

PathOrFile: TypeAlias = str | os.PathLike[str] | IO[Any]

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
# Each format's module has its name. Listing them imports none, so --help stays quick.
_FORMATS = ", ".join(each.name for each in pkgutil.iter_modules([str(Path(__file__).with_name("formats"))]))


@dataclass(frozen=True, kw_only=True)
class FileOptions(GraphRules):
    """What the user said about a file. Most of it is needed only where a guess would be wrong."""

    nodes: Annotated[
        "PathOrFile | pd.DataFrame | None", Flag("A table of node attributes.", "FILE", Path)
    ] = None
    source_column: Annotated[
        str | int | None, Flag("Where edges start: a name, or a number from 1.", "COLUMN")
    ] = None
    target_column: Annotated[str | int | None, Flag("Where edges end.", "COLUMN")] = None
    weight_column: Annotated[str | int | None, Flag("The column or edge attribute of weights.", "COLUMN")] = (
        None
    )
    header: Annotated[bool | None, Flag("Whether the first row is no edge.")] = None
    separator: Annotated[str | None, Flag("Between columns; also `tab` or `space`.", "CHARACTER")] = None
    decimal: Annotated[str | None, Flag("The decimal mark: a point or a comma.", "MARK")] = None
    encoding: Annotated[str | None, Flag("Such as `cp1251` or `shift_jis`.", "NAME")] = None
    sheet: Annotated[str | int | None, Flag("The sheet of a workbook.", "NAME")] = None
    member: Annotated[str | None, Flag("The file in an archive.", "NAME")] = None
    file_format: Annotated[str | None, Flag(f"One of {_FORMATS}.", "FORMAT")] = None

    @property
    def named_columns(self) -> tuple[str | int | None, ...]:
        return self.source_column, self.target_column, self.weight_column

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{option_name('decimal')} takes . or , and not {self.decimal!r}.")
        if self.unweighted and self.weight_column is not None:
            raise InputError(f"Name a weight or say {option('unweighted', True)}, not both.")
        if self.separator is not None:
            separator = _SEPARATORS.get(self.separator.lower(), self.separator)
            if len(separator.encode()) != 1 or separator in '"\r\n\0':
                raise InputError(
                    f"{option_name('separator')} takes one character, tab or space, not {self.separator!r}."
                )
            object.__setattr__(self, "separator", separator)


@dataclass(frozen=True)
class FileSource(FileOptions):
    source: PathOrFile
