"""A part of the database: which nodes and relationships make the network, and how to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from graphinf.db.connection import Connection
from graphinf.db.load_record import LoadedNetwork, loaded_networks
from graphinf.db.quoting import OWN_PREFIX, quote
from graphinf.graph.core import Flow, Repeats
from graphinf.runtime.errors import InputError, suggest
from graphinf.runtime.notes import note, warn


@dataclass(frozen=True)
class DatabaseSource:
    """Nodes with `label`, tied by `types` (none: any) or by the rows of `query`.

    Once resolved, a `key` of None means that nodes go by their element id.
    """

    label: str
    types: tuple[str, ...] = ()
    key: str | None = None
    weight: str | None = None
    directed: bool | None = None
    flow: Flow | None = None
    unweighted: bool = False
    repeats: Repeats | None = None
    largest_component: bool = False
    query: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in (self.label, *self.types, self.key, self.weight):
            if name is not None:
                quote(name)
        if self.query is not None and (self.types or self.weight):
            raise InputError("A query returns its own edges and weights: give it without a type or weight.")
        if self.parameters and self.query is None:
            raise InputError("Parameters belong to a query, and none was given.")

    def key_of(self, variable: str) -> str:
        """Return the Cypher expression for a node's id."""
        return f"{variable}.{quote(self.key)}" if self.key else f"elementId({variable})"


def resolve(connection: Connection, source: DatabaseSource) -> DatabaseSource:
    """Check the names against the database, and fill in what `load` remembered and the default key."""
    source = _with_remembered(connection, source)
    require_label(connection, source.label)
    label = quote(source.label)
    if source.key is None:
        if connection.read(f"MATCH (n:{label}) WHERE n.id IS NULL RETURN 1 AS found LIMIT 1"):
            note(f"Not every {source.label} has an id, so nodes go by element id. --key names a property.")
        else:
            note("Nodes go by their id property. --key names another.")
            source = replace(source, key="id")
    return replace(source, weight=None) if source.unweighted else source


def require_label(connection: Connection, label: str) -> None:
    if not connection.read(f"MATCH (n:{quote(label)}) RETURN 1 AS found LIMIT 1"):
        known = [name for name in _names(connection, "labels") if not name.startswith(OWN_PREFIX)]
        hint = suggest(label, known) or " The database is empty: start with `graphinf load`."
        raise InputError(f"No node has the label {label!r}.{hint}")


def _with_remembered(connection: Connection, source: DatabaseSource) -> DatabaseSource:
    loaded = loaded_networks(connection, source.label)
    if others := [name for name in source.types if all(name != each.type for each in loaded)]:
        known = _names(connection, "relationshipTypes")
        for name in (name for name in others if name not in known):
            raise InputError(f"No relationship has the type {name!r}.{suggest(name, known)}")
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
    directed = _agreed(named, "directed", "--undirected") if source.directed is None else source.directed
    return replace(
        source,
        types=types,
        weight=source.weight or (None if source.unweighted else _agreed(named, "weight", "--weight")),
        directed=directed,
        flow=source.flow or (_agreed(named, "flow", "--flow") if directed else named[0].flow),
    )


def _agreed(networks: list[LoadedNetwork], field_name: str, flag: str) -> Any:
    values = {getattr(each, field_name) for each in networks} - {None}
    if len(values) > 1:
        types = " and ".join(each.type for each in networks)
        raise InputError(f"{types} were not loaded alike. To read them together, say {flag}.")
    return values.pop() if values else None


def warn_of_other_types(connection: Connection, source: DatabaseSource) -> None:
    """Where `load`'s first type stands in for none, say what else ties the same nodes."""
    label = quote(source.label)
    others = [
        name
        for name in _names(connection, "relationshipTypes")
        if name not in source.types
        and connection.read(f"MATCH (:{label})-[:{quote(name)}]->(:{label}) RETURN 1 AS found LIMIT 1")
    ]
    if others:
        warn(
            f"Using {source.types[0]}, which load made. {source.label} nodes are also tied by "
            f"{', '.join(others)}; --type says which to use."
        )


def _names(connection: Connection, kind: str) -> list[str]:
    return [next(iter(row.values())) for row in connection.read(f"CALL db.{kind}()")]


def property_hint(connection: Connection, pattern: str, name: str) -> str:
    """Suggest the nearest property of a sample of `x` in a MATCH pattern."""
    sample = f"MATCH {pattern} WITH x LIMIT 1000 UNWIND keys(x) AS name RETURN DISTINCT name"
    return suggest(name, [row["name"] for row in connection.read(sample)])
