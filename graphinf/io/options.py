"""A file as a source: the one declaration of what `read` and the command line take."""

import os
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias

from graphinf.graph.table_types import ArrowTable, PerNode
from graphinf.property_graph.pattern import Pattern, as_names
from graphinf.runtime import Flag, InputError, option, option_name

if TYPE_CHECKING:
    import pandas as pd

PathOrFile: TypeAlias = str | os.PathLike[str] | IO[Any]

NO_LISTS = "none"

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
# Each format's module has its name. Listing them imports none, so --help stays quick.
_FORMATS = ", ".join(each.name for each in pkgutil.iter_modules([str(Path(__file__).with_name("formats"))]))


@dataclass(frozen=True, kw_only=True)
class FileOptions(Pattern):
    """What the user said about a file. Most of it is needed only where a guess would be wrong.

    A database's words serve too: `types` and `relation` end up in `types`, and `weight` in `weight_column`.
    """

    whole: ClassVar[bool] = False
    """Whether the file is read to be restored, so that each value must stay as Neo4j would store it."""

    nodes: Annotated[
        "PathOrFile | pd.DataFrame | PerNode | Sequence[PathOrFile | pd.DataFrame | PerNode] | None",
        Flag(
            "A file or table of node attributes.",
            "FILE",
            list[Path],
            in_python="Or a list of them.",
            common=True,
        ),
    ] = None
    source_column: Annotated[
        str | int | None, Flag("The column where edges start: a name, or a number from 1.", "COLUMN")
    ] = None
    target_column: Annotated[str | int | None, Flag("The column where they end.", "COLUMN")] = None
    weight_column: Annotated[
        str | int | None,
        Flag("The column or edge attribute of weights.", "COLUMN", in_python="`weight` means the same."),
    ] = None
    relation: Annotated[
        str | Sequence[str] | None,
        Flag("The relations to keep, of several.", "NAME", list[str], in_python="`types` means the same."),
    ] = None
    relation_column: Annotated[
        str | int | None, Flag("The column or edge attribute that names relations.", "COLUMN")
    ] = None
    network: Annotated[
        str | int | None, Flag("The network, of several: a name, or a number from 1.", "NAME")
    ] = None
    two_mode: Annotated[bool | None, Flag("Whether the two ends are different kinds of node.")] = None
    list_separator: Annotated[
        str | None, Flag(f"Between the nodes that one cell lists; or `{NO_LISTS}`.", "CHARACTER")
    ] = None
    drop_missing: Annotated[
        bool, Flag("Leave out rows with an end or a time that is empty, or like `NA` or `NULL`.")
    ] = False
    trust_ids: Annotated[bool, Flag("Take ids as they are written, even if they look like slips.")] = False
    header: Annotated[bool | None, Flag("Whether the first row is no edge.")] = None
    separator: Annotated[
        str | None, Flag("The character between columns; also `tab` or `space`.", "CHARACTER")
    ] = None
    array_delimiter: Annotated[
        str | None,
        Flag("Between a cell's labels or items, in neo4j-admin's files. By default `;`.", "CHARACTER"),
    ] = None
    decimal: Annotated[str | None, Flag("The decimal mark: a point or a comma.", "MARK")] = None
    encoding: Annotated[str | None, Flag("The code page, such as `cp1251` or `shift_jis`.", "NAME")] = None
    sheet: Annotated[str | int | None, Flag("A workbook's sheet: a name, or a number from 1.", "NAME")] = None
    member: Annotated[str | None, Flag("The file in an archive or folder.", "NAME")] = None
    file_format: Annotated[str | None, Flag(f"The format, one of {_FORMATS}.", "FORMAT")] = None

    @property
    def named_columns(self) -> tuple[str | int | None, ...]:
        return (
            self.source_column,
            self.target_column,
            self.weight_column,
            self.relation_column,
            self.edge_time,
            self.edge_end,
        )

    @property
    def _has_places(self) -> bool:
        return self.path is not None or bool(self.two_mode)

    @property
    def stated_weight(self) -> str | None:
        return None if self.weight_column is None else str(self.weight_column)

    @property
    def names_ends(self) -> bool:
        return self.source_column is not None or self.target_column is not None

    @property
    def describes_table(self) -> bool:
        by_number = any(str(each).isdecimal() for each in (self.weight_column, self.edge_time, self.edge_end))
        return bool(
            self.names_ends or by_number or self.two_mode or self.list_separator or self.header is False
        )

    def __post_init__(self) -> None:
        relations = str(self.relation) if isinstance(self.relation, int) else self.relation
        self._set(types=as_names(self.types) + as_names(relations), relation=None)
        super().__post_init__()
        if self.weight is not None:
            if self.weight_column is not None:
                raise InputError(
                    f"For a file, {option_name('weight')} is {option_name('weight_column')}. Give one of them."
                )
            self._set(weight_column=self.weight, weight=None)
        if self.has_visits:
            self._check_unweighed("weight_column")
        if self.list_separator is not None:
            if not isinstance(self.list_separator, str) or not self.list_separator:
                raise InputError(
                    f"{option_name('list_separator')} takes text, such as a semicolon, or {NO_LISTS}."
                )
            self._set(list_separator=_SEPARATORS.get(self.list_separator.lower(), self.list_separator))
        if (delimiter := self.array_delimiter) is not None:
            if len(delimiter := _SEPARATORS.get(str(delimiter).lower(), str(delimiter))) != 1:
                raise InputError(f"{option_name('array_delimiter')} takes one character, not {delimiter!r}.")
            self._set(array_delimiter=delimiter)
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
            self._set(separator=separator)


@dataclass(frozen=True)
class _Origin:
    source: PathOrFile | ArrowTable


@dataclass(frozen=True)
class FileSource(FileOptions, _Origin):
    """The last base gives the first field."""


class WholeFile(FileSource):
    """One of Neo4j's files, to be restored."""

    whole = True
