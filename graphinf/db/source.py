"""A part of the database as a source, declared once.

The flags, the job file's [source], `Database.network` and a run's record all derive from these fields.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Annotated, Any, Literal, TypeAlias

from graphinf.db.quoting import quote
from graphinf.graph.rules import GraphRules
from graphinf.runtime import Flag, InputError

EngineName: TypeAlias = Literal["auto", "gds", "local", "cypher"]

_LONGEST_RECORDED_PARAMETER = 200


@dataclass(frozen=True)
class Pattern:
    """(:label {key})-[:types {weight}]->(:label). Once resolved, no key means that nodes go by element id."""

    label: Annotated[str, Flag("The nodes' label.", "LABEL")]
    types: Annotated[Sequence[str], Flag("A relationship type. Repeatable.", "TYPE", list[str])] = ()
    _: KW_ONLY
    key: Annotated[str | None, Flag("The property that names a node.", "PROPERTY")] = None
    weight: Annotated[str | None, Flag("The property that holds weights.", "PROPERTY")] = None


@dataclass(frozen=True, kw_only=True)
class DatabaseSource(GraphRules, Pattern):
    """Nodes with `label`, tied by `types` (none: any) or by the rows of `query`."""

    query: Annotated[
        str | None,
        Flag(
            "In place of --type: a read-only query that returns source, target and perhaps weight.", "CYPHER"
        ),
    ] = None
    parameters: Annotated[
        Mapping[str, Any] | None,
        Flag("A parameter of --query; what is not JSON is text. Repeatable.", "NAME=JSON", list[str]),
    ] = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "types", (self.types,) if isinstance(self.types, str) else tuple(self.types))
        object.__setattr__(self, "parameters", dict(self.parameters or {}))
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

    def as_recorded(self) -> dict[str, Any]:
        """Return the fields as plain JSON, for a run's record."""
        return vars(self) | {
            "parameters": {name: _shorten(value) for name, value in (self.parameters or {}).items()}
        }


def network_differences(one: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    """Return the fields in which two recorded sources name different networks."""

    def meaning(source: Mapping[str, Any], name: str) -> Any:
        if name == "types":
            return set(source[name])
        if name == "query":
            return (source[name] or "").split()
        return source.get(name) not in (None, "collapse") if name == "repeats" else source.get(name) or None

    names = [each.name for each in fields(DatabaseSource) if each.name != "key"]
    return [name for name in names if meaning(one, name) != meaning(other, name)]


def _shorten(value: Any) -> Any:
    text = json.dumps(value, default=str)
    if len(text) > _LONGEST_RECORDED_PARAMETER:
        return text[:_LONGEST_RECORDED_PARAMETER] + "…"
    return json.loads(text, parse_constant=str)
