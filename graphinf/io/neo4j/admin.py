"""The CSV files of `neo4j-admin database import`: one, or a set in which a header may be a file of its own."""

import re
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.guesses import Guess
from graphinf.io.neo4j.assembling import ID_PARTS, Batches, Nodes, Relationships
from graphinf.io.neo4j.cells import KEPT_SPACES, Table, read_table
from graphinf.io.neo4j.headings import (
    CHANGES,
    INTEGERS,
    Heading,
    parse_heading,
    properties_of,
    read_declared,
    with_column,
)
from graphinf.io.neo4j.untyped import Doubts
from graphinf.io.neo4j.values import parse_map
from graphinf.io.options import FileOptions
from graphinf.io.raw.archives import Files, prefix_errors
from graphinf.io.raw.decoding import decode_text
from graphinf.io.tables import headings
from graphinf.io.tables.attributes import infer_type
from graphinf.io.tables.cells import Column, first_true, plain_integers
from graphinf.io.tables.edge_columns import id_column
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, option

_ID_HEADING = rb'[^\n]*?:%s(?:\([^)\n]*\)|\{[^}\n]*\}|:(?:int|integer|long|string))*"? *(?:[,;|\t\r\n]|\Z)'
_RELATIONSHIPS = re.compile(rb"^(?=%s)%s" % (_ID_HEADING % b"START_ID", _ID_HEADING % b"END_ID"), re.I | re.M)
_NODES = re.compile(rb"\s*(?:sep=.\s*)?(?:#[^\n]*\n)*(?=%s)([^\n]*)" % (_ID_HEADING % b"ID"), re.I)
_TABLE_FILE = re.compile(r"\.(csv|tsv|psv|txt|header)(\.(gz|bz2|xz))?$", re.I)
_HEADER_WORD = re.compile(r"[-_. ]*headers?", re.I)
_UNTYPED = (
    "A column with no type in its heading is stored as text, as Neo4j's importer does. "
    "Headings such as born:int, weight:float and id:ID{id-type:long} give one."
)


def is_admin(head: bytes) -> bool:
    head = head[:4096].replace(b"\0", b"")
    if _RELATIONSHIPS.search(head):
        return True
    nodes = _NODES.match(head)
    # A plain table of edges may have a column such as `user:id`.
    return bool(nodes and not headings.end_columns(re.split("[,;|\t]", nodes[1].decode(errors="ignore"))))


def are_admin(files: Files) -> bool:
    return any(is_admin(files.head(name)) for name in files.likeliest if _is_table(files, name))


def _is_table(files: Files, name: str) -> bool:
    return files.kind == "file" or bool(_TABLE_FILE.search(name))


def add_files(batches: Batches, files: Files, options: FileOptions) -> None:
    tables = [name for name in files.names if _is_table(files, name)]
    texts = {
        name: decode_text(files.content(name).whole(), options.encoding, verbatim=options.whole)
        for name in tables
    }
    headed = [name for name in tables if is_admin(texts[name])]
    headers = {_stem(name): texts[name].strip() for name in headed if b"\n" not in texts[name].strip()}
    strays = []
    for name, text in texts.items():
        stem = _stem(name)
        if name not in headed:
            stem = max((each for each in headers if _extends(stem, each)), key=len, default="\0")
            if stem not in headers:
                strays.append(name)
                continue
            text = headers[stem] + b"\n" + text
        with prefix_errors(None if files.kind == "file" else name):
            add_table(batches, text, options, "" if files.kind == "file" else PurePosixPath(stem).name)
    if strays:
        doubt = f"Left out {', '.join(map(repr, strays[:8]))}, which no header of neo4j-admin's covers"
        batches.remarks.append(Guess(doubt, {"that is the network": option("member", strays[0])}))


def _stem(name: str) -> str:
    return _HEADER_WORD.sub("", _TABLE_FILE.sub("", name)).strip("-_.")


def _extends(stem: str, header: str) -> bool:
    """Whether a name is the header's, as `roles` and `roles-part2` are that of `roles_header`."""
    return stem.startswith(header) and bool(
        re.fullmatch(r"([-_. ]*(part|data)?[-_. ]*\d*)*+", stem[len(header) :])
    )


def add_table(batches: Batches, text: bytes, options: FileOptions, default_name: str = "") -> None:
    """`default_name` is the label or type where the table declares none. The importer is told those by its flags."""
    separator = options.separator or _separator(text)
    table = read_table(text, separator, options, lambda name: parse_heading(name).kind in ("id", "start_id"))
    grid = table.grid
    if not len(grid):
        return
    batches.trimmed |= table.trimmed
    declared = list(map(parse_heading, grid.names))
    places: dict[str, list[int]] = {}
    for at, heading in enumerate(declared):
        places.setdefault(heading.kind, []).append(at)
    _refuse_changes(grid, declared)
    columns = {
        heading.name: _read_property(table, at, heading, options, batches.doubts)
        for at, heading in properties_of(dict(enumerate(declared))).items()
    }
    batches.remarks += [each for each in grid.remarks if each != KEPT_SPACES or each not in batches.remarks]
    properties = pd.DataFrame(columns, index=pd.RangeIndex(len(grid)))
    if "start_id" in places and "end_id" in places:
        starts, ends = places["start_id"], places["end_id"]
        types = np.full(len(grid), default_name, object)
        if len(places.get("type", ())) > 1:
            raise InputError("Its header has :TYPE twice, and a relationship has one type.")
        if "type" in places:
            cells = grid.columns[places["type"][0]].fill_null("")
            types = cells.dictionary_encode().to_pandas().to_numpy(object)
        groups = declared[starts[0]].group, declared[ends[0]].group
        batches.relationships.append(
            Relationships(groups, (_ids(grid, starts), _ids(grid, ends)), types, properties)
        )
    elif "id" in places:
        heading = declared[places["id"][0]]
        labels: Any = _default_labels(heading, default_name) * len(grid)
        if "label" in places:
            labels = _read_labels(grid, places["label"], options, batches)
        batches.nodes.append(nodes := _nodes(grid, heading, places["id"], labels, properties, default_name))
        if nodes.key and not heading.name:
            batches.doubts.add(
                "Neo4j's importer forgets an :ID that has no name.", "Stored as a property", "id"
            )
    else:
        raise InputError("Its header has neither :ID, nor :START_ID and :END_ID.")


def _refuse_changes(grid: Grid, declared: list[Heading]) -> None:
    for at, heading in enumerate(declared):
        if heading.kind in CHANGES:
            harmless = r"(?i)^\s*(c|create)?\s*$" if heading.kind == "action" else "^$"
            cells = grid.columns[at].fill_null("")
            if (row := first_true(pc.invert(pc.match_substring_regex(cells, harmless)))) is not None:
                raise InputError(
                    f"{grid.place(row)}: {grid.title(at)} is {cells[row].as_py()[:60]!r}, so the file lists changes "
                    "to a database, and is no graph. Apply it with neo4j-admin, and then read the database."
                )


def _read_property(
    table: Table, position: int, heading: Heading, options: FileOptions, doubts: Doubts
) -> "pd.Series[Any]":
    grid, column = table.grid, table.grid.columns[position]
    if heading.value_type:
        return read_declared(grid, position, heading, options)
    if not options.whole:
        return infer_loosely(grid, position, options)
    doubts.add_text(_UNTYPED, heading.name, column, in_csv=True)
    if table.quotes_all and not column.null_count and pc.any(pc.equal(column, "")).as_py():
        doubts.add(_UNTYPED, 'Stored with empty text for "", which may stand for no value', heading.name)
    return pd.Series(column.to_pandas())


def infer_loosely(grid: Grid, position: int, options: FileOptions) -> "pd.Series[Any]":
    """An analysis needs numbers, as from any table. But an id is no amount, and nor is a phone number."""
    column = grid.columns[position]
    values = pd.Series(infer_type(with_column(grid, position, column.fill_null("")), position, options))
    if values.dtype.kind != "f":
        return pd.Series(column.to_pandas()) if values.dtype == "str" else values
    is_phone = pc.any(pc.match_substring_regex(column, r"^\+\d{5,}$")).as_py()
    if is_phone or parse_heading(grid.names[position]).kind == "id":
        return pd.Series(column.to_pandas())
    if (row := first_true(pc.match_substring_regex(column, r"^\+|\.\d+0$"))) is not None:
        grid.remarks.append(f"took {column[row].as_py()!r} in {grid.title(position)} for a number")
    return values


def _separator(text: bytes) -> str:
    found = re.search(rb"^[^\n]*:(START_)?ID[^\n]*", text[:4096], re.I | re.M)
    header = re.sub(rb"\{.*?\}|\(.*?\)", b"", found[0] if found else b"")
    return max(",\t;|", key=lambda mark: header.count(mark.encode()))


def _ids(grid: Grid, positions: list[int]) -> Column:
    """Several id columns make one id together."""
    columns = [id_column(grid, at).cast(pa.string()) for at in positions]
    return columns[0] if len(columns) == 1 else pc.binary_join_element_wise(*columns, ID_PARTS)


def _nodes(
    grid: Grid,
    heading: Heading,
    positions: list[int],
    labels: list[tuple[str, ...]],
    properties: pd.DataFrame,
    default_name: str,
) -> Nodes:
    ids = _ids(grid, positions)
    key = heading.name if len(positions) == 1 else None
    # The importer forgets an id that has no name, which would leave nodes with nothing to tell them by.
    if key == "" and "id" not in properties:
        key = "id"
        integers = plain_integers(ids) if heading.value_type in ("", *INTEGERS) else None
        properties.insert(0, key, ids.to_pandas() if integers is None else integers)
    within = f" of {default_name!r}" if default_name else ""
    return Nodes(heading.group, ids, labels, properties, lambda row: grid.place(row) + within, key or None)


def _default_labels(heading: Heading, default_name: str) -> list[tuple[str, ...]]:
    default = parse_map(heading.settings).get("label") or heading.group or default_name
    return [(default,) if default else ()]


def _read_labels(
    grid: Grid, positions: list[int], options: FileOptions, batches: Batches
) -> list[tuple[str, ...]]:
    delimiter = options.array_delimiter or ";"
    cells = pc.binary_join_element_wise(*(grid.columns[at].fill_null("") for at in positions), delimiter)
    # The importer is told its delimiter by a flag, so the files do not say.
    for mark in "|,:" if options.array_delimiter is None else "":
        if (row := first_true(pc.match_substring(cells, mark))) is not None:
            ways_out = {"so": option("array_delimiter", mark), "not": option("array_delimiter", ";")}
            guess = Guess(f"{grid.place(row)}: {cells[row].as_py()[:60]!r} may be several labels", ways_out)
            # A colon is usual in the names of RDF.
            if mark != ":":
                raise guess.refusal()
            batches.remarks.append(guess)
    return split_labels(cells, delimiter)


def split_labels(cells: Column, separator: str) -> list[tuple[str, ...]]:
    distinct = pc.unique(cells)
    parts = [
        tuple(dict.fromkeys(filter(None, map(str.strip, cell.split(separator)))))
        for cell in distinct.to_pylist()
    ]
    return [parts[at] for at in pc.index_in(cells, distinct).to_pylist()]
