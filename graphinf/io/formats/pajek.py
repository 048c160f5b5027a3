"""Pajek networks and projects: numbered vertices, then sections of arcs, edges, lists or a matrix."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Remarks
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import COMMENTS, starts_with
from graphinf.io.raw.limits import check_declared_nodes, check_lines, check_values
from graphinf.io.tables.cells import node_ids, text_column
from graphinf.io.tables.relations import choose_network, choose_relations
from graphinf.runtime import InputError, plural
from graphinf.written_numbers import is_integer, is_number

_WORD = re.compile(r'"((?:[^"\\]|\\.)*+)"(?!\S)|"([^"]*)"|(\S+)')
_TIMES = re.compile(r'\s\[[-\d\s,*]*\](?=[^"]*(?:"[^"]*"[^"]*)*$)')
_RELATION = re.compile(r'\*\s*(\w+)\s*:\s*(\d{1,18})\s*"?(.*?)"?$')
_OWN_RELATION = re.compile(r"(\d{1,18})\s*:\s*")
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_VALUES = ("partition", "vector")
_SKIPPED = ("permutation", "cluster", "hierarchy", "description")
_BELOW_A_TITLE = rb"(?:[^\n]*+\n){1,30}?[ \t]*+\*[ \t]*+vertices[ \t]++\d"
_WEIGHT_NAMES = ("3", "weight", "value")


@dataclass
class _Network:
    name: str = ""
    size: int | None = None
    first_mode: int = 0
    labels: dict[int, str] = field(default_factory=dict)
    positions: dict[str, dict[int, float]] = field(default_factory=dict)
    links: list[tuple[int, int, float, bool, int, int]] = field(default_factory=list)
    """Tail, head, weight (NaN if none is given), whether directed, line, and the relation's number."""
    relations: dict[int, str] = field(default_factory=dict)
    sections: set[str] = field(default_factory=set)
    has_times: bool = False
    matrix_cells: int = 0

    def declare(self, counts: list[str]) -> None:
        if not counts or not all(map(is_integer, counts[:2])):
            raise InputError("*Vertices must be followed by their number.")
        self.size = int(counts[0])
        self.first_mode = int(counts[1]) if counts[1:] else 0
        check_declared_nodes(self.size)
        if self.first_mode > self.size:
            raise InputError("the first mode has more vertices than the network.")

    def add(self, section: str, words: list[str], line: int, relation: int) -> None:
        if section == "vertices":
            self._add_vertex(words)
        elif section in ("arcs", "edges"):
            if len(words) < 2:
                raise InputError("a link needs two vertices.")
            # Drawing options, such as `c Blue`, may stand where the weight would.
            weighted = len(words) > 2 and not (words[2].isalpha() and len(words) > 3)
            weight = _parse_number(words[2]) if weighted else np.nan
            tail, head = map(self._vertex, words[:2])
            self.links.append((tail, head, weight, section == "arcs", line, relation))
        elif section == "matrix":
            self._add_matrix_cells(words, line, relation)
        else:
            tail, *heads = map(self._vertex, words)
            self.links += [(tail, head, np.nan, section == "arcslist", line, relation) for head in heads]

    def _vertex(self, word: str) -> int:
        if not is_integer(word) or not 1 <= int(word) <= (self.size or 0):
            raise InputError(f"{word[:40]!r} is not a vertex: they are numbered from 1 to {self.size:,}.")
        return int(word)

    def _add_vertex(self, words: list[str]) -> None:
        vertex = self._vertex(words[0])
        if vertex in self.labels:
            raise InputError(f"vertex {vertex} is declared twice.")
        self.labels[vertex] = words[1].strip() if words[1:] else ""
        for axis, word in zip("xyz", words[2:], strict=False):
            try:
                position = float(word)
            except ValueError:
                break
            self.positions.setdefault(axis, {})[vertex] = position

    @property
    def _matrix_shape(self) -> tuple[int, int]:
        return self.first_mode or self.size or 0, (self.size or 0) - self.first_mode

    def _add_matrix_cells(self, words: list[str], line: int, relation: int) -> None:
        for word in words:
            row, column = divmod(self.matrix_cells, max(self._matrix_shape[1], 1))
            self.matrix_cells += 1
            if weight := _parse_number(word):
                ends = row + 1, self.first_mode + column + 1
                self.links.append(
                    (*ends, np.nan if weight == 1 else weight, not self.first_mode, line, relation)
                )

    def end_matrix(self) -> None:
        rows, columns = self._matrix_shape
        if self.matrix_cells != rows * columns:
            raise InputError(f"The matrix has {self.matrix_cells:,} cells, not {rows:,} by {columns:,}.")
        self.matrix_cells = 0


class _Project:
    """Networks, and lists of values that belong to any network of their length."""

    def __init__(self) -> None:
        self.networks: list[_Network] = []
        self.values: list[tuple[str, list[Any]]] = []
        self.titles: list[str] = []
        self._section, self._relation, self._awaits_size = "", 0, False

    def begin(self, line: str) -> None:
        numbered = _RELATION.match(line)
        word, *rest = [numbered[1]] if numbered else _words(line[1:]) or [""]
        section = word.lower()
        self.end_section()
        awaited, self._awaits_size = self._awaits_size, section in _VALUES + _SKIPPED
        if section == "vertices" and awaited and self._section != "description":
            return
        if section == "network" or (
            section == "vertices" and (not self.networks or self.networks[-1].size is not None)
        ):
            self.networks.append(_Network(" ".join(rest) if section == "network" else ""))
        if section == "vertices":
            self.networks[-1].declare(rest)
        elif section in _VALUES:
            self.values.append((" ".join(rest) or section, []))
        elif section in _LINKS:
            if not self.networks or self.networks[-1].size is None:
                raise InputError(f"*{word} comes before *Vertices.")
            self._relation = int(numbered[2]) if numbered else 0
            self.networks[-1].sections.add(section)
            if numbered and numbered[3]:
                self.networks[-1].relations[self._relation] = numbered[3]
        elif section == "events":
            raise InputError("time events are not read. Have Pajek save the network with time intervals.")
        elif section not in ("network", *_SKIPPED):
            raise InputError(f"Pajek has no section *{word[:40]}.")
        self._section = section

    def end_section(self) -> None:
        if self._section == "matrix":
            self.networks[-1].end_matrix()

    def add(self, line: str, number: int) -> None:
        if self._section in _VALUES:
            word = line.split()[0]
            self.values[-1][1].append(int(word) if is_integer(word) else _parse_number(word))
        elif self._section == "vertices" or self._section in _LINKS:
            network, relation = self.networks[-1], self._relation
            if "[" in line and self._section != "matrix":
                line, count = _TIMES.subn("", line, 1)
                network.has_times |= bool(count)
            if ":" in line and self._section in _LINKS and (own := _OWN_RELATION.match(line)):
                line, relation = line[own.end() :], int(own[1])
            network.add(self._section, _words(line) or [""], number, relation)
        elif self._section not in _SKIPPED:
            if all(map(is_number, line.split())):
                raise InputError("expected *Vertices.")
            self.titles.append(line)


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [bare or quoted or escaped.replace('\\"', '"') for escaped, quoted, bare in _WORD.findall(line)]


def _parse_number(word: str) -> float:
    try:
        number = float(word.replace(",", "."))
    except ValueError:
        number = np.nan
    if number != number:
        raise InputError(f"{word[:40]!r} is not a number.")
    return number


@FORMATS.register(
    "pajek",
    recognises=starts_with(
        COMMENTS
        + rb"(\*\s*(vertices|network|%s)\b|%s)" % ("|".join(_VALUES + _SKIPPED).encode(), _BELOW_A_TITLE)
    ),
    suffix=".paj",
    takes={"types", "network"},
    memory={rb"\S+": 70},
)
def read(text: bytes, options: FileOptions) -> EdgeRows:
    check_lines(text)
    if options.weight_column is not None and str(options.weight_column).lower() not in _WEIGHT_NAMES:
        raise InputError(
            f"A Pajek link has one value and no {options.weight_column!r}. Leave the weight unnamed."
        )
    project = _Project()
    for number, line in enumerate(map(str.strip, text.decode().split("\n")), 1):
        if not line or line[0] in "%#":
            continue
        try:
            if line[0] == "*":
                project.begin(line)
            else:
                project.add(line, number)
        except InputError as error:
            raise InputError(f"Line {number:,}: {error}") from None
    project.end_section()
    networks = [each for each in project.networks if each.size is not None]
    if not networks:
        raise InputError("A Pajek file must declare a network's *Vertices.")
    remarks: Remarks = []
    if project.titles:
        remarks.append(
            f"skipped {plural(len(project.titles), 'line')} of title, from {project.titles[0][:50]!r}"
        )
    network = networks[choose_network([each.name for each in networks], options, remarks)]
    return _to_edge_rows(network, _nodes(network, project, remarks), options, remarks)


def _nodes(network: _Network, project: _Project, remarks: Remarks) -> pd.DataFrame:
    size = network.size or 0
    columns: dict[str, Any] = dict(network.positions)
    for name, values in project.values:
        if len(values) == size:
            columns[name] = values
        elif all(len(values) != each.size for each in project.networks):
            remarks.append(f"left out {name!r}, whose {len(values):,} values fit no network")
    check_values(len(columns) * size)
    nodes = pd.DataFrame(columns, index=pd.RangeIndex(1, size + 1))
    if network.first_mode:
        nodes["mode"] = np.where(nodes.index <= network.first_mode, 1, 2)
        remarks.append("two-mode")
    if any(network.labels.values()):
        check_declared_nodes(size, named=True)
        labels = [network.labels.get(vertex) or str(vertex) for vertex in nodes.index]
        if len(set(labels)) == len(labels):
            nodes.index = pd.Index(node_ids(text_column(labels))[0])
        else:
            nodes["label"] = labels
            remarks.append("nodes go by number, as not each has a label of its own")
    return nodes


def _to_edge_rows(network: _Network, nodes: pd.DataFrame, options: FileOptions, remarks: Remarks) -> EdgeRows:
    links = np.array(network.links, np.float64).reshape(-1, 6)
    numbers = sorted({link[5] for link in network.links} | network.relations.keys())
    names = {number: network.relations.get(number, str(number or "")) for number in numbers}
    column = text_column([names[link[5]] for link in network.links]) if any(names.values()) else None
    rows = choose_relations(column, options, remarks, {str(number): name for number, name in names.items()})
    tails, heads, weights, one_way, lines, _ = (links if rows is None else links[rows]).T
    directed: Any = one_way == 1 if len(tails) else "arcs" in network.sections
    if "matrix" in network.sections and one_way.all():
        directed = None
    if network.has_times:
        remarks.append("times ignored")
    return EdgeRows(
        nodes.index[tails.astype(np.intp) - 1],
        nodes.index[heads.astype(np.intp) - 1],
        None if options.unweighted or np.isnan(weights).all() else np.where(np.isnan(weights), 1, weights),
        nodes,
        directed,
        remarks,
        lambda row: f"Line {int(lines[row]):,}",
    )
