"""A log's three columns, from any table."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from graphinf.graph.ids import check_unrounded
from graphinf.io.log_source import LogSource
from graphinf.io.node_tables import read_table
from graphinf.io.parts import open_table
from graphinf.io.raw.archives import name_of, prefix_errors
from graphinf.io.raw.decoding import decode_text
from graphinf.io.raw.detection import is_json
from graphinf.io.raw.json import parse_json
from graphinf.io.tables import headings
from graphinf.io.tables.cells import exact_series, is_number
from graphinf.io.tables.grid import SAMPLE_ROWS, Row, find_header, usual_width
from graphinf.io.tables.times import Times, parse_times
from graphinf.runtime import InputError, option

ROLES = ("item", "node", "time")
# A role's own name comes first; among its other names there is no order of trust.
_NAMES = {
    "item": "item|cascade|product|post|tweet|status|hashtag|tag|url|link|story|content|topic|movie|film|video|article"
    "|message|object|meme|campaign|group|page|asin|sku|song|track|book|question|what",
    "node": "node|user|person|actor|customer|client|member|account|author|adopter|buyer|voter|vertex|handle|screen|who",
    "time": "time|timestamp|datetime|date|when|at|t|ts|day|step|year|.*(time|timestamp|date|edat|edon)",
}
_CLOCK = r"\d\d?:\d\d"
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.]\d\d?[-/.]\d{4}"


class LogTable(NamedTuple):
    """A row for each action. `items` and `nodes` are null where the table has none."""

    name: str
    items: "pd.Series[Any]"
    nodes: "pd.Series[Any]"
    times: Times
    remarks: list[str]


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
        return found._replace(remarks=[*found.remarks, *map(str, grid.remarks)])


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
        # A date that has a clock beside it is joined to that.
        found = [at for at in found if at not in (_date_beside(names, other) for other in found)]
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


def _date_beside(names: list[str], clock: int) -> int | None:
    """Return the column `date` for `time`, or `order_date` for `order_time`."""
    words = list(map(headings.normalize, names))
    partner = words[clock].removesuffix("time") + "date"
    return words.index(partner) if words[clock].endswith("time") and partner in words else None


def _looks_like(pattern: str, column: "pd.Series[Any]") -> bool:
    return bool(column.head(SAMPLE_ROWS).astype("str").str.match(pattern).any())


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
    items, nodes, written = (table.iloc[:, chosen[role]] for role in ROLES)
    taken = {
        role: repr(names[at]) for role, at in chosen.items() if names[at] and names[at].casefold() != role
    }
    if (date := _date_beside(names, chosen["time"])) is not None and _looks_like(_CLOCK, written):
        written = table.iloc[:, date].astype("str") + " " + written.astype("str")
        taken["time"] = f"{names[date]!r} and {names[chosen['time']]!r}"
    times = parse_times(written, source.time_format, place, separator)
    others = [at for at in range(len(names)) if at not in chosen.values()]
    dated = [at for at in others if at == date or _looks_like(_DATE, table.iloc[:, at])]
    if dated and not times.dated and source.time_column is None:
        raise InputError(
            f"The time could be the numbers in {names[chosen['time']]!r}, or the dates in {names[dated[0]]!r}. "
            f"Say which with {option('time_column')}."
        )
    if not times.span:
        raise InputError(f"It has no usable times: the column {names[chosen['time']]!r} is empty.")
    remarks = [", ".join(f"{role} from {taken[role]}" for role in ROLES if role in taken)] if taken else []
    return LogTable(name, _ids(items), _ids(nodes), times, remarks)


def _ids(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if column.dtype == "str":
        return column.mask(column == "") if (column == "").any() else column
    check_unrounded(column)
    if column.dtype == object and any(isinstance(each, list | dict) for each in column):
        raise InputError(
            f"The column {column.name!r} holds lists or maps. Give each action a row of its own."
        )
    return column.convert_dtypes() if column.dtype.kind == "f" else column
