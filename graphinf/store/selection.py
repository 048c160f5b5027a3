"""A part of the database: which nodes and relationships make the network, and how to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from graphinf.errors import InputError, suggestion
from graphinf.graph import Flow, Repeats
from graphinf.notes import note
from graphinf.store.connection import Connection
from graphinf.store.names import OWN_PREFIX, quote
from graphinf.store.networks import loaded_network


@dataclass(frozen=True)
class Selection:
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


def resolve(connection: Connection, selection: Selection) -> Selection:
    """Check the names against the database, and fill in what `load` remembered and the default key."""
    selection = _with_remembered(connection, selection)
    require_label(connection, selection.label)
    label = quote(selection.label)
    if selection.key is None:
        if connection.read(f"MATCH (n:{label}) WHERE n.id IS NULL RETURN 1 AS found LIMIT 1"):
            note(f"Not every {selection.label} has an id, so nodes go by element id. --key names a property.")
        else:
            note("Nodes go by their id property. --key names another.")
            selection = replace(selection, key="id")
    return replace(selection, weight=None) if selection.unweighted else selection


def require_label(connection: Connection, label: str) -> None:
    if not connection.read(f"MATCH (n:{quote(label)}) RETURN 1 AS found LIMIT 1"):
        known = [name for name in _names(connection, "labels") if not name.startswith(OWN_PREFIX)]
        hint = suggestion(label, known) or " The database is empty: start with `graphinf load`."
        raise InputError(f"No node has the label {label!r}.{hint}")


def _with_remembered(connection: Connection, selection: Selection) -> Selection:
    loaded = loaded_network(connection, selection.label, selection.types)
    if loaded is None or selection.query is not None or selection.types not in ((), (loaded.type,)):
        known = _names(connection, "relationshipTypes") if selection.types else []
        for name in selection.types:
            if name not in known:
                raise InputError(f"No relationship has the type {name!r}.{suggestion(name, known)}")
        return replace(selection, key=selection.key or (loaded.key if loaded else None))
    if selection.directed and not loaded.directed:
        raise InputError(f"{selection.label!r} was loaded undirected, so its arcs' directions mean nothing.")
    return replace(
        selection,
        types=(loaded.type,),
        key=selection.key or loaded.key,
        weight=selection.weight or loaded.weight,
        directed=loaded.directed if selection.directed is None else selection.directed,
        flow=selection.flow or loaded.flow,
    )


def _names(connection: Connection, kind: str) -> list[str]:
    return [next(iter(row.values())) for row in connection.read(f"CALL db.{kind}()")]


def property_hint(connection: Connection, pattern: str, name: str) -> str:
    """Suggest the nearest property of a sample of `x` in a MATCH pattern."""
    sample = f"MATCH {pattern} WITH x LIMIT 1000 UNWIND keys(x) AS name RETURN DISTINCT name"
    return suggestion(name, [row["name"] for row in connection.read(sample)])
