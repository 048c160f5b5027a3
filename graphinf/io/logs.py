"""A log's three columns, from any table."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from graphinf.graph.guesses import Guess, Remarks
from graphinf.graph.ids import check_unrounded
from graphinf.io.log_source import LogSource
from graphinf.io.node_tables import read_table
from graphinf.io.parts import open_table
from graphinf.io.raw.archives import name_of, prefix_errors
from graphinf.io.raw.decoding import decode_text
from graphinf.io.raw.detection import is_json
from graphinf.io.raw.json import parse_json
from graphinf.io.tables import headings
from graphinf.io.tables.cells import exact_series
from graphinf.io.tables.grid import SAMPLE_ROWS, Row, find_header, usual_width
from graphinf.io.tables.time_parts import TimeParts, is_joined_to
from graphinf.runtime import InputError, option
from graphinf.runtime.wording import in_series
from graphinf.times.column import Times
from graphinf.times.parsing import TimeStyle
from graphinf.times.rules import TIME_NAMES
from graphinf.written_numbers import is_number

ROLES = ("item", "node", "time")
# A role's own name comes first; among its other names there is no order of trust.
_NAMES = {
    "item": "item|cascade|product|post|tweet|status|hashtag|tag|url|link|story|content|topic|movie|film|video|article"
    "|message|object|meme|campaign|group|page|asin|sku|song|track|book|question|what",
    "node": "node|user|person|actor|customer|client|member|account|author|adopter|buyer|voter|vertex|handle|screen|who",
    "time": TIME_NAMES,
}


class LogTable(NamedTuple):
    """A row for each action. `items` and `nodes` are null where the table has none."""

    name: str
    items: "pd.Series[Any]"
    nodes: "pd.Series[Any]"
    times: Times
    remarks: Remarks


def read_log(source: LogSource, encoding: str | None = None) -> LogTable:
    assert source.log is not None
    if isinstance(source.log, pd.DataFrame):
        levels = [name for name in source.log.index.names if name is not None and name not in source.log]
        table = source.log.reset_index(levels) if levels else source.log
        with prefix_errors("The log"):
            return log_table("the log", table, source)
    with prefix_errors(name := name_of(source.log)):
        data = open_table(source.log, encoding)
        if isinstance(data, bytes) and is_json(data[:100]):
            return log_table(name, _from_json(decode_text(data, encoding)), source)
        grid = read_table(data, encoding, lambda head: _find_header(head, source), content="log")
        del data
        columns = {at: exact_series(column) for at, column in enumerate(grid.columns)}
        table = pd.DataFrame(columns, copy=False).set_axis(grid.names or [""] * len(columns), axis="columns")
        found = log_table(name, table, source, grid.place, grid.separator)
        return found._replace(remarks=[*found.remarks, *grid.remarks])


def _from_json(text: bytes) -> pd.DataFrame:
    records = parse_json(text)
    if not (isinstance(records, list) and all(isinstance(each, dict) for each in records)):
        raise InputError("A log in JSON is a list of records, or a record a line.")
    return pd.DataFrame(records, dtype=object)


def _stated(source: LogSource) -> dict[str, str | int | None]:
    return {role: getattr(source, f"{role}_column") for role in ROLES}


def _find_header(head: list[Row], source: LogSource) -> int | None:
    stated = {str(each).casefold() for each in _stated(source).values() if not str(each).isdecimal()}

    def names_roles(cells: list[str]) -> bool:
        return (
            sum(bool(_named_like(role, cells)) for role in ROLES)
            + sum(each.casefold() in stated for each in cells)
            > 1
        )

    if (header := find_header(head, names_roles)) is not None:
        return header
    # Every action has a time, and so a digit.
    first = next((at for at, row in enumerate(head) if len(row.cells) == usual_width(head)), 0)
    return (
        None
        if any(is_number(cell) or re.search(r"\d\W+\w+\W+\d", cell) for cell in head[first].cells)
        else first
    )


def _named_like(role: str, names: Sequence[str]) -> list[int]:
    words = [re.sub(r"(?<=.)(id|uuid|key|name|utc)$", "", headings.normalize(name)) for name in names]
    own = [at for at, name in enumerate(names) if headings.normalize(name) in (role, f"{role}id")]
    return own or [at for at, word in enumerate(words) if re.fullmatch(_NAMES[role], word)]


def choose_columns(names: list[str], source: LogSource) -> dict[str, int]:
    named = names if any(names) else []
    chosen = {
        role: headings.named_column(wanted, named, len(names))
        for role, wanted in _stated(source).items()
        if wanted is not None
    }
    if len(set(chosen.values())) < len(chosen):
        raise InputError("One column is named for two of item, node and time.")
    for role in (role for role in ROLES if role not in chosen):
        found = [at for at in _named_like(role, names) if at not in chosen.values()]
        found = [at for at in found if not any(is_joined_to(names, at, other) for other in found)]
        if len(found) > 1:
            listed = " or ".join(repr(names[at]) for at in found)
            raise InputError(f"The {role} could be {listed}. Say which with {option(f'{role}_column')}.")
        if found:
            chosen[role] = found[0]
    missing, left = (
        [role for role in ROLES if role not in chosen],
        set(range(len(names))) - set(chosen.values()),
    )
    # Wrong nodes show at once, and any number would pass for a time.
    if len(missing) == len(left) == 1 and (missing != ["time"] or not named):
        return chosen | {missing[0]: left.pop()}
    if missing:
        has = (
            f"Its columns are {', '.join(map(repr, names))}."
            if named
            else "It has no header, so columns go by number."
        )
        flags = " and ".join(option(f"{role}_column") for role in missing)
        raise InputError(
            f"No column is plainly the {' or the '.join(missing)}. {has} Say which with {flags}."
        )
    return chosen


def log_table(
    name: str,
    table: pd.DataFrame,
    source: LogSource,
    place: Callable[[int], str] = lambda row: f"Row {row + 1:,}",
    separator: str = "",
) -> LogTable:
    if table.empty:
        raise InputError("It holds no actions.")
    names = list(map(str, table.columns))
    chosen = choose_columns(names, source)
    spare = [at for at in range(len(names)) if at not in chosen.values()]
    style = TimeStyle(source.time_format, source.time_unit, plain_window=source.has_plain_window)
    parts = TimeParts(table, chosen["time"], spare, style, stated=source.time_column is not None)
    joined = parts.read(place, separator)
    doubts = parts.doubts(joined)
    if joined.times.is_empty or math.isnan(joined.times.length):
        raise InputError(f"It has no usable times: the column {names[chosen['time']]!r} is empty.")
    used = {"item": [chosen["item"]], "node": [chosen["node"]], "time": joined.columns}
    said = [
        f"{role} from {in_series([repr(names[at]) for at in columns])}"
        for role, columns in used.items()
        if any(names[at].casefold() not in ("", role) for at in columns)
    ]
    remarks: Remarks = [", ".join(said)] if said else []
    if joined.times.clock.reading:
        remarks.append(f"times read as {joined.times.clock.reading}")
    items = _ids(table.iloc[:, chosen["item"]])
    if source.item_column is None and names[chosen["item"]]:
        doubts += _doubt_items(items, names[chosen["item"]])
    if not items.count():
        raise InputError(f"Its column of items is empty. Name another with {option('item_column')}.")
    return LogTable(name, items, _ids(table.iloc[:, chosen["node"]]), joined.times, remarks + doubts)


def _doubt_items(items: "pd.Series[Any]", name: str) -> Remarks:
    """A column that is the item only because it was left over may well be a price or a rating."""
    if _named_like("item", [name]) or headings.normalize(name).endswith("id"):
        return []
    if not all(map(is_number, items.head(SAMPLE_ROWS).dropna().astype("str").str.strip("$€£ "))):
        return []
    doubt = f"The numbers in {name!r} are taken as the items, since no other column is left"
    return [Guess(doubt, {"they are": option("item_column", name)})]


def _ids(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if column.dtype.kind == "O" and (empty := column == "").any():
        column = column.mask(empty.fillna(False))
    if column.dtype == "str":
        return column
    check_unrounded(column)
    if column.dtype == object and any(isinstance(each, list | dict) for each in column):
        raise InputError(
            f"The column {column.name!r} holds lists or maps. Give each action a row of its own."
        )
    return column.convert_dtypes() if column.dtype.kind == "f" else column
