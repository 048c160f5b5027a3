"""From batches of nodes and relationships, as files list them, to one property graph."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.guesses import Remarks
from graphinf.io.neo4j.untyped import Doubts
from graphinf.io.raw.limits import check_values
from graphinf.io.tables.cells import Column, node_ids, plain_integers
from graphinf.neo4j_names import MARK, OWN_PREFIX
from graphinf.property_graph.contents import PropertyGraph
from graphinf.runtime import InputError, plural, warn

ID_PARTS = "\a"
"""Between the parts of an id that stands in several columns, as in the importer."""


class Nodes(NamedTuple):
    """Ids are text, and distinct within their `group`. `key` is the property that holds them too."""

    group: str
    ids: Column
    labels: Sequence[tuple[str, ...]]
    properties: pd.DataFrame
    place: Callable[[int], str]
    key: str | None = None


class Relationships(NamedTuple):
    groups: tuple[str, str]
    ends: tuple[Column, Column]
    types: Any
    properties: pd.DataFrame


class PropertyFile(NamedTuple):
    graph: PropertyGraph
    remarks: Remarks
    doubts: Doubts


@dataclass
class Batches:
    nodes: list[Nodes] = field(default_factory=list)
    relationships: list[Relationships] = field(default_factory=list)
    remarks: Remarks = field(default_factory=list)
    doubts: Doubts = field(default_factory=Doubts)
    trimmed: bool = False

    def assemble(self) -> PropertyFile:
        if self.trimmed:
            warn("A table's spaces or quotes are not as Neo4j writes them, so its cells were trimmed.")
        self._join_id_parts()
        self._add_unlisted_nodes()
        if not self.nodes:
            raise InputError("It has a header and no rows. Name the folder that holds the rows too.")
        bare = _join([batch.ids for batch in self.nodes])
        prefixed = len({batch.group for batch in self.nodes}) > 1 and len(pc.unique(bare)) < len(bare)

        def own_ids(group: str, ids: Column) -> Column:
            return pc.binary_join_element_wise(group, ids, ":") if prefixed and group else ids

        listed = _join([own_ids(batch.group, batch.ids) for batch in self.nodes])
        (ids,) = map(pd.Index, node_ids(_readable(listed)))
        self._check_distinct(ids)
        tails, heads = (
            np.asarray(
                pc.index_in(_join([own_ids(r.groups[end], r.ends[end]) for r in self.relationships]), listed)
            )
            for end in (0, 1)
        )
        labels = pd.Series([each for batch in self.nodes for each in batch.labels], dtype=object)
        keys = {label: b.key for b in self.nodes if b.key for each in set(b.labels) for label in each[:1]}
        types = np.concatenate(
            [np.empty(0, object), *(np.asarray(b.types, object) for b in self.relationships)]
        )
        nodes, relationships = (
            _stack([b.properties for b in each]) for each in (self.nodes, self.relationships)
        )
        graph = PropertyGraph(ids, labels, nodes, tails, heads, types, relationships, keys)
        return PropertyFile(self._without_records(graph), self.remarks, self.doubts)

    def _join_id_parts(self) -> None:
        """One column may name the id (1, 23) as 123. So parts are run together, unless two ids would merge."""
        every = _join([b.ids for b in self.nodes] + [ids for b in self.relationships for ids in b.ends])
        parted = pc.unique(every.filter(pc.match_substring(every, ID_PARTS)))

        def joined(ids: Column) -> Column:
            return pc.replace_substring(ids, ID_PARTS, "")

        if len(parted) and len(pc.unique(joined(parted))) == len(parted):
            self.nodes = [b._replace(ids=joined(b.ids)) for b in self.nodes]
            self.relationships = [
                b._replace(ends=(joined(b.ends[0]), joined(b.ends[1]))) for b in self.relationships
            ]

    def _add_unlisted_nodes(self) -> None:
        """A file of relationships alone is a network too. Its nodes take their group for a label."""
        ends = [pair for batch in self.relationships for pair in zip(batch.groups, batch.ends, strict=True)]
        for group in dict.fromkeys(group for group, _ in ends):
            listed = _join([batch.ids for batch in self.nodes if batch.group == group])
            named = pc.unique(_join([ids for each, ids in ends if each == group]))
            if len(missing := named.filter(pc.invert(pc.is_in(named, listed)))):
                if len(listed):
                    first = _readable(missing)[0].as_py()
                    if (
                        pc.any(pc.match_substring(listed, ID_PARTS)).as_py()
                        and ID_PARTS not in missing[0].as_py()
                    ):
                        raise InputError(
                            f"A relationship names the node {first!r} in one column, but some ids are alike once their "
                            "parts are run together. Give each part its own :START_ID and :END_ID."
                        )
                    warn(
                        f"Added {plural(len(missing), 'node')} that only relationships name, first {first!r}."
                    )
                integers = plain_integers(missing)
                table = pd.DataFrame({"id": _readable(missing).to_pandas() if integers is None else integers})
                labels = [(group,) if group else ()] * len(missing)
                self.nodes.append(Nodes(group, missing, labels, table, str, None if len(listed) else "id"))

    def _check_distinct(self, ids: "pd.Index[Any]") -> None:
        if ids.has_duplicates:
            row = twice = int(np.argmax(ids.duplicated()))
            for batch in self.nodes:
                if row < len(batch.ids):
                    raise InputError(f"{batch.place(row)}: the node {str(ids[twice])!r} is declared twice.")
                row -= len(batch.ids)

    def _without_records(self, graph: PropertyGraph) -> PropertyGraph:
        """An export of a database that graphinf has worked on holds its records, which are true only there."""
        keep = ~graph.has_any_label(name for name in graph.label_names if name.startswith(OWN_PREFIX))
        if keep.all():
            return graph
        self.remarks.append(f"left out {plural(int((~keep).sum()), 'record')} of graphinf's own")
        moved, kept = np.cumsum(keep) - 1, keep[graph.tails] & keep[graph.heads]
        return PropertyGraph(
            graph.ids[keep],
            graph.labels[keep].reset_index(drop=True),
            graph.nodes[keep].dropna(axis=1, how="all").reset_index(drop=True),
            moved[graph.tails[kept]],
            moved[graph.heads[kept]],
            graph.types[kept],
            graph.relationships[kept].reset_index(drop=True),
            graph.keys,
        )


def _readable(ids: Column) -> Column:
    return pc.replace_substring(ids, ID_PARTS, ":")


def _join(columns: list[Column]) -> Column:
    return pa.chunked_array([part for each in columns for part in pa.chunked_array(each).chunks], pa.string())


def _stack(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Join tables so that no value changes its type: pandas would make floats of integers."""
    tables = [table for table in tables if len(table)]
    names = dict.fromkeys(name for table in tables for name in table if name != MARK)
    starts = np.cumsum([0, *map(len, tables)])
    check_values(len(names) * int(starts[-1]))
    columns = {}
    for name in names:
        parts = [
            t[name].set_axis(range(at, at + len(t)))
            for t, at in zip(tables, starts, strict=False)
            if name in t
        ]
        if len(tables) > 1:
            parts = [part.convert_dtypes() if part.dtype.kind in "ib" else part for part in parts]
        if len({part.dtype for part in parts}) > 1:
            parts = [part.dropna().astype(object) for part in parts]
        columns[name] = pd.concat(parts).reindex(range(starts[-1]))
    return pd.DataFrame(columns, index=pd.RangeIndex(int(starts[-1])))
