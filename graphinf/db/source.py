"""A part of the database as a source, declared once.

The flags, the job file's [source], `Database.network` and a run's record all derive from these fields.
"""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, fields
from numbers import Real
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, get_args

from graphinf.db.path_pattern import parse_path
from graphinf.db.query_text import is_one_expression
from graphinf.db.quoting import is_unicode, quote
from graphinf.graph.rules import GraphRules
from graphinf.runtime import Flag, InputError, check_count, option, option_name, suggest

EngineName: TypeAlias = Literal["auto", "gds", "local", "cypher"]
PathWeight: TypeAlias = Literal["count", "newman"]

_LONGEST_RECORDED_PARAMETER = 200
# What each way of finding edges leaves no room for.
_EXCLUDED_BY = {
    "path": ("query", "projection", "types", "weight"),
    "query": ("projection", "type_weights"),
    "unweighted": ("type_weights", "path_weight"),
}


class KeyedLabel(NamedTuple):
    """Once a source is resolved, no key means that the nodes go by element id."""

    label: str
    key: str | None

    def key_of(self, variable: str) -> str:
        """Return the Cypher expression for a node's key."""
        return f"{variable}.{quote(self.key)}" if self.key else f"elementId({variable})"


@dataclass(frozen=True)
class Pattern:
    """(:label {key})-[:types {weight}]->(:label)."""

    label: Annotated[
        str | Sequence[str] | None, Flag("The nodes' label. Repeatable.", "LABEL", list[str])
    ] = None
    types: Annotated[Sequence[str], Flag("A relationship type. Repeatable.", "TYPE", list[str])] = ()
    _: KW_ONLY
    key: Annotated[
        str | Mapping[str, str] | None,
        Flag("The property that names a node; or LABEL=PROPERTY, repeatable.", "PROPERTY", list[str]),
    ] = None
    weight: Annotated[str | None, Flag("The property that holds weights.", "PROPERTY")] = None


@dataclass(frozen=True, kw_only=True)
class DatabaseSource(GraphRules, Pattern):
    """Nodes with `label`, tied by `types` (none: any), or by a `path`, a `query` or a `projection`."""

    path: Annotated[
        str | None,
        Flag("Tie the first node of this Cypher pattern to its last. It needs no --label.", "PATTERN"),
    ] = None
    path_weight: Annotated[
        PathWeight | None, Flag("count: the number of paths. newman: an item shared by k counts 1/(k−1).")
    ] = None
    skip_hubs: Annotated[
        int | None, Flag("Leave out paths through a node with more than N relationships.", "N", int)
    ] = None
    where: Annotated[
        str | None, Flag("Only the nodes `n` that pass this, such as `n.born > 1960`.", "CYPHER")
    ] = None
    type_weights: Annotated[
        Mapping[str, float] | None,
        Flag("A factor for one relationship type. Repeatable.", "TYPE=FACTOR", list[str]),
    ] = None
    projection: Annotated[str | None, Flag("A graph in GDS's catalogue. It needs no --label.", "NAME")] = None
    query: Annotated[
        str | None,
        Flag(
            "In place of --type: a read-only query that returns source, target and perhaps weight.", "CYPHER"
        ),
    ] = None
    parameters: Annotated[
        Mapping[str, Any] | None,
        Flag("For --query, --path or --where; what is not JSON is text. Repeatable.", "NAME=JSON", list[str]),
    ] = None

    def __post_init__(self) -> None:
        labels = _as_names(self.label)
        normal = {
            "label": labels[0] if len(labels) == 1 else labels or None,
            "types": _as_names(self.types),
            "key": dict(self.key) or None if isinstance(self.key, Mapping) else self.key,
            "parameters": dict(self.parameters or {}),
            "type_weights": _as_factors(self.type_weights),
            # GDS's Python client has an object for a projection.
            "projection": name()
            if callable(name := getattr(self.projection, "name", None))
            else self.projection,
        }
        for field, value in normal.items():
            object.__setattr__(self, field, value)
        self._check_values()
        self._check_combination()

    def _check_values(self) -> None:
        keys = [*self.key, *self.key.values()] if isinstance(self.key, Mapping) else [self.key]
        for name in (*keys, self.weight, self.caption, self.projection):
            if name is not None:
                quote(name)
        for field in ("path", "where"):
            if (text := getattr(self, field)) is not None and not (
                isinstance(text, str) and is_unicode(text)
            ):
                raise InputError(f"{option_name(field)} takes text in Cypher, not {text!r}.")
        if self.where is not None and not is_one_expression(self.where):
            raise InputError(
                f"{option_name('where')} takes one condition whose brackets match, not {self.where!r}."
            )
        if self.path_weight not in (None, *get_args(PathWeight)):
            raise InputError(f"path_weight must be count or newman, not {self.path_weight!r}.")
        if self.skip_hubs is not None:
            check_count("skip_hubs", self.skip_hubs)
        for label in self.key if isinstance(self.key, Mapping) and self.labels else ():
            if label not in self.labels:
                raise InputError(
                    f"There is a key for {label!r}, which is no label here.{suggest(label, self.labels)}"
                )

    def _check_combination(self) -> None:
        if self.query is not None and (self.types or self.weight):
            raise InputError("A query returns its own edges and weights: give it without a type or weight.")
        for field, excluded in _EXCLUDED_BY.items():
            for other in excluded if getattr(self, field) else ():
                if getattr(self, other):
                    raise InputError(f"Say {option_name(field)} or {option_name(other)}, not both.")
        for field in ("path_weight", "skip_hubs"):
            if getattr(self, field) and self.path is None:
                raise InputError(f"{option_name(field)} goes with {option('path')}.")
        if self.parameters and self.query is self.path is self.where is None:
            raise InputError("Parameters belong to a query, and none was given.")
        if not self.labels and self.path is self.projection is None:
            raise InputError(
                f"Name the nodes, with {option('label')}, {option('path')} or {option('projection')}."
            )

    @property
    def labels(self) -> tuple[str, ...]:
        """Those that were named. A path or a projection has its own once the source is resolved."""
        return _as_names(self.label)

    @property
    def known_labels(self) -> tuple[str, ...]:
        """The labels, as far as they can be told without the database."""
        with suppress(InputError):
            return self.labels or (parse_path(self.path).end_labels if self.path else ())
        return ()

    @property
    def title(self) -> str:
        return "|".join(self.known_labels) or self.projection or self.path or ""

    @property
    def keyed_labels(self) -> list[KeyedLabel]:
        keys = self.key if isinstance(self.key, Mapping) else dict.fromkeys(self.labels, self.key)
        return [KeyedLabel(label, keys.get(label)) for label in self.labels]

    @property
    def reads_relationships(self) -> bool:
        """Whether each edge is a relationship as it is stored."""
        return self.query is self.path is self.projection is None

    @property
    def condition(self) -> str:
        """`where`, to stand in Cypher."""
        return f"({self.where}\n)" if self.where else "true"

    def as_recorded(self) -> dict[str, Any]:
        """Return the fields as plain JSON, for a run's record."""
        return vars(self) | {
            "parameters": {name: _shorten(value) for name, value in (self.parameters or {}).items()}
        }


def _as_names(names: str | Iterable[str] | None) -> tuple[str, ...]:
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in () if names is None else listed:
        quote(name)  # type: ignore[arg-type]
    return tuple(dict.fromkeys(filter(None, listed)))


def _as_factors(factors: Mapping[str, float] | None) -> dict[str, float] | None:
    if not isinstance(factors, Mapping | None):
        raise InputError('type_weights maps a relationship type to its factor, as in {"DIRECTED": 2}.')
    for name, factor in (factors or {}).items():
        quote(name)
        if isinstance(factor, bool) or not isinstance(factor, Real) or not 0 < float(factor) < math.inf:
            raise InputError(f"The factor for {name} must be a number above 0, not {factor!r}.")
    return {name: float(factor) for name, factor in factors.items()} if factors else None


def network_differences(one: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    """Return the fields in which two recorded sources name different networks."""

    def meaning(source: Mapping[str, Any], name: str) -> Any:
        if name in ("label", "types"):
            return set(_as_names(source[name]))
        if name in ("query", "path", "where"):
            return (source.get(name) or "").split()
        return None if source.get(name) in ("collapse", "count") else source.get(name) or None

    names = [each.name for each in fields(DatabaseSource) if each.name not in ("key", "caption")]
    return [name for name in names if meaning(one, name) != meaning(other, name)]


def _shorten(value: Any) -> Any:
    text = json.dumps(value, default=str)
    if len(text) > _LONGEST_RECORDED_PARAMETER:
        return text[:_LONGEST_RECORDED_PARAMETER] + "…"
    return json.loads(text, parse_constant=str)
