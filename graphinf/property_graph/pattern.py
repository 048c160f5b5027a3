"""What selects a network from a property graph, be that in a database or in a file."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from numbers import Real
from typing import Annotated, Literal, TypeAlias, get_args

from graphinf.graph.rules import GraphRules
from graphinf.neo4j_names import is_unicode, quote
from graphinf.property_graph.hop_weight import HopWeight
from graphinf.property_graph.path_pattern import PathPattern, parse_path
from graphinf.runtime import Flag, InputError, check_count, option, option_name, suggest

PathWeight: TypeAlias = Literal["count", "newman"]


@dataclass(frozen=True)
class Pattern(GraphRules):
    """(:label {key})-[:types {weight}]->(:label), or the two ends of a `path`."""

    label: Annotated[
        str | Sequence[str] | None,
        Flag(
            "The nodes' label.",
            "LABEL",
            list[str],
            in_python="With a list of them, a node's id is `Label:key`.",
            common=True,
        ),
    ] = None
    types: Annotated[
        Sequence[str], Flag("The relationship types; by default, any.", "TYPE", list[str], common=True)
    ] = ()
    _: KW_ONLY
    key: Annotated[
        str | Mapping[str, str] | None,
        Flag(
            "The property that names a node, or `elementId()`.",
            "PROPERTY",
            list[str],
            in_shell="Or LABEL=PROPERTY, repeatable.",
            in_python="Or a dict of one for each label.",
        ),
    ] = None
    weight: Annotated[
        str | None, Flag("The property that holds weights. Along a path, they multiply.", "PROPERTY")
    ] = None
    path: Annotated[
        str | None,
        Flag("Tie the first node of this Cypher pattern to its last. It needs no label.", "PATTERN"),
    ] = None
    path_weight: Annotated[
        PathWeight | None, Flag("`count`: the number of paths. `newman`: an item shared by k counts 1/(k−1).")
    ] = None
    skip_hubs: Annotated[
        int | None, Flag("Leave out paths through a node with more relationships than this.", "N", int)
    ] = None
    type_weights: Annotated[
        Mapping[str, float] | None,
        Flag(
            "A factor for some relationship types.",
            "TYPE=FACTOR",
            list[str],
            in_python='As in `{"DIRECTED": 2}`.',
        ),
    ] = None

    def __post_init__(self) -> None:
        labels, captions = as_names(self.label), as_names(self.caption)
        self._set(
            label=labels[0] if len(labels) == 1 else labels or None,
            types=as_names(self.types),
            caption=captions[0] if len(captions) == 1 else captions or None,
            key=dict(self.key) or None if isinstance(self.key, Mapping) else self.key,
            type_weights=_as_factors(self.type_weights),
        )
        self.check_times()
        self._check_keys()
        self._check_cypher("path")
        if self.path_weight not in (None, *get_args(PathWeight)):
            raise InputError(f"path_weight must be count or newman, not {self.path_weight!r}.")
        if self.skip_hubs is not None:
            check_count("skip_hubs", self.skip_hubs)
        self._check_apart("path", "types")
        self._check_apart("unweighted", "type_weights", "path_weight")
        if self.path is not None and self.repeats == "min":
            raise InputError(
                f"A pair's paths are one edge, so {option('repeats', 'min')} has nothing to choose from."
            )
        for field in ("path_weight", "skip_hubs"):
            if getattr(self, field) and self.path is None:
                raise InputError(f"{option_name(field)} goes with {option('path')}.")
        if self.linger is not None and not self.has_visits:
            raise InputError(
                f"{option_name('linger')} is for visits to places: a {option('path')} that meets in one, or a table "
                f"with {option('two_mode', True)}."
            )
        if self.has_visits:
            self._check_unweighed("weight", "path_weight", "type_weights")

    @property
    def has_visits(self) -> bool:
        """Whether edges lead from people to places, and the network is that of their meetings."""
        return self._has_places and (self.edge_end is not None or self.linger is not None)

    @property
    def _has_places(self) -> bool:
        return self.path is not None

    def _check_unweighed(self, *fields: str) -> None:
        for field in fields:
            if getattr(self, field) is not None:
                raise InputError(
                    f"A meeting weighs as much as it lasts, so visits take no {option_name(field)}."
                )

    def _set(self, **values: object) -> None:
        for field, value in values.items():
            object.__setattr__(self, field, value)

    def _check_keys(self) -> None:
        for name in [*self.key, *self.key.values()] if isinstance(self.key, Mapping) else [self.key]:
            if name is not None:
                quote(name)
        if self.labels:
            self.check_keys_are_for(self.labels)

    def check_keys_are_for(self, labels: Sequence[str]) -> None:
        for label in self.key if isinstance(self.key, Mapping) else ():
            if label not in labels:
                raise InputError(
                    f"There is a key for {label!r}, which is no label here.{suggest(label, labels)}"
                )

    def _check_cypher(self, field: str) -> None:
        if (text := getattr(self, field)) is not None and not (isinstance(text, str) and is_unicode(text)):
            raise InputError(f"{option_name(field)} takes text in Cypher, not {text!r}.")

    def _check_apart(self, field: str, *excluded: str) -> None:
        for other in excluded if getattr(self, field) else ():
            if getattr(self, other):
                raise InputError(f"Say {option_name(field)} or {option_name(other)}, not both.")

    @property
    def labels(self) -> tuple[str, ...]:
        """Those that were named. A path or a projection has its own once the source is resolved."""
        return as_names(self.label)

    @cached_property
    def parsed_path(self) -> PathPattern | None:
        """Parsed on first use, so that a fault is reported where the graph can show a way on."""
        return None if self.path is None else parse_path(self.path)

    @property
    def stated_weight(self) -> str | None:
        return self.weight

    @property
    def hop_weight(self) -> HopWeight | None:
        if self.parsed_path is None or self.stated_weight is None:
            return None
        return HopWeight.parse(self.parsed_path, self.stated_weight)

    @property
    def known_labels(self) -> tuple[str, ...]:
        """The labels, as far as they can be told without the graph."""
        with suppress(InputError):
            if not self.labels and self.parsed_path is not None:
                return self.parsed_path.end_labels
        return self.labels

    def key_for(self, label: str) -> str | None:
        return self.key.get(label) if isinstance(self.key, Mapping) else self.key


def as_names(names: str | Iterable[str] | None) -> tuple[str, ...]:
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
