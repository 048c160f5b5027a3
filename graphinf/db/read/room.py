"""Whether a network will fit in this process, told before its edges are fetched."""

from collections.abc import Callable
from typing import NamedTuple, Self

from graphinf.db.connection import Connection
from graphinf.db.schema import stored_counts
from graphinf.db.source import ResolvedSource
from graphinf.graph.capacity import check_capacity
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import InputError


class Size(NamedTuple):
    """Bounds on a source's nodes and relationships, from the counts that the server keeps."""

    least_nodes: int = 0
    least_rows: int = 0
    most_rows: int = 0
    heads_have_label: bool = False
    """Whether no relationship of the types leads to a node of another kind."""
    ends_have_label: bool = False
    """Whether none comes from such a node either."""

    @classmethod
    def of_relationships(cls, connection: Connection, source: ResolvedSource) -> Self:
        """Those counts know the label of one end, never of both."""
        tie = f"-[{any_of(source.types)}]->"
        labels = [f"(:{quote(label)})" for label in source.labels]
        patterns = [each for label in labels for each in (label, f"{label}{tie}()", f"(){tie}{label}")]
        *counts, every = stored_counts(connection, [*patterns, f"(){tie}()"])
        nodes, leaving, arriving = counts[::3], counts[1::3], counts[2::3]
        most = min(sum(leaving), sum(arriving), every)
        labelled = max(arriving) == every, max(arriving) == max(leaving) == every
        if source.where is not None:
            return cls(0, 0, most, *labelled)
        least = 0 if source.has_window else max(max(leaving) + max(arriving) - every, 0)
        return cls(max(nodes), least, most, *labelled)


def check_room(source: ResolvedSource, rows: int, nodes: int, what: str = "relationships") -> None:
    weighted = bool(
        source.weight or source.type_weights or source.path or source.edge_time or source.repeats == "sum"
    )
    check_capacity(rows, nodes, weighted=weighted, subject=f"{source.title}: {rows:,} {what}")


def check_room_within(
    source: ResolvedSource, most: int, count: Callable[[], int], nodes: int, what: str = "relationships"
) -> None:
    """Counting takes a scan, so it is left until the bound does not fit."""
    try:
        check_room(source, most, nodes, what)
    except InputError:
        pass
    else:
        return
    check_room(source, count(), nodes, what)
