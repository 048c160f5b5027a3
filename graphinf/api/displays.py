"""How a notebook shows the plain dicts and lists that a Database and a Network return."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from graphinf.enrichment.summaries import describe_run, run_rows
from graphinf.presentation import Presentation, Record
from graphinf.rendering.html import field_rows
from graphinf.rendering.plain import Plain, shown_as
from graphinf.runtime import plural


def _display(parts: Callable[[Plain], tuple[str, pd.DataFrame]]) -> Callable[[Plain], Plain]:
    """Given a result's sentence and table, make the function that the result is returned through."""

    def html(result: Plain) -> str:
        sentence, table = parts(result)
        return Presentation(sentences=[sentence], tables={"table": table}).html()

    return partial(shown_as, html=html)


@_display
def run(record: Record) -> tuple[str, pd.DataFrame]:
    if record["status"] == "dry_run":
        return "A dry run: nothing was written.", pd.DataFrame(record["writes"])
    return describe_run(record), pd.DataFrame([record["counts"]])


@_display
def runs(records: list[Record]) -> tuple[str, pd.DataFrame]:
    return f"{plural(len(records), 'run')}, newest first.", run_rows(records).dropna(axis=1, how="all")


@_display
def networks(records: list[Record]) -> tuple[str, pd.DataFrame]:
    said = f'{plural(len(records), "network")}, most promising first. Pass one\'s "arguments" to db.network.'
    table = pd.DataFrame(records, columns=["description", "nodes", "edges", "arguments"])
    return said, table.rename_axis("index").reset_index()


@_display
def cleaned(record: Record) -> tuple[str, pd.DataFrame]:
    return f"Removed {plural(record['values'], 'value')}.", field_rows(record)


@_display
def restored(record: Record) -> tuple[str, pd.DataFrame]:
    size = f"{plural(record['nodes'], 'node')} and {plural(record['edges'], 'relationship')}"
    said = f"Loaded {size}." if record["status"] == "loaded" else f"The database already holds these {size}."
    return said, field_rows({name: record[name] for name in ("labels", "types")})
