"""Complete a source from the database: what `load` remembered, and the default key."""

from dataclasses import replace
from typing import Any

from graphinf.db.connection import Connection
from graphinf.db.load_record import LoadedNetwork, loaded_networks
from graphinf.db.quoting import quote, type_filter
from graphinf.db.schema import require_label, schema_names
from graphinf.db.source import DatabaseSource
from graphinf.runtime import InputError, note, option, suggest, warn


def resolve(connection: Connection, source: DatabaseSource) -> DatabaseSource:
    """Check the names against the database, and fill in what `load` remembered and the default key."""
    source = _with_remembered(connection, source)
    require_label(connection, source.label)
    label = quote(source.label)
    if source.key is None:
        if connection.matches(f"(n:{label}) WHERE n.id IS NULL"):
            note(
                f"Not every {source.label} has an id, so nodes go by element id. {option('key')} names a property."
            )
        else:
            note(f"Nodes go by their id property. {option('key')} names another.")
            source = replace(source, key="id")
    return replace(source, weight=None) if source.unweighted else source


def _with_remembered(connection: Connection, source: DatabaseSource) -> DatabaseSource:
    loaded = loaded_networks(connection, source.label)
    _check_types(connection, source, {each.type for each in loaded})
    if not loaded:
        return source
    source = replace(source, key=source.key or loaded[0].key)
    if source.query is not None:
        return source
    types = source.types or (loaded[0].type,)
    named = [each for each in loaded if each.type in types]
    if not named:
        return source
    if source.directed and not all(each.directed for each in named):
        raise InputError(f"{source.label!r} was loaded undirected, so its arcs' directions mean nothing.")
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
    if set(source.types) <= loaded:
        return
    known = loaded | set(schema_names(connection, "relationshipTypes"))
    for name in source.types:
        if name not in known:
            problem = f"No relationship has the type {name!r}.{suggest(name, known)}"
            if known.isdisjoint(source.types):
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
    label = quote(source.label)
    # The server keeps these counts, so most labels need no scan.
    every, used = (
        connection.read(f"MATCH (:{label})-[r{types}]->() RETURN count(r) AS count")[0]["count"]
        for types in ("", type_filter(source.types))
    )
    listing = f"MATCH (:{label})-[r]->(:{label}) WHERE NOT type(r) IN $types RETURN DISTINCT type(r) AS type"
    found = connection.read(listing, {"types": source.types}) if every > used else []
    others = sorted(row["type"] for row in found)
    if others:
        warn(
            f"Using {source.types[0]}, which load made. {source.label} nodes are also tied by "
            f"{', '.join(others)}; {option('types')} says which to use."
        )
