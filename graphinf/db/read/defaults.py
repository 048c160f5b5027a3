"""Resolve a source: its labels, what `load` remembered, and the default keys."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from graphinf.db.connection import Connection
from graphinf.db.load_record import LoadedNetwork, loaded_networks
from graphinf.db.read.keyless import are_most, written_keys
from graphinf.db.read.paths import end_labels
from graphinf.db.read.projection import projected_labels
from graphinf.db.schema import require_label, schema_names, unique_properties
from graphinf.db.source import DatabaseSource, ResolvedSource
from graphinf.graph.keys import ELEMENT_ID
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import InputError, note, option, suggest, warn

_KEY_TYPES = "STRING NOT NULL | INTEGER NOT NULL | FLOAT NOT NULL"


def find_labels(connection: Connection, asked: DatabaseSource) -> tuple[str, ...]:
    """Check a path or a projection against the database, and return the labels, which either may only imply."""
    labels = end_labels(connection, asked)
    if asked.projection is not None:
        labels = projected_labels(connection, asked)
    asked.check_keys_are_for(labels)
    return labels


def labels_of(connection: Connection, asked: DatabaseSource) -> tuple[str, ...]:
    """Return the labels that scores go to, even if the path matches nothing today."""
    return asked.known_labels or find_labels(connection, asked)


def resolve(
    connection: Connection,
    asked: DatabaseSource,
    labels: Sequence[str],
    usual_keys: Mapping[str, str | None] | None = None,
    *,
    timed: bool = False,
) -> ResolvedSource:
    """Check the names against the database, and fill in what `load` remembered and the default keys.

    `labels` are from `find_labels`. One of the `usual_keys`, by label, yields only to a key that was asked for.
    """
    loaded = {label: loaded_networks(connection, label) for label in labels}
    if asked.projection is None:
        _check_types(connection, asked, {each.type for networks in loaded.values() for each in networks})
    if asked.reads_relationships and len(labels) == 1:
        asked = _with_remembered(asked, loaded[labels[0]], timed or asked.time_option is not None)
    _check_factors(asked)
    keys = {}
    for label in labels:
        require_label(connection, label)
        key = asked.key_for(label) or (usual_keys or {}).get(label)
        if key is None:
            key = (
                loaded[label][0].key if loaded[label] else _default_key(connection, asked, label, len(labels))
            )
        keys[label] = None if key == ELEMENT_ID else key
    return ResolvedSource.of(asked, keys)


def _check_factors(source: DatabaseSource) -> None:
    types = source.types if source.parsed_path is None else source.parsed_path.types
    for name in source.type_weights or ():
        if types and name not in types:
            raise InputError(
                f"There is a factor for {name!r}, which is not among the types here.{suggest(name, types)}"
            )


def _default_key(connection: Connection, source: DatabaseSource, label: str, label_count: int) -> str | None:
    def serves(name: str, test: str = f"IS :: {_KEY_TYPES}") -> bool:
        """Every node must pass the test. For a key that scores were written by, most will do."""
        passes = f"n.{quote(name)} {test}"
        if not connection.matches(f"(n:{quote(label)}) WHERE NOT {passes}"):
            return True
        counting = f"MATCH (n:{quote(label)}) RETURN count(CASE WHEN {passes} THEN 1 END) AS keyed, count(*) AS nodes"
        return name in written_keys(connection, label) and are_most(**connection.read(counting)[0])

    has_id = serves("id", "IS NOT NULL")
    unique = next(filter(serves, unique_properties(connection).get(label, ())), None)
    # One label's nodes go by `id` or element id, as released. A path or a projection does better than element ids.
    if label_count > 1 or ((source.path or source.projection) and unique and not has_id):
        key = unique or ("id" if has_id else None)
        note(f"{label} nodes go by {key or 'element id'}.")
        return key
    way = (
        "Nodes go by their id property."
        if has_id
        else f"Not every {label} has an id, so nodes go by element id."
    )
    if unique and unique != "id":
        note(f"{way} A constraint keeps {unique} unique: to use it, say {option('key', unique)}.")
    else:
        note(f"{way} {option('key')} names {'another' if has_id else 'a property'}.")
    return "id" if has_id else None


def _with_remembered(source: DatabaseSource, loaded: Sequence[LoadedNetwork], timed: bool) -> DatabaseSource:
    if not loaded:
        return source
    types = source.types or (loaded[0].type, *(source.type_weights or ()))
    named = [each for each in loaded if each.type in types]
    if not named:
        return source
    if source.directed and not all(each.directed for each in named):
        raise InputError(f"{source.title!r} was loaded undirected, so its arcs' directions mean nothing.")
    if (directed := source.directed) is None:
        directed = _agreed(named, "directed", option("directed", False))
    # Whether two arcs are one undirected contact depends on their times.
    timed |= source.directed is False and any(each.directed for each in named)
    # Intervals weigh as much as they last.
    timed |= any(each.edge_end for each in named)
    if timed and source.edge_time is None:
        source = replace(source, edge_time=_agreed(named, "edge_time", option("edge_time")))
    own = [each for each in named if each.edge_time == source.edge_time]
    return replace(
        source,
        edge_end=source.edge_end or _agreed(own, "edge_end", option("edge_end")),
        time_unit=source.time_unit or _agreed(own, "time_unit", option("time_unit")),
        repeats=source.repeats or _agreed(named, "repeats", option("repeats")),
        types=types,
        weight=source.weight or (None if source.unweighted else _agreed(named, "weight", option("weight"))),
        directed=directed,
        flow=source.flow or (_agreed(named, "flow", option("flow")) if directed else named[0].flow),
    )


def _check_types(connection: Connection, source: DatabaseSource, loaded: set[str]) -> None:
    """The server forgets a type with its last relationship, so a slip looks like a type that is empty today."""
    named = [*source.types, *(source.type_weights or ())]
    if set(named) <= loaded:
        return
    known = loaded | set(schema_names(connection, "relationshipTypes"))
    for name in dict.fromkeys(named):
        if name not in known:
            problem = f"No relationship has the type {name!r}.{suggest(name, known)}"
            if known.isdisjoint(source.types or named):
                raise InputError(problem)
            warn(f"{problem} Going on with the other types.")


def _agreed(networks: list[LoadedNetwork], field_name: str, flag: str) -> Any:
    values = {getattr(each, field_name) for each in networks} - {None}
    if len(values) > 1:
        types = " and ".join(each.type for each in networks)
        raise InputError(f"{types} were not loaded alike. To read them together, say {flag}.")
    return values.pop() if values else None


def warn_of_other_types(connection: Connection, source: ResolvedSource) -> None:
    """Where `load`'s first type stands in for none, say what else ties the same nodes."""
    label = quote(source.labels[0])
    # The server keeps these counts, so most labels need no scan.
    every, used = (
        connection.read(f"MATCH (:{label})-[r{types}]->() RETURN count(r) AS count")[0]["count"]
        for types in ("", any_of(source.types))
    )
    listing = f"MATCH (:{label})-[r]->(:{label}) WHERE NOT type(r) IN $types RETURN DISTINCT type(r) AS type"
    found = connection.read(listing, {"types": source.types}) if every > used else []
    others = sorted(row["type"] for row in found)
    if others:
        warn(
            f"Using {source.types[0]}, which load made. {source.title} nodes are also tied by "
            f"{', '.join(others)}; {option('types')} says which to use."
        )
