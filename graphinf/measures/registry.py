"""The measures by name, and what can be told from their specs before any graph is read."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Annotated, Any, Literal, TypeAlias, get_args, get_origin

import pandas as pd
from pydantic import BeforeValidator

from graphinf.graph.core import Graph
from graphinf.graph.given_tables import as_series
from graphinf.graph.group_options import conditions_of
from graphinf.graph.table_types import PerNode
from graphinf.runtime import InputError, Registry, option
from graphinf.runtime.specs import Entry, Spec

Scores: TypeAlias = pd.Series

NAMES_BASE = "a measure, a node attribute or a Series"
NAMES_ATTRIBUTE = "a node attribute or a Series"

NAMES_AUDIENCE = "attributes and their values"
NAMES_GROUPS = "the groups of nodes"
NAMES_NODES = "ids or captions"
# Marks the start of a measure that follows the order of contacts.
FOLLOWS_TIME = "a time"

# Marks a parameter that takes values by node in any form. The measure gets a Series.
AS_SERIES = BeforeValidator(as_series)

# A parameter of this type is read with `base_values`.
Base: TypeAlias = Annotated[str | Scores | PerNode, AS_SERIES, NAMES_BASE]


# Given the graph, the scores and the parameters, it may say why the ranking does not mean what it seems to.
Caveat: TypeAlias = Callable[[Graph, Scores, Mapping[str, Any]], str | None]
CAVEATS: dict[str, Caveat] = {}
LOWEST_FIRST: set[str] = set()

_HELPERS = ("definition", "descriptions", "direction", "estimates", "ranking", "registry", "scorer", "terms")
MEASURES: Registry[Entry[Scores]] = Registry("measure", Entry, "graphinf.measures", _HELPERS)


def parse_measure(text: str | Spec) -> Spec:
    """Read a spec. The name of a column, such as `katz_flow` or `degree_in`, stands for the choices that it spells."""
    spec = Spec.parse(text)
    name, _, word = spec.name.rpartition("_")
    if spec.name in MEASURES or not name:
        return spec
    start = parse_measure(name)
    if start.name in MEASURES:
        for key, hint in MEASURES[start.name].hints.items():
            if (
                get_origin(hint) is Literal
                and word in get_args(hint)
                and key not in (*start.given, *spec.given)
            ):
                return Spec(start.name, {**start.given, key: word, **spec.given}, spec.alias)
    return spec


def parse_measures(specs: str | Spec | Iterable[str | Spec]) -> list[Spec]:
    """Parse and check specs before any work: names, parameters, and one column for each."""
    by_column: dict[str, Spec] = {}
    for spec in map(parse_measure, [specs] if isinstance(specs, str | Spec) else specs):
        MEASURES[spec.name].bind(spec.arguments)
        if spec.column == "node":
            raise InputError(f"{spec}: the column 'node' holds the ids. Choose another name.")
        if by_column.setdefault(spec.column, spec) != spec:
            raise InputError(
                f"{by_column[spec.column]} and {spec} would both be called {spec.column!r}. "
                "Rename one by adding as=NAME."
            )
    if not by_column:
        raise InputError(
            f"Name at least one measure, as in {option('measures', 'sir')}. `graphinf measures` lists them."
        )
    return list(by_column.values())


def attributes_needed(specs: Iterable[Spec]) -> list[str]:
    """Return the node attributes that these measures read, so that a database source fetches only those."""
    specs = list(specs)
    columns = {spec.column: spec for spec in specs}

    def named_by(spec: Spec) -> Iterator[str]:
        entry = MEASURES[spec.name]
        for key, value in entry.bind(spec.arguments).items():
            marks = getattr(entry.hints[key], "__metadata__", ())
            if not isinstance(value, str) or (NAMES_BASE in marks and columns.get(value, spec) != spec):
                continue
            if NAMES_BASE in marks and names_measure(value):
                yield from named_by(Spec.parse(value))
            elif NAMES_BASE in marks or NAMES_ATTRIBUTE in marks:
                yield value.removeprefix("@")
            elif NAMES_AUDIENCE in marks:
                yield from conditions_of(value)

    return sorted({name for spec in specs for name in named_by(spec)})


def names_nodes(specs: Iterable[Spec]) -> bool:
    """Whether a spec names nodes, so that a database source fetches their captions."""
    hints = (MEASURES[spec.name].hints[key] for spec in specs for key in spec.given)
    return any(NAMES_NODES in getattr(hint, "__metadata__", ()) for hint in hints)


def _marked(specs: Iterable[Spec], mark: str) -> list[Spec]:
    """Return those of the specs and their bases that have a parameter with this mark."""
    found = []
    for spec in specs:
        entry = MEASURES[spec.name]
        for key, value in entry.bind(spec.arguments).items():
            marks = getattr(entry.hints[key], "__metadata__", ())
            if mark in marks:
                found.append(spec)
            elif NAMES_BASE in marks and isinstance(value, str) and names_measure(value):
                found += _marked([Spec.parse(value)], mark)
    return found


def timed_among(specs: Iterable[Spec]) -> list[Spec]:
    """Return those that follow the order of contacts, for which times must be read."""
    return _marked(specs, FOLLOWS_TIME)


def check_audience_is_used(specs: Iterable[Spec]) -> None:
    if all("audience" in spec.given for spec in _marked(specs, NAMES_AUDIENCE)):
        raise InputError(
            f"{option('audience')} is for the measures that count who is reached: ic, icr, lt, reach, sir and "
            "temporal. Name one that has no audience of its own, or leave it out."
        )


def check_groups_are_used(specs: Iterable[Spec]) -> None:
    if all("group" in spec.given for spec in _marked(specs, NAMES_GROUPS)):
        raise InputError(
            f"Here, groups serve only the measure participation. Say {option('measures', 'participation')}, or "
            "leave them out."
        )


def parameters_taken(spec: Spec) -> list[str]:
    """Return which of a run's `group` and `audience` reach the measure or its bases."""
    return [
        key for key, mark in (("group", NAMES_GROUPS), ("audience", NAMES_AUDIENCE)) if _marked([spec], mark)
    ]


def is_lowest_first(spec: str | None) -> bool:
    """Go by the text of a spec, which may be that of no measure."""
    return spec is not None and names_measure(spec) and Spec.parse(spec).name in LOWEST_FIRST


def follow_time(specs: Iterable[Spec]) -> bool:
    return bool(timed_among(specs))


def names_measure(base: str) -> bool:
    return base.partition(":")[0].strip() in MEASURES


def ignores_weights(name: str, parameters: Mapping[str, Any]) -> bool:
    """Go by the parameter that chooses, or else by what the measure's docstring states. Its base may heed them."""
    if "weighted" in parameters or "weights" in parameters:
        return not parameters.get("weighted") and parameters.get("weights", "ignore") == "ignore"
    if isinstance(base := parameters.get("base"), str) and names_measure(base):
        spec = Spec.parse(base)
        if not ignores_weights(spec.name, MEASURES[spec.name].bind(spec.arguments)):
            return False
    by_model = "weight" in (parameters.get("p"), parameters.get("per"))
    return "Weights: ignored" in (MEASURES[name].function.__doc__ or "") and not by_model
