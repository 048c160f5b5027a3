"""The table of nodes. Its first rows are HTML, and all of it is packed into the page, to search and to download."""

import base64
import gzip
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from graphinf.evaluation.against_spread import workings
from graphinf.evaluation.correlation import Ranking
from graphinf.graph.captions import CAPTION
from graphinf.graph.partition import GROUP, Partition
from graphinf.io.export.tables import is_formula
from graphinf.report.findings import Findings
from graphinf.report.wording import amount, number
from graphinf.runtime.jit import Floats, Ints

MOST_NODES = 500_000
MOST_ROWS = 500
_LONGEST_CELL = 24
_OWN = (CAPTION, GROUP, "place", "spread", "observed_reach")


class Column(NamedTuple):
    """Many nodes share a value, so each row has a place in the lists of texts. The best value comes first.

    `saved` is for the CSV file. A measure is `shown` as a rank, and has `scores` to show in its place.
    """

    name: str
    heading: str
    places: list[int]
    shown: list[str]
    saved: list[str]
    scores: list[str] | None = None


@dataclass(frozen=True)
class NodeTable:
    """Rows are in the order of spread. `size` counts the network's nodes, of which the worst may have no row."""

    size: int
    ids: list[str]
    names: list[str]
    columns: list[Column]

    @cached_property
    def packed(self) -> str:
        captions = None if self.names == self.ids else self.names
        groups = [text for each in self.columns if each.name == GROUP for text in each.saved]
        texts = [*self.ids, *(captions or ()), *groups, *(each.name for each in self.columns)]
        table = {
            "size": self.size,
            "ids": self.ids,
            "captions": captions,
            "columns": [each._asdict() for each in self.columns],
            "formulas": list(filter(is_formula, texts)),
        }
        text = json.dumps(table, separators=(",", ":"))
        return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()

    @property
    def pixels_needed(self) -> int:
        """A name, and each column's heading or widest cell. A heading may break after an underscore or a space."""

        def widest(column: Column) -> float:
            word = max(map(len, column.heading.replace("_", "_ ").split()))
            cell = max(map(len, [*column.shown, *(column.scores or ())]))
            # The point or the comma of a number is narrow.
            return max(7.8 * word, 8.1 * min(cell, _LONGEST_CELL) - 4)

        return 120 + sum(round(12 + widest(each)) for each in self.columns)


def tabulate_nodes(found: Findings) -> NodeTable:
    graph, by_spread = found.graph, found.by_spread
    nodes = by_spread.best_first[:MOST_NODES]
    spread, ranks, sharing = _column("spread", "Simulated spread", by_spread, found.spreads, nodes, amount)
    places = [f"{'=' * (count > 1)}{rank:,}" for rank, count in zip(ranks, sharing, strict=True)]
    columns = [Column("place", "Place", spread.places, places, list(map(str, ranks))), spread]
    if found.groups is not None:
        columns.insert(0, _groups(found.groups, nodes))
    if found.log and found.log.reaches:
        totals = found.log.reaches.totals(graph.node_count)
        columns.append(_column("observed_reach", "Observed reach", Ranking(totals), totals, nodes, amount)[0])
    for name in found.evaluation.table["measure"]:
        ranking, scores = workings(found.evaluation).rankings[name], found.scores[name].to_numpy(np.float64)
        column, ranks, sharing = _column(
            f"{name}_score" if name in _OWN else name, name, ranking, scores, nodes, number
        )
        # A rank that most nodes share would flatter them.
        shown = [
            "tied" if 2 * count > ranking.size else f"{rank:,}"
            for rank, count in zip(ranks, sharing, strict=True)
        ]
        columns.append(column._replace(shown=shown, scores=column.shown))
    ids = graph.ids[nodes].tolist()
    texts = list(map(str, ids))
    names = graph.captions.names_of(ids) if len(graph.captions.texts) else texts
    # A report is passed on, and a key may be a health number.
    return NodeTable(graph.node_count, names if graph.captions.ids_are_opaque else texts, names, columns)


def _column(
    name: str, heading: str, ranking: Ranking, scores: Floats, nodes: Ints, show: Callable[[float], str]
) -> tuple[Column, list[int], list[int]]:
    """Return it, and for each of its values the rank and how many share that. Tied nodes share the better rank."""
    negated, firsts, places = np.unique(-ranking.levels[nodes], return_index=True, return_inverse=True)
    values: Any = scores[nodes[firsts]].tolist()
    saved = [f"{each:.0f}" if each.is_integer() and abs(each) < 1e16 else f"{each:.7g}" for each in values]
    ranks = ranking.size + 1 - np.cumsum(ranking.level_sizes)[-negated]
    column = Column(name, heading, places.tolist(), list(map(show, values)), saved)
    return column, ranks.tolist(), ranking.level_sizes[-negated].tolist()


def _groups(groups: Partition, nodes: Ints) -> Column:
    labels = [*map(str, groups.labels.tolist()), ""]
    return Column(GROUP, "Group", groups.codes[nodes].tolist(), labels, labels)
