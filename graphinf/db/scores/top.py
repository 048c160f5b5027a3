"""Read the best stored scores."""

from typing import Any

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.read.captions import read_captions
from graphinf.db.read.checking import blamed_on
from graphinf.db.read.defaults import find_labels, resolve
from graphinf.db.read.keyless import check_key_types, require_key
from graphinf.db.read.text_numbers import advise_on_filter, advise_on_nodes
from graphinf.db.schema import sample_properties
from graphinf.db.scores.ownership import PLACES, SCORE, key_and_spec
from graphinf.db.source import DatabaseSource, KeyedLabel, ResolvedSource
from graphinf.graph.captions import Captions
from graphinf.graph.ids import exact_index
from graphinf.graph.keys import KeyedNodes, other_keys
from graphinf.measures.ranking import describe_ties
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import InputError, check_count, in_caller_terms, suggest, warn


def top_scores(
    connection: Connection, asked: DatabaseSource, by: str, count: int
) -> tuple[pd.DataFrame, Captions]:
    """Return the `count` nodes with the best number in the property `by`; ties break by id."""
    check_count("n", count)
    labels = find_labels(connection, asked)
    written = {label: key_and_spec(connection, label, by) for label in labels}
    source = resolve(connection, asked, labels, {label: key for label, (key, _) in written.items()})
    lowest_first = any(spec in PLACES for _, spec in written.values())
    with blamed_on("The filter"):
        found = [
            _best_of(connection, source, place, by, count, lowest_first)
            for place in range(len(source.labels))
        ]
    keys = {label: each["key"] for label, each in zip(source.labels, found, strict=True)}
    for nodes in source.keyed_labels:
        _check_keys(connection, nodes, keys[nodes.label])
    ids = KeyedNodes.by_label(keys).ids
    scores = pd.concat(each["score"] for each in found)
    if not len(ids) and source.where:
        raise InputError(
            f"No {source.title} that passes the filter {source.where!r} has a number in {by!r}."
            + (advise_on_nodes(connection, source, by) or advise_on_filter(connection, source))
        )
    if not len(ids):
        known = sample_properties(connection, f"(x{any_of(source.labels)})")
        hint = " Its values are not numbers." if by in known else suggest(by, known)
        raise InputError(
            f"No {source.title} has a number in {by!r}; `{in_caller_terms('graphinf enrich', 'enrich')}` "
            f"writes scores.{hint}{advise_on_nodes(connection, source, by)}"
        )
    if len(found) > 1:
        _warn_of_unlike_scores(connection, source, by)
        ids = ids.sort_values()
        ids = ids[scores[ids.index].sort_values(ascending=lowest_first, kind="stable").index[:count]]
    table = pd.DataFrame({by: scores[ids.index].tolist()}, exact_index(ids).rename("node"))
    _warn_of_ties(connection, source, by, table[by].tolist())
    return table, read_captions(connection, source, keys, ids[ids.notna() & ~ids.duplicated(keep=False)])


def _best_of(
    connection: Connection, source: ResolvedSource, place: int, by: str, count: int, lowest_first: bool
) -> pd.DataFrame:
    """Return the `key` and `score` of one label's best, by internal id. A node counts under its first label."""
    nodes, score = source.keyed_labels[place], f"n.{quote(by)}"
    match = f"MATCH (n:{quote(nodes.label)}) WHERE {source.condition}"
    match += f" AND NOT n{any_of(source.labels[:place])}" if place else ""
    order, worst, as_good = ("ASC", "max", "<=") if lowest_first else ("DESC", "min", ">=")
    # The index gives the cut-off at once; only nodes from there up are sorted by id. Comparing with a
    # number leaves out text and NaN.
    found = connection.read(
        f"{match} AND {score} >= -Infinity WITH {score} AS score ORDER BY score {order} LIMIT $_count "
        f"WITH {worst}(score) AS cutoff {match} AND {score} {as_good} cutoff "
        f"RETURN id(n) AS node, {nodes.key_of('n')} AS key, {score} AS score ORDER BY score {order}, key LIMIT $_count",
        {**(source.parameters or {}), "_count": count},
    )
    return (
        pd.DataFrame(found, columns=["node", "key", "score"], dtype=object)
        .astype({"node": "int64"})
        .set_index("node")
    )


def _check_keys(connection: Connection, nodes: KeyedLabel, keys: "pd.Series[Any]") -> None:
    """Scores outlive changes to the keys, so a few that are missing or repeated are no error."""
    check_key_types(nodes, keys.dropna().tolist())
    if keys.hasnans:
        require_key(connection, nodes)
    if keys.hasnans or not keys.is_unique:
        warn(
            f"The key {nodes.key!r} is missing or repeated on some of these {nodes.label} nodes. {other_keys()}"
        )


def _warn_of_ties(connection: Connection, source: ResolvedSource, by: str, scores: list[Any]) -> None:
    if len(scores) > 1 and (last := scores[-1]) == scores[-2]:
        counting = (
            f"MATCH (n{any_of(source.labels)}) WHERE n.{quote(by)} >= -Infinity "
            f"RETURN count(*) AS total, count(CASE WHEN n.{quote(by)} = $last THEN 1 END) AS tied"
        )
        if ties := describe_ties(by, last, **connection.read(counting, {"last": last})[0]):
            warn(ties)


def _warn_of_unlike_scores(connection: Connection, source: ResolvedSource, by: str) -> None:
    runs = f"MATCH (s:{SCORE} {{property: $by}}) WHERE s.label IN $labels RETURN DISTINCT s.run"
    if len(connection.read(runs, {"by": by, "labels": source.labels})) > 1:
        warn(f"{by!r} was not written to these labels in one run, so its values may not be comparable.")
