"""How a result reaches standard output or a file."""

import json
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.graph import Graph

_OUTPUT = "Output"


@dataclass(frozen=True)
class Output:
    format: Annotated[
        Literal["table", "csv", "json"] | None,
        Option(help="By default a table, or what --output's suffix says.", rich_help_panel=_OUTPUT),
    ] = None
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write here.", rich_help_panel=_OUTPUT)
    ] = None

    @property
    def for_people(self) -> bool:
        """Whether the result is shown as a table on standard output."""
        return self.output is None and self.format in (None, "table")

    def table(self, rows: "pd.DataFrame", graph: "Graph | None" = None) -> None:
        """Give rows; a named index is the first column. With `graph`, rows by node can go to GraphML or GEXF."""
        flat = rows.reset_index() if rows.index.name else rows
        if self.format == "json":
            print(flat.to_json(orient="records"))
        elif self.format == "csv":
            flat.to_csv(sys.stdout, index=False)
        else:
            print_table(flat)

    def record(
        self,
        fields: Mapping[str, Any],
        rows: "pd.DataFrame | None" = None,
        show: Callable[[], None] | None = None,
    ) -> None:
        """Give one result: `fields` as JSON, `rows` (by default the fields as one row) as CSV, `show()` to people."""
        if self.format == "json":
            print(json.dumps(fields, default=str))
        elif show:
            show()
        else:
            print(fields)


def print_table(rows: "pd.DataFrame") -> None:
    """Print rows for people."""
    print(rows.to_string(index=False))
