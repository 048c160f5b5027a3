"""Complete a source from the database: what `load` remembered, and the default key."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from graphinf.db.connection import Connection
from graphinf.db.load_record import LoadedNetwork, loaded_networks
from graphinf.db.read.paths import with_end_labels
from graphinf.db.read.projection import with_projected_labels
from graphinf.db.schema import require_label, schema_names, unique_properties
from graphinf.db.source import DatabaseSource
from graphinf.neo4j_names import any_of, quote
from graphinf.property_graph.path_pattern import parse_path
from graphinf.runtime import InputError, note, option, suggest, warn

_KEY_TYPES = "STRING NOT NULL | INTEGER NOT NULL | FLOAT NOT NULL"


def with_labels(connection: Connection, source: DatabaseSource) -> DatabaseSource:
    """Fill in the labels that a path or a projection implies."""
    if source.path is not None:
        return with_end_labels(connection, source)
    return with_projected_labels(connection, source) if source.projection else source


def labels_of(connection: Connection, source: DatabaseSource) -> tuple[str, ...]:
    """Return the labels that scores go to, even if the path matches nothing today."""
    return source.known_labels or with_labels(connection, source).labels


def resolve(connection: Connection, source: DatabaseSource) -> DatabaseSource:
    """Check the names against the database, and fill in what `load` remembered and the default keys.

    The source has its labels.
    """
    loaded = {label: loaded_networks(connection, label) for label in source.labels}
    if not source.projection:
        _check_types(connection, source, {each.type for networks in loaded.values() for each in networks})
    if source.reads_relationships and len(loaded) == 1 and (networks := loaded[source.labels[0]]):
        source = _with_remembered(source, networks)
    for name in source.type_weights or ():
        if name not in (types := parse_path(source.path).types if source.path else source.types) and types:
            raise InputError(
                f"There is a factor for {name!r}, which is not among the types here.{suggest(name, types)}"
            )
    keys = {}
    for label, key in source.keyed_labels:
        require_label(connection, label)
        keys[label] = key or (
            loaded[label][0].key if loaded[label] else _default_key(connection, source, label)
        )
    named = {label: key for label, key in keys.items() if key}
    key_or_keys = named if len(keys) > 1 else keys[source.labels[0]]
    return replace(source, key=key_or_keys, weight=None if source.unweighted else source.weight)


def _default_key(connection: Connection, source: DatabaseSource, label: str) -> str | None:
    def serves(name: str) -> bool:
        return not connection.matches(f"(n:{quote(label)}) WHERE NOT n.{quote(name)} IS :: {_KEY_TYPES}")

    has_id = not connection.matches(f"(n:{quote(label)}) WHERE n.id IS NULL")
    unique = next(filter(serves, unique_properties(connection).get(label, ())), None)
    # One label's nodes go by `id` or element id, as released. A path or a projection does better than element ids.
    if len(source.labels) > 1 or ((source.path or source.projection) and unique and not has_id):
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


def _with_remembered(source: DatabaseSource, loaded: Sequence[LoadedNetwork]) -> DatabaseSource:
    types = source.types or (loaded[0].type, *(source.type_weights or ()))
    named = [each for each in loaded if each.type in types]
    if not named:
        return source
    if source.directed and not all(each.directed for each in named):
        raise InputError(f"{source.title!r} was loaded undirected, so its arcs' directions mean nothing.")
    if (directed := source.directed) is None:
        directed = _agreed(named, "directed", option("directed", False))
    return replace(
        source,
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


def warn_of_other_types(connection: Connection, source: DatabaseSource) -> None:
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
