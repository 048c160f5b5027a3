"""How a result reaches standard output or a file."""

import io
import os
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from typer import Option

from graphinf.io.export.destination import NETWORK_KINDS, TABLE_KINDS, atomic_write, check_writable, kind_of
from graphinf.presentation import Presentation
from graphinf.rendering.text import Passage, Prose, pairs_text, table_text
from graphinf.runtime import InputError, note, printable

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.graph.captions import Captions
    from graphinf.graph.core import Graph

OUTPUT = "Output"
_WIDEST_PARAGRAPH = 100
_file_option = partial(Option, "--output", "-o", metavar="FILE", rich_help_panel=OUTPUT)
_WRITE_A_TABLE = "Write a .csv, .tsv, .json, .parquet, .xlsx or .txt file"


@dataclass(frozen=True)
class Output:
    format: Annotated[
        Literal["table", "csv", "json"] | None,
        Option(help="By default a table, or what --output's suffix says.", rich_help_panel=OUTPUT),
    ] = None
    output: Annotated[Path | None, _file_option(help=f"{_WRITE_A_TABLE}.")] = None

    _kinds: ClassVar[tuple[str, ...]] = (*TABLE_KINDS, "txt")

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Refuse a file that cannot be written before the work starts."""
        if self.output is not None:
            check_writable(self.output)
            self._kind()
        yield
        with _reader_may_leave():
            sys.stdout.flush()

    @property
    def for_people(self) -> bool:
        """Whether the result is shown as a table on standard output."""
        return self.output is None and self.format in (None, "table")

    @property
    def holds_network(self) -> bool:
        return self._kind() in NETWORK_KINDS

    def table(
        self, rows: "pd.DataFrame", graph: "Graph | None" = None, captions: "Captions | None" = None
    ) -> None:
        """Give rows; a named index is the first column. With `graph`, rows by node can go to GraphML or GEXF."""
        from graphinf.io.export import tables

        if captions:
            rows = captions.beside(rows, for_people=self._kind() == "txt")
        if self._kind() == "txt":
            self._show(lambda: print_table(rows))
        elif self.output is not None:
            tables.write_as(self._kind(), rows, self.output, graph)
            note(f"Wrote {self.output}.")
        elif self._kind() == "json":
            self._write(tables.json_text(rows))
        else:
            self._write(tables.csv_text(rows))

    def record(
        self, fields: Any, rows: "pd.DataFrame | None" = None, show: Callable[[], None] | None = None
    ) -> None:
        """Give one result: `fields` as JSON, `rows` (by default the fields as one row) as CSV, `show()` to people."""
        if self._kind() == "txt":
            self._show(show or (lambda: print_fields(fields)))
            return
        from graphinf.io.export import tables

        if self._kind() == "json":
            self._write(tables.json_text(fields))
        else:
            self.table(tables.one_row(fields) if rows is None else rows)

    def give(
        self, shown: Presentation, passages: Iterable[Passage] | None = None, graph: "Graph | None" = None
    ) -> None:
        """Give a result. People get the `passages`: by default its sentences and tables, or else its record."""
        if self._kind() not in ("txt", "json") and shown.record.get("guarantee"):
            # A table has no place for the guarantee.
            note(shown.sentences[0])
        if self.holds_network:
            from graphinf.io.export.tables import rows_by_node

            self.table(rows_by_node(shown), graph, shown.captions)
            return
        if shown.rows is not None and not shown.record:
            self.table(shown.rows, captions=shown.captions)
            return
        if passages is None:
            usual: list[Passage] = [Prose([shown.paragraph])] if shown.sentences else []
            passages = [*usual, *shown.tables.values()] or [shown.record]
        self.record(shown.record, shown.rows, partial(print_passages, passages))

    def _kind(self) -> str:
        asked = "txt" if self.format == "table" else self.format
        if self.output is None:
            return asked or "txt"
        suffix = self.output.suffix.lower()[1:]
        if asked and asked != suffix and suffix in TABLE_KINDS + NETWORK_KINDS:
            raise InputError(f"--format {self.format} does not fit {self.output}. Leave --format out.")
        return asked or kind_of(self.output, self._kinds)

    def _show(self, show: Callable[[], None]) -> None:
        if self.output is None:
            with _reader_may_leave():
                show()
            return
        with redirect_stdout(io.StringIO()) as shown:
            show()
        self._write(shown.getvalue())

    def _write(self, text: str) -> None:
        """Give text for programs, which is UTF-8 whatever the locale."""
        if self.output is not None:
            with atomic_write(self.output) as temporary:
                temporary.write_bytes(text.encode())
            note(f"Wrote {self.output}.")
        elif sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
            print_text("\n".join(map(printable, text.removesuffix("\n").split("\n"))))
        else:
            with _reader_may_leave():
                sys.stdout.flush()
                sys.stdout.buffer.write(text.encode())
                sys.stdout.buffer.flush()


@dataclass(frozen=True)
class NodeOutput(Output):
    """For a command that has figures by node, and passes its graph with them."""

    output: Annotated[
        Path | None, _file_option(help=f"{_WRITE_A_TABLE}; or, with the network, .graphml or .gexf.")
    ] = None

    _kinds = (*TABLE_KINDS, "txt", *NETWORK_KINDS)


def print_passages(passages: Iterable[Passage]) -> None:
    for place, each in enumerate(passages):
        if place:
            print()
        if isinstance(each, str):
            print_text(printable(each))
        elif isinstance(each, Prose):
            for line in each.lines:
                if each.wraps:
                    print_paragraph(line)
                else:
                    print_text(printable(line))
        elif isinstance(each, Mapping):
            print_fields(each)
        else:
            print_table(each)


def print_table(rows: "pd.DataFrame") -> None:
    """Print rows for people."""
    from graphinf.rendering.json_data import flat

    print_text(table_text([(str(name), column.tolist()) for name, column in flat(rows).items()], _bold()))


def print_fields(fields: Mapping[str, Any]) -> None:
    """Print names and values for people, a pair a line."""
    print_text(pairs_text(fields))


def print_paragraph(text: str) -> None:
    width = min(shutil.get_terminal_size().columns, _WIDEST_PARAGRAPH) if sys.stdout.isatty() else sys.maxsize
    print_text(textwrap.fill(printable(text), width, break_on_hyphens=False))


def in_bold(text: str) -> str:
    return f"\x1b[1m{text}\x1b[0m" if _bold() else text


def _bold() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb"


def print_text(text: str) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    with _reader_may_leave():
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


@contextmanager
def _reader_may_leave() -> Iterator[None]:
    """`graphinf rank … | head` closes the pipe early, which is no failure."""
    try:
        yield
    except BrokenPipeError:
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
