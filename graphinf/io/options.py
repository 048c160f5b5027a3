"""What the user said about a file, where a guess would be wrong."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from graphinf.runtime.errors import InputError, suggest

FileFormat: TypeAlias = Literal[
    "edgelist", "matrix", "excel", "parquet", "pajek", "gml", "graphml", "gexf", "mtx", "json"
]

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class FileOptions:
    file_format: FileFormat | None = None
    source_column: str | int | None = None
    target_column: str | int | None = None
    weight: str | int | None = None
    unweighted: bool = False
    header: bool | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    member: str | None = None

    def __post_init__(self) -> None:
        if self.file_format not in (None, *get_args(FileFormat)):
            hint = suggest(self.file_format, get_args(FileFormat))
            raise InputError(f"There is no file format {self.file_format!r}.{hint}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes . or , and not {self.decimal!r}.")
        if self.unweighted and self.weight is not None:
            raise InputError("Name a weight or say --unweighted, not both.")
        if self.separator is not None:
            separator = _SEPARATORS.get(self.separator.lower(), self.separator)
            if len(separator.encode()) != 1 or separator in '"\r\n\0':
                raise InputError(f"--separator takes one character, tab or space, not {self.separator!r}.")
            object.__setattr__(self, "separator", separator)
