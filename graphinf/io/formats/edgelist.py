"""Edge lists and matrices in text, with what SNAP's and KONECT's comments and NetworkX's braces declare."""

import ast
import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.declared import DeclaredNetwork
from graphinf.io.file_format import FORMATS, RELATION_OPTIONS, TABLE_OPTIONS, check_options
from graphinf.io.options import FileOptions
from graphinf.io.raw.limits import check_declared_nodes, check_lines
from graphinf.io.raw.text import Text
from graphinf.io.tables.delimited import DelimitedText
from graphinf.io.tables.sheets import read_sheet
from graphinf.io.tables.two_mode import split_modes
from graphinf.runtime import InputError, option, plural, warn

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+([a-z]+)\b", re.I)
_KONECT_COUNTS = re.compile(r"%\s*(\d{1,18})\s+(\d{1,18})\s+(\d{1,18})$")
_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})")
_SNAP_UNDIRECTED = re.compile(r"#\s*Undirected graph", re.I)
_BRACES = r"[ \t]*([^\s,{#]+)[ \t,]+([^\s,{]+)[ \t,]+(\{(?:'.*)?\})[ \t]*$"
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


@FORMATS.register("edgelist", recognises=None, takes=TABLE_OPTIONS, in_batches=True)
def read(text: Text, options: FileOptions) -> EdgeRows:
    if re.match(rb"(?:[ \t]*+(?:#[^\n]*+)?\n)*+" + _BRACES.encode(), text.head, re.M):
        check_options(options, RELATION_OPTIONS, "NetworkX's edge list")
        return _read_braces(text.whole(), options)
    sheet = DelimitedText(text, options.separator)
    if konect := _first_match(_KONECT, sheet.comments[:1]):
        return _read_konect(
            sheet, "bip" if options.two_mode else konect[1].lower(), konect[2].lower(), options
        )
    edge_rows = read_sheet(sheet, options)
    # "Directed graph" says nothing: SNAP's undirected files carry it too.
    if _first_match(_SNAP_UNDIRECTED, sheet.comments):
        edge_rows.directed = False
    if counts := _first_match(_SNAP_COUNTS, sheet.comments):
        _warn_if_short(edge_rows, int(counts[1]))
    return edge_rows


def _first_match(pattern: re.Pattern[str], comments: list[str]) -> re.Match[str] | None:
    return next(filter(None, map(pattern.match, comments)), None)


def _warn_if_short(edge_rows: EdgeRows, declared: int) -> None:
    if len(edge_rows.sources) < declared:
        found = plural(len(edge_rows.sources), "row")
        warn(f"The header declares {plural(declared, 'edge')}, but the file has {found}. Is it cut short?")


def _read_konect(sheet: DelimitedText, structure: str, weights: str, options: FileOptions) -> EdgeRows:
    if weights == "dynamic" and not options.unweighted:
        raise InputError(
            f"Its rows add and remove edges over time. Say {option('unweighted', True)} to keep all that ever were."
        )
    first = next(sheet.rows(), None)
    if options.weight_column is None and not options.unweighted:
        weighted = weights != "unweighted" and first is not None and len(first.cells) > 2
        options = replace(options, weight_column=3 if weighted else None, unweighted=not weighted)
    if not options.names_ends:
        options = replace(options, source_column=1, target_column=2)
    edge_rows = read_sheet(
        sheet, replace(options, header=bool(options.header), file_format="edgelist", two_mode=False)
    )
    edge_rows.directed = structure == "asym"
    if edge_rows.sources.dtype.kind != "i" or not len(edge_rows.sources):
        return edge_rows
    left, right = (np.unique(each).astype(np.int64) for each in (edge_rows.sources, edge_rows.targets))
    if counts := _first_match(_KONECT_COUNTS, sheet.comments[1:2]):
        edges, rows, columns = map(int, counts.groups())
        _warn_if_short(edge_rows, edges)
        check_declared_nodes(rows + columns if structure == "bip" else rows, named=structure == "bip")
        if left[0] >= 1 and right[0] >= 1 and left[-1] <= rows and right[-1] <= columns:
            left = np.arange(1, rows + 1)
            right = np.arange(1, columns + 1) if structure == "bip" else right
    if structure == "bip":
        return split_modes(edge_rows, left, right, always=True)
    edge_rows.nodes = pd.DataFrame(index=left)
    return edge_rows


def _read_braces(text: bytes, options: FileOptions) -> EdgeRows:
    """Read `ann bob {'weight': 2}`, which NetworkX writes by default."""
    check_lines(text)
    network = DeclaredNetwork()
    for number, line in enumerate(text.decode().split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        found = re.match(_BRACES, line)
        try:
            with warnings.catch_warnings(action="ignore"):
                attributes = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", found[3])) if found else None
        except (ValueError, SyntaxError, TypeError, RecursionError):
            attributes = None
        if not found or not isinstance(attributes, dict):
            raise InputError(f"Line {number:,}: expected two nodes and then attributes in braces.")
        network.add_edge(
            found[1], found[2], {str(key): value for key, value in attributes.items()}, line=number
        )
    return network.edge_rows(options, complete=False)
