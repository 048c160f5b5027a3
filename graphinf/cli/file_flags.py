"""The flags that say how to read a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

_FILE = "A file"


@dataclass(frozen=True)
class FileFlags:
    nodes: Annotated[
        Path | None, Option(metavar="FILE", help="A table of node attributes.", rich_help_panel=_FILE)
    ] = None

    def arguments(self) -> dict[str, Any]:
        """Return the flags that were given, as keyword arguments of `read`."""
        return {name: value for name, value in vars(self).items() if value is not None}
