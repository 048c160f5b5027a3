"""From a spec such as `ep:base=pagerank` or `top:by=ltr,k=5` to a statement for someone else to run."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import make_dataclass, replace
from typing import Annotated, Any

from pydantic import Field

from graphinf.db.access import open_connection
from graphinf.db.connection import Connection
from graphinf.db.engines import procedures
from graphinf.db.engines.statements import Statement, unknown_file
from graphinf.db.read.defaults import resolve
from graphinf.db.schema import sample_properties
from graphinf.db.scores.ownership import PLACES, key_and_spec
from graphinf.db.source import DatabaseSource, ResolvedSource
from graphinf.diffusion.model import MODELS, parse_model
from graphinf.diffusion.threshold.cascade import ThresholdRule
from graphinf.measures.registry import MEASURES, names_measure
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import GraphinfError, InputError, as_flag, note, suggest, warn
from graphinf.runtime.specs import Entry, Spec
from graphinf.server.local import LocalServer

Count = Annotated[int, Field(ge=1, lt=2**63)]
_NODE_PROPERTIES = ("key", "base", "threshold_property", "core", "by", "other", "group")
_UNKNOWN_UNTIL_GIVEN = ("group", "property")
# Only the shell prepares statements.
_FROM = as_flag("from")
_WRITE = as_flag("write")

_BY: dict[str, Any] = {"by": (str, "ltr")}
_TOP = _BY | {"k": (Count, 10)}
# The files that are neither a measure nor a model, with the type and default of what a spec may set.
_OTHERS: dict[str, dict[str, Any]] = {
    "disagreement": _TOP | {"other": (str, "degree")},
    "freshness": {},
    "ltc": {"core": (str | None, None), "threshold": (ThresholdRule, None)},
    "nearby": _TOP | {"hops": (Annotated[int, Field(ge=1, le=100)], 2)},
    "network": {},
    "percentile": _BY,
    "top": _TOP,
    "top_by_group": _TOP | {"group": (str | None, None), "value": (str | int | float | None, None)},
    "write": {"column": (str, "score"), "property": (str | None, None)},
}


def prepare_statement(
    source: DatabaseSource,
    spec: Spec,
    nodes: Sequence[str],
    *,
    runs: int,
    random_seed: int,
    write: str | None,
) -> Statement:
    """Complete the source from the database if one is at hand. The query may be meant for another."""
    if refusal := procedures.source_refusal(source):
        raise InputError(f"The Cypher files read one label's relationships: {refusal.partition('. ')[0]}.")
    from_flags = "the flags alone describe the network, and the key defaults to id."
    connection = None
    resolved = ResolvedSource.of(source, {label: source.key_for(label) or "id" for label in source.labels})
    with ExitStack() as stack:
        if os.environ.get("NEO4J_URI") or LocalServer().status()["status"] == "running":
            try:
                opened = stack.enter_context(closing(open_connection()))
                resolved = resolve(opened, source, source.labels)
                connection = opened
            except GraphinfError as error:
                warn(f"{error} So {from_flags}")
        else:
            note(f"No database is at hand, so {from_flags}")
        keys = keys_named(connection, resolved, nodes)
        statement = statement_for(
            spec,
            procedures.network_values(resolved),
            nodes=keys,
            runs=runs,
            random_seed=random_seed,
            write=write,
        )
        if connection is not None:
            warn_of_absent_properties(connection, resolved, statement)
            warn_of_replaced_property(connection, resolved, statement)
            by = statement.values.get("by")
            if by and key_and_spec(connection, source.labels[0], by)[1] in PLACES:
                warn(
                    f"{by!r} holds picks' places, of which 1 is the best. This query puts the highest first."
                )
    return statement


def statement_for(
    spec: Spec,
    values: Mapping[str, Any],
    *,
    nodes: Sequence[Any],
    runs: int,
    random_seed: int,
    write: str | None,
) -> Statement:
    """Fill a file's parameters from a spec, the network's `values`, and the `nodes` to start from."""
    column = None
    if spec.name in MODELS:
        statement = procedures.spread_statement(parse_model(spec), nodes, runs, random_seed, values)
        column = parse_model(spec).cypher_form().column
    elif spec.name in _OTHERS:
        statement = _other(spec, nodes, values)
    elif spec.name in MEASURES:
        statement, column = _measure(spec, nodes, values), "score"
    else:
        raise unknown_file(spec.name)
    if nodes and not {"seeds", "keys", "node"} & set(statement.parameters):
        raise InputError(f"{spec.name} starts from no node, so it takes no {_FROM}.")
    if spec.name == "write" and statement.values.get("property") == values["key"] is not None:
        raise InputError(f"write reads the property {values['key']!r}, the nodes' key. Store to another.")
    if write is None:
        return statement
    if column is None:
        raise InputError(f"{spec.name} computes no value for each node, so it has nothing to {_WRITE}.")
    if nodes and column == "score":
        raise InputError(f"{_WRITE} would remove the score from all other nodes. Leave {_FROM} out.")
    if write in (statement.values.get(name) for name in _NODE_PROPERTIES):
        raise InputError(f"{spec} reads the property {write!r}. Give {_WRITE} another name.")
    return statement.writing(column, write)


def _measure(spec: Spec, nodes: Sequence[Any], values: Mapping[str, Any]) -> Statement:
    if refusal := procedures.measure_refusal(spec.name):
        raise InputError(f"{spec.name}: {refusal}")
    parameters = MEASURES[spec.name].bind(spec.arguments)
    if parameters.get("direction") == "flow":
        raise InputError(f"{spec.name}: direction=flow has no Cypher form. Store it with `graphinf enrich`.")
    own: dict[str, Any] = {"keys": list(nodes) or None}
    if (base := procedures.base_of(spec.name, parameters)) is not None:
        stored_as = Spec.parse(base).column if names_measure(base) else base.removeprefix("@")
        own |= {"base": stored_as, "base_values": None}
    return procedures.measure_statement(spec.name, parameters, {**values, **own})


def _other(spec: Spec, nodes: Sequence[Any], values: Mapping[str, Any]) -> Statement:
    declared = make_dataclass(
        spec.name, [(key, hint, value) for key, (hint, value) in _OTHERS[spec.name].items()]
    )
    bound = Entry(spec.name, declared).bind(spec.arguments)
    own = {key: value for key, value in bound.items() if value is not None or key not in _UNKNOWN_UNTIL_GIVEN}
    if "threshold" in own:
        own |= procedures.threshold_values(own["threshold"])
    statement = Statement.of(spec.name, {**values, **own, **({"node": nodes[0]} if nodes else {})})
    if len(nodes) > 1 and "node" in statement.parameters:
        raise InputError(f"{spec.name} is about one node. Give {_FROM} once.")
    return statement


def keys_named(connection: Connection | None, source: ResolvedSource, texts: Sequence[str]) -> list[Any]:
    """Return the keys that these texts name. With no database to ask, they are integers if all look it."""
    numbers = [number for number in map(_integer, texts) if number is not None]
    if connection is None or not texts:
        return list(numbers if len(numbers) == len(texts) else texts)
    key = source.keyed_labels[0].key_of("n")
    (row,) = connection.read(
        f"MATCH (n:{quote(source.labels[0])}) WHERE {key} IN $keys RETURN collect({key}) AS keys",
        {"keys": [*texts, *numbers]},
    )
    by_text = {str(each): each for each in row["keys"]}
    for text in texts:
        if text not in by_text:
            raise InputError(
                f"No {source.labels[0]} has the key {text!r}. Check {_FROM} and {as_flag('key')}."
            )
    return [by_text[text] for text in texts]


def _integer(text: str) -> int | None:
    plain = text.removeprefix("-").isdecimal() and len(text) < 19 and str(int(text)) == text
    return int(text) if plain else None


def warn_of_absent_properties(connection: Connection, source: ResolvedSource, statement: Statement) -> None:
    """A score may be stored later, so a property that nothing has yet is no error."""
    node = f"(:{quote(source.labels[0])})"
    places = dict.fromkeys(_NODE_PROPERTIES, (f"(x:{quote(source.labels[0])})", source.labels[0]))
    places["weight"] = f"{node}-[x{any_of(source.types)}]->{node}", "relationship"
    for parameter in replace(statement, values={}).parameters:
        if parameter not in places or (name := statement.values.get(parameter)) is None:
            continue
        pattern, owner = places[parameter]
        if not connection.matches(f"{pattern} WHERE x.{quote(name)} IS NOT NULL"):
            hint = suggest(name, sample_properties(connection, pattern))
            if name in MEASURES:
                command = (
                    f"enrich -m {name}"
                    if procedures.measure_refusal(name)
                    else f"cypher {name} {_WRITE} {name}"
                )
                hint = f" Store it first, with `graphinf {command} {as_flag('label', source.labels[0])}`."
            warn(f"No {owner} has the property {name!r} yet.{hint}")


def warn_of_replaced_property(connection: Connection, source: ResolvedSource, statement: Statement) -> None:
    """Unlike `enrich`, write.cypher does not ask whose property it is."""
    if (name := statement.values.get("property")) and connection.matches(
        f"(n:{quote(source.labels[0])}) WHERE n.{quote(name)} IS NOT NULL"
    ):
        warn(f"{source.labels[0]} already has the property {name!r}. This query replaces it.")
