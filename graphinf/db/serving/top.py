"""Read the best stored scores: of all nodes, or by nearby.cypher of those around one."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from graphinf.db.connection import Columns, Connection, ResultRow
from graphinf.db.read.captions import read_captions
from graphinf.db.read.checking import blamed_on
from graphinf.db.read.defaults import find_labels
from graphinf.db.read.keyless import check_key_types, require_key
from graphinf.db.read.nodes import read_properties, require_properties
from graphinf.db.scores.partitions import stored_partitions
from graphinf.db.serving.files import ask_file
from graphinf.db.serving.lookup import find_node
from graphinf.db.serving.scores import (
    is_lowest_best,
    is_scored,
    not_scored,
    require_score,
    resolve_as_scored,
    warn_of_unlike_scores,
)
from graphinf.db.source import DatabaseSource, KeyedLabel, ResolvedSource
from graphinf.graph.captions import Captions
from graphinf.graph.group_options import Grouping
from graphinf.graph.ids import exact_index
from graphinf.graph.keys import KeyedNodes, other_keys
from graphinf.graph.partition import Partition
from graphinf.measures.ranking import LOWEST_IS_BEST, best_rows, describe_ties
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import InputError, check_count, note, option, option_name, plural, warn

_USUAL_HOPS = 2
_MOST_HOPS = 100


def top_scores(
    connection: Connection,
    asked: DatabaseSource,
    by: str,
    count: int,
    near: Hashable | None = None,
    hops: int | None = None,
    grouping: Grouping | None = None,
) -> tuple[pd.DataFrame, Captions]:
    """Return the `count` nodes with the best number in the property `by`, or of each group; ties break by id."""
    check_count("n", count)
    _check_neighbourhood(asked, by, near, hops)
    source = resolve_as_scored(connection, asked, find_labels(connection, asked), [by])
    require_score(connection, source.labels, by)
    lowest_first = is_lowest_best(connection, source, by)
    if grouping is not None and grouping.has_groups:
        if near is not None:
            raise InputError(f"{option_name('near')} does not go with groups. Ask for one or the other.")
        return _best_of_each(
            connection, source, by, count, lowest_first, _group_property(connection, source, grouping)
        )
    with blamed_on("The filter"):
        if near is None:
            found = [
                _best_of(connection, source, place, by, count, lowest_first)
                for place in range(len(source.labels))
            ]
        else:
            found = _best_near(connection, source, by, count, near, hops or _USUAL_HOPS)
    keys = {label: each["key"] for label, each in zip(source.labels, found, strict=True)}
    for nodes in source.keyed_labels:
        _check_keys(connection, nodes, keys[nodes.label])
    ids = KeyedNodes.by_label(keys).ids
    best = pd.concat(found)
    if not len(ids) and near is None:
        raise not_scored(connection, source, by)
    if len(found) > 1:
        warn_of_unlike_scores(connection, source, by)
        ids = ids.sort_values()
        ids = ids[best["score"][ids.index].sort_values(ascending=lowest_first, kind="stable").index[:count]]
    table = pd.DataFrame({by: best["score"][ids.index].tolist()}, exact_index(ids).rename("node"))
    if near is None:
        _warn_of_ties(connection, source, by, table[by].tolist())
    else:
        table["hops"] = best["hops"][ids.index].to_numpy("int64")
    return table, read_captions(connection, source, keys, ids[ids.notna() & ~ids.duplicated(keep=False)])


def _check_neighbourhood(asked: DatabaseSource, by: str, near: Hashable | None, hops: int | None) -> None:
    if hops is not None:
        check_count("hops", hops)
        if hops > _MOST_HOPS:
            raise InputError(f"{option_name('hops')} is at most {_MOST_HOPS}, not {hops}.")
        if near is None:
            raise InputError(f"{option_name('hops')} goes with {option('near')}.")
    if near is not None and not asked.reads_relationships:
        raise InputError(
            f"{option_name('near')} follows stored relationships, not a path, a query or a projection. "
            f"Name the nodes with {option('label')}, and perhaps {option('types')}."
        )
    if near is not None and by == "hops":
        raise InputError("A score is called hops, and so is the column of distances. Rename the score.")


def _best_near(
    connection: Connection, source: ResolvedSource, by: str, count: int, near: Hashable, hops: int
) -> list[pd.DataFrame]:
    """Return, for each label, the `key`, `score` and `hops` by internal id."""
    start = find_node(connection, source, near)
    rows = ask_file(
        connection, "nearby", source, by, start, k=int(count), hops=int(hops), types=list(source.types)
    )
    if not rows:
        if not is_scored(connection, source, by):
            raise not_scored(connection, source, by)
        note(f"No {source.title} within {plural(hops, 'hop')} of {near} has a number in {by!r}.")
    found = _by_internal_id(rows, "label", "key", "score", "hops")
    return [found[found["label"] == label] for label in source.labels]


def _by_internal_id(rows: list[ResultRow] | Columns, *columns: str) -> pd.DataFrame:
    return (
        pd.DataFrame(rows, columns=["node", *columns], dtype=object)
        .astype({"node": "int64"})
        .set_index("node")
    )


def _group_property(connection: Connection, source: ResolvedSource, grouping: Grouping) -> str:
    if named := grouping.group_attributes():
        require_properties(connection, source.labels, named)
        return named[0]
    if grouping.group is not None:
        raise InputError("top reads what is stored, so its group is the name of a node property.")
    names = stored_partitions(connection, source.labels)
    if not names:
        raise InputError(
            f"{source.title} has no stored communities. `enrich` with {option('communities', True)} stores them."
        )
    if len(names) > 1:
        raise InputError(
            f"{source.title} has communities in {' and '.join(names)}. Name one with {option('group')}."
        )
    return names[0]


def _best_of_each(
    connection: Connection, source: ResolvedSource, by: str, count: int, lowest_first: bool, group: str
) -> tuple[pd.DataFrame, Captions]:
    """Every scored node is read, so that groups are checked and ordered as they are everywhere else."""
    found = {}
    for place, nodes in enumerate(source.keyed_labels):
        clauses = (
            f"{_match(source, place)} AND n.{quote(by)} >= -Infinity AND {nodes.key_of('n')} IS NOT NULL"
        )
        with blamed_on("The filter"):
            columns = connection.read_columns(
                clauses, source.parameters, node="id(n)", key=nodes.key_of("n"), score=f"n.{quote(by)}"
            )
        rows = _by_internal_id(columns, "key", "score")
        found[nodes.label] = rows[~rows.index.duplicated()]
        _check_keys(connection, nodes, found[nodes.label]["key"])
    keys = {label: each["key"] for label, each in found.items()}
    ids = KeyedNodes.by_label(keys).ids
    if not len(ids):
        raise not_scored(connection, source, by)
    warn_of_unlike_scores(connection, source, by)
    ids = ids.sort_values(
        key=lambda each: each.map(str) if pd.api.types.infer_dtype(each).startswith("mixed") else each
    )
    values = read_properties(connection, source.labels, ids.index.to_numpy(), [group])[group]
    unscored = f"(n{any_of(source.labels)}) WHERE {source.condition} AND n.{quote(by)} IS NULL"
    are_all = not connection.matches(unscored, source.parameters)
    groups = Partition.of_values(values.set_axis(exact_index(ids)), group, are_all=are_all)
    table = pd.DataFrame({by: pd.concat(found.values())["score"][ids.index].tolist()}, ids.index)
    table.attrs[LOWEST_IS_BEST] = [by] * lowest_first
    table = best_rows(table, count, groups)
    ids = ids[table.index]
    keys = {label: each[each.index.isin(ids.index)] for label, each in keys.items()}
    captions = read_captions(connection, source, keys, ids[~ids.duplicated(keep=False)])
    return table.set_axis(exact_index(ids).rename("node")), captions


def _match(source: ResolvedSource, place: int) -> str:
    """A node counts under its first label."""
    match = f"MATCH (n:{quote(source.labels[place])}) WHERE {source.condition}"
    return match + (f" AND NOT n{any_of(source.labels[:place])}" if place else "")


def _best_of(
    connection: Connection, source: ResolvedSource, place: int, by: str, count: int, lowest_first: bool
) -> pd.DataFrame:
    """Return the `key` and `score` of one label's best, by internal id."""
    nodes, score, match = source.keyed_labels[place], f"n.{quote(by)}", _match(source, place)
    order, worst, as_good = ("ASC", "max", "<=") if lowest_first else ("DESC", "min", ">=")
    # The index gives the cut-off at once; only nodes from there up are sorted by id. Comparing with a
    # number leaves out text and NaN.
    found = connection.read(
        f"{match} AND {score} >= -Infinity WITH {score} AS score ORDER BY score {order} LIMIT $_count "
        f"WITH {worst}(score) AS cutoff {match} AND {score} {as_good} cutoff "
        f"RETURN id(n) AS node, {nodes.key_of('n')} AS key, {score} AS score ORDER BY score {order}, key LIMIT $_count",
        {**(source.parameters or {}), "_count": count},
    )
    return _by_internal_id(found, "key", "score")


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
