"""What kinds of relationship there are between which labels, and some nodes of each label."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from graphinf.db.connection import Connection
from graphinf.db.schema import schema_names, unique_properties, users_labels
from graphinf.neo4j_names import OWN_PREFIX, quote

_RANDOM_IDS = 10_000
_RELATIONSHIPS_PER_TYPE = 500
_NODES_PER_LABEL = 600
_LARGEST_WHOLE_LABEL = 2000
_COUNTS_PER_QUERY = 50


class TieKind(NamedTuple):
    """(:start)-[:type]->(:end), of which there are about `number`. `examples` are some of their internal ids."""

    start: str
    type: str
    end: str
    number: float
    examples: tuple[int, ...]


@dataclass(frozen=True)
class Survey:
    """`sizes` and `nodes` are by label: its exact size, and the internal ids of a sample in random order."""

    sizes: dict[str, int]
    nodes: dict[str, list[int]]
    unique: dict[str, list[str]]
    kinds: list[TieKind]


def take_survey(connection: Connection) -> Survey:
    labels = users_labels(connection)
    types = [
        name for name in schema_names(connection, "relationshipTypes") if not name.startswith(OWN_PREFIX)
    ]
    patterns = ["(x)", "()-[x]->()"]
    patterns += [*(f"(x:{quote(name)})" for name in labels), *(f"()-[x:{quote(name)}]->()" for name in types)]
    all_nodes, all_relationships, *counts = _count(connection, patterns)
    sizes, by_type = (
        dict(zip(labels, counts, strict=False)),
        dict(zip(types, counts[len(labels) :], strict=True)),
    )
    unique = unique_properties(connection)

    @cache
    def main_label(names: tuple[str, ...]) -> str | None:
        """A label that every node has tells none apart, and one with a constraint is how its owners see a node."""
        own = [name for name in sorted(names) if name in sizes]
        return max(own, key=lambda name: (sizes[name] < all_nodes, name in unique, sizes[name]), default=None)

    kinds = []
    for name, sample in _sample_relationships(connection, by_type, all_relationships).items():
        by_ends = defaultdict(list)
        for relationship, (start, end) in sample.items():
            by_ends[main_label(tuple(start)), main_label(tuple(end))].append(relationship)
        for (start, end), examples in by_ends.items():
            if start and end:
                number = by_type[name] * len(examples) / len(sample)
                kinds.append(TieKind(start, name, end, number, tuple(examples[:_RELATIONSHIPS_PER_TYPE])))
    tied = {label: sizes[label] for kind in kinds for label in (kind.start, kind.end)}
    return Survey(sizes, _sample_nodes(connection, tied, all_nodes), unique, sorted(kinds))


def _count(connection: Connection, patterns: Sequence[str]) -> list[int]:
    """The server keeps each of these counts."""
    counts: dict[int, int] = {}
    for first in range(0, len(patterns), _COUNTS_PER_QUERY):
        parts = [
            f"MATCH {pattern} WITH count(x) AS count RETURN {at} AS at, count"
            for at, pattern in enumerate(patterns[first : first + _COUNTS_PER_QUERY], first)
        ]
        counts |= {row["at"]: row["count"] for row in connection.read(" UNION ALL ".join(parts))}
    return [counts[at] for at in range(len(patterns))]


def _random_ids(total: int) -> list[int]:
    """Deletions leave gaps, so ids run past the count. Looking one up costs the same wherever it lies."""
    span = total * 3 // 2 + 100
    return _shuffled(np.random.default_rng(0).choice(span, min(span, _RANDOM_IDS), replace=False).tolist())


def _shuffled(ids: Iterable[int]) -> list[int]:
    shuffled: list[int] = np.random.default_rng(0).permutation(sorted(ids)).tolist()
    return shuffled


def _sample_relationships(
    connection: Connection, counts: dict[str, int], total: int
) -> dict[str, dict[int, Any]]:
    """Return, by type and internal id, the labels of the two ends. A type that chance misses gives its first ones."""
    columns = {"ids": "id(r)", "types": "type(r)", "starts": "labels(a)", "ends": "labels(b)"}
    samples: dict[str, dict[int, Any]] = {name: {} for name in counts}

    def add(clauses: str, parameters: dict[str, Any]) -> None:
        found = connection.read_columns(clauses, parameters, **columns)
        for relationship, name, *ends in zip(*(found[column] for column in columns), strict=True):
            samples.get(name, {})[relationship] = ends

    add("MATCH (a)-[r]->(b) WHERE id(r) IN $ids", {"ids": _random_ids(total)})
    for name, count in counts.items():
        if len(samples[name]) < min(count, _RELATIONSHIPS_PER_TYPE // 5):
            add(f"MATCH (a)-[r:{quote(name)}]->(b) WITH a, r, b LIMIT {_RELATIONSHIPS_PER_TYPE}", {})
    return samples


def _sample_nodes(connection: Connection, sizes: dict[str, int], total: int) -> dict[str, list[int]]:
    found = connection.read_columns(
        "MATCH (n) WHERE id(n) IN $ids", {"ids": _random_ids(total)}, ids="id(n)", labels="labels(n)"
    )
    samples = defaultdict(list)
    for node, labels in zip(found["ids"], found["labels"], strict=True):
        for label in labels:
            samples[label].append(node)
    for label, size in sizes.items():
        wanted = size if size <= _LARGEST_WHOLE_LABEL else _NODES_PER_LABEL
        if len(samples[label]) < (size if wanted == size else wanted // 4):
            first = f"MATCH (n:{quote(label)}) WITH n LIMIT {_LARGEST_WHOLE_LABEL}"
            samples[label] = connection.read_columns(first, ids="id(n)")["ids"]
        samples[label] = _shuffled(samples[label])[:wanted]
    return {label: samples[label] for label in sizes}
