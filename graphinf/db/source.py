"""A part of the database as a source, declared once.

The flags, the job file's [source], `Database.network` and a run's record all derive from these fields.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Annotated, Any, NamedTuple, Self, TypeAlias

from graphinf.neo4j_names import quote
from graphinf.property_graph.pattern import Pattern, as_names
from graphinf.property_graph.query_text import is_one_expression
from graphinf.runtime import Flag, InputError, option, option_name
from graphinf.runtime.durations import plain_number, seconds_with_unit
from graphinf.times.rules import TimeRules

RecordedSource: TypeAlias = dict[str, Any]

TIME_RULES = tuple(each.name for each in fields(TimeRules))
_LONGEST_RECORDED_PARAMETER = 200


class KeyedLabel(NamedTuple):
    """No key means that the nodes go by element id."""

    label: str
    key: str | None

    def key_of(self, variable: str) -> str:
        """Return the Cypher expression for a node's key."""
        return f"{variable}.{quote(self.key)}" if self.key else f"elementId({variable})"


@dataclass(frozen=True, kw_only=True)
class DatabaseSource(Pattern):
    """Nodes with `label`, tied by `types` (none: any), or by a `path`, a `query` or a `projection`.

    This is what was asked for. What it leaves open is settled in a `ResolvedSource`.
    """

    where: Annotated[
        str | None, Flag("Only the nodes `n` that pass this, such as `n.born > 1960`.", "CYPHER")
    ] = None
    projection: Annotated[str | None, Flag("A graph in GDS's catalogue. It needs no label.", "NAME")] = None
    query: Annotated[
        str | None,
        Flag(
            "In place of types: a read-only query that returns source, target and perhaps weight.", "CYPHER"
        ),
    ] = None
    parameters: Annotated[
        Mapping[str, Any] | None,
        Flag(
            "Values for the query, the path or `where`.",
            "NAME=JSON",
            list[str],
            in_shell="What is not JSON is text. Repeatable.",
        ),
    ] = None

    def __post_init__(self) -> None:
        self._set(parameters=dict(self.parameters or {}))
        # GDS's Python client has an object for a projection.
        if callable(name := getattr(self.projection, "name", None)):
            self._set(projection=name())
        super().__post_init__()
        for each in (self.weight, self.projection):
            if each is not None:
                quote(each)
        self._check_cypher("where")
        if self.where is not None and not is_one_expression(self.where):
            raise InputError(
                f"{option_name('where')} takes one condition whose brackets match, not {self.where!r}."
            )
        if self.query is not None and (self.types or self.weight):
            raise InputError("A query returns its own edges and weights: give it without a type or weight.")
        self._check_apart("path", "query", "projection")
        self._check_apart("query", "projection", "type_weights")
        if self.projection is not None and self.time_option is not None:
            raise InputError(
                f"A projection is read without times. Apply the window where you project, or leave out "
                f"{option_name(self.time_option)}."
            )
        for field in ("edge_time", "edge_end"):
            if (given := getattr(self, field)) is not None:
                self._set(**{field: str(given)})
                quote(str(given))
        if self.parameters and self.query is self.path is self.where is None:
            raise InputError("Parameters belong to a query, and none was given.")
        if not self.labels and self.path is self.projection is None:
            raise InputError(
                f"Name the nodes, with {option('label')}, {option('path')} or {option('projection')}."
            )

    @property
    def title(self) -> str:
        return "|".join(self.known_labels) or self.projection or self.path or ""

    @property
    def reads_relationships(self) -> bool:
        """Whether each edge is a relationship as it is stored."""
        return self.query is self.path is self.projection is None

    @property
    def condition(self) -> str:
        """`where`, to stand in Cypher."""
        return f"({self.where}\n)" if self.where else "true"

    def as_recorded(self) -> RecordedSource:
        """Return the fields as plain JSON, for a run's record."""
        times = {name: _as_plain_time(getattr(self, name)) for name in TIME_RULES}
        parameters = {name: _shorten(value) for name, value in (self.parameters or {}).items()}
        return _fields_of(self) | {"parameters": parameters} | times


class ResolvedSource(DatabaseSource):
    """A source with nothing left to look up: it has its labels, their keys, and what `load` remembered."""

    @classmethod
    def of(cls, asked: DatabaseSource, keys: Mapping[str, str | None]) -> Self:
        """`keys` has every label, in order."""
        labels = tuple(keys)
        named = {label: key for label, key in keys.items() if key is not None}
        settled: dict[str, Any] = {
            "label": labels,
            "key": named if len(labels) > 1 else keys[labels[0]],
            "weight": None if asked.unweighted else asked.weight,
        }
        resolved = cls(**_fields_of(asked) | settled)
        resolved._set(parsed_path=asked.parsed_path)
        return resolved

    @property
    def keyed_labels(self) -> list[KeyedLabel]:
        return [KeyedLabel(label, self.key_for(label)) for label in self.labels]


def _fields_of(source: DatabaseSource) -> dict[str, Any]:
    return {each.name: getattr(source, each.name) for each in fields(source)}


def _as_plain_time(given: Any) -> str | float | None:
    if given is None:
        return None
    if not isinstance(given, str) and math.isfinite(seconds := seconds_with_unit(given)):
        return f"{seconds:f}".rstrip("0").rstrip(".") + "s"
    if math.isfinite(number := plain_number(given)) and not isinstance(given, str):
        return int(number) if number.is_integer() else number
    return str(given)


def network_differences(one: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    """Return the fields in which two recorded sources name different networks."""

    def meaning(source: Mapping[str, Any], name: str) -> Any:
        if name in ("label", "types"):
            return set(as_names(source[name]))
        if name in ("query", "path", "where"):
            return (source.get(name) or "").split()
        if name in TIME_RULES:
            return str(source.get(name))
        return None if source.get(name) in ("collapse", "count") else source.get(name) or None

    # Times that were read only for a measure make no other network.
    is_timed = None not in (one.get("edge_time"), other.get("edge_time"))
    ignored = ("key", "caption", "time_unit", *(() if is_timed else ("edge_time",)))
    names = [each.name for each in fields(DatabaseSource) if each.name not in ignored]
    return [name for name in names if meaning(one, name) != meaning(other, name)]


def is_shortened(recorded: Any) -> bool:
    """Say whether a recorded parameter is only the start of its value."""
    return isinstance(recorded, str) and len(recorded) > _LONGEST_RECORDED_PARAMETER


def _shorten(value: Any) -> Any:
    text = json.dumps(value, default=str)
    if len(text) > _LONGEST_RECORDED_PARAMETER:
        return text[:_LONGEST_RECORDED_PARAMETER] + "…"
    return json.loads(text, parse_constant=str)
