"""The CSV files of `neo4j-admin database import`: one, or a set in which a header may be a file of its own."""

import re
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.guesses import Guess
from graphinf.io.neo4j.assembling import Batches, Nodes, Relationships
from graphinf.io.neo4j.headings import Heading, parse_heading, parse_map, read_properties, read_values
from graphinf.io.options import FileOptions
from graphinf.io.raw.archives import Files, prefix_errors
from graphinf.io.raw.decoding import decode_text
from graphinf.io.tables import headings
from graphinf.io.tables.cells import Column
from graphinf.io.tables.delimited import DelimitedText
from graphinf.io.tables.edge_columns import id_column
from graphinf.io.tables.grid import Grid, find_header, read_grid, read_head
from graphinf.runtime import InputError, option

_ID_HEADING = rb'[^\n]*?:%s(?:\([^)\n]*\)|\{[^}\n]*\})*"? *(?:[,;|\t\r\n]|\Z)'
_RELATIONSHIPS = re.compile(rb"^(?=%s)%s" % (_ID_HEADING % b"START_ID", _ID_HEADING % b"END_ID"), re.I | re.M)
_NODES = re.compile(rb"\s*(?:sep=.\s*)?(?:#[^\n]*\n)*(?=%s)([^\n]*)" % (_ID_HEADING % b"ID"), re.I)
_TABLE_FILE = re.compile(r"\.(csv|tsv|psv|txt|header)(\.(gz|bz2|xz))?$", re.I)
_HEADER_WORD = re.compile(r"[-_. ]*headers?", re.I)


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
    texts = {name: decode_text(files.content(name).data, options.encoding) for name in tables}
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
    sheet = DelimitedText(text, options.separator or _separator(text))
    grid = read_under_header(sheet, lambda name: parse_heading(name).kind in ("id", "start_id"))
    if not len(grid):
        return
    batches.remarks += grid.remarks
    declared = list(map(parse_heading, grid.names))
    places: dict[str, list[int]] = {}
    for at, heading in enumerate(declared):
        places.setdefault(heading.kind, []).append(at)
    properties = read_properties(grid, dict(enumerate(declared)), options)
    if "start_id" in places and "end_id" in places:
        starts, ends = places["start_id"], places["end_id"]
        types = np.full(len(grid), default_name, object)
        if "type" in places:
            types = grid.columns[places["type"][0]].dictionary_encode().to_pandas().to_numpy(object)
        groups = declared[starts[0]].group, declared[ends[0]].group
        batches.relationships.append(
            Relationships(groups, (_ids(grid, starts), _ids(grid, ends)), types, properties)
        )
    elif "id" in places:
        batches.nodes.append(_nodes(grid, declared, places, properties, default_name))
    else:
        raise InputError("Its header has neither :ID, nor :START_ID and :END_ID.")


def read_under_header(sheet: DelimitedText, is_declared: Callable[[str], bool]) -> Grid:
    head = read_head(sheet)
    at = find_header(head, lambda cells: any(map(is_declared, cells))) or 0
    return read_grid(sheet, head[at].cells, head[at + 1 :])


def _separator(text: bytes) -> str:
    found = re.search(rb"^[^\n]*:(START_)?ID[^\n]*", text[:4096], re.I | re.M)
    header = re.sub(rb"\{.*?\}|\(.*?\)", b"", found[0] if found else b"")
    return max(",\t;|", key=lambda mark: header.count(mark.encode()))


def _ids(grid: Grid, positions: list[int]) -> Column:
    """Several id columns make one id together."""
    columns = [id_column(grid, at).cast(pa.string()) for at in positions]
    return columns[0] if len(columns) == 1 else pc.binary_join_element_wise(*columns, "")


def _nodes(
    grid: Grid,
    declared: list[Heading],
    places: dict[str, list[int]],
    properties: pd.DataFrame,
    default_name: str,
) -> Nodes:
    heading, ids = declared[places["id"][0]], _ids(grid, places["id"])
    key: str | None = heading.name if len(places["id"]) == 1 else None
    # The importer forgets an id that has no name, which would leave nodes with nothing to tell them by.
    if key == "" and "id" not in properties:
        key = "id"
        properties.insert(0, key, read_values(grid, places["id"][0], heading, FileOptions()))
    default = parse_map(heading.settings).get("label") or heading.group or default_name
    labels: Any = [(default,) if default else ()] * len(grid)
    if "label" in places:
        cells = pc.binary_join_element_wise(*(grid.columns[at] for at in places["label"]), ";")
        labels = split_labels(cells, ";")
    within = f" of {default_name!r}" if default_name else ""
    return Nodes(heading.group, ids, labels, properties, lambda row: grid.place(row) + within, key or None)


def split_labels(cells: Column, separator: str) -> list[tuple[str, ...]]:
    distinct = pc.unique(cells)
    parts = [
        tuple(dict.fromkeys(filter(None, map(str.strip, cell.split(separator)))))
        for cell in distinct.to_pylist()
    ]
    return [parts[at] for at in pc.index_in(cells, distinct).to_pylist()]
