"""The weights of a path's relationships, in Cypher. The expressions need the weight's types as `$_weighed`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from graphinf.db.connection import Columns, Connection
from graphinf.db.read.relationships import to_weights
from graphinf.db.read.text_numbers import advise_on_weights
from graphinf.db.schema import sample_properties
from graphinf.db.source import ResolvedSource
from graphinf.neo4j_names import any_of, quote
from graphinf.property_graph.hop_weight import Carriers, HopWeight


def weight_of(weight: HopWeight, relationship: str) -> str:
    value = f"{relationship}.{quote(weight.name)}"
    return f"CASE WHEN type({relationship}) IN $_weighed THEN {value} END" if weight.types else value


def weight_in_path(weight: HopWeight, relationship: str) -> str:
    """For any one of a whole path's relationships. A hop's variable may be one of them, or a list."""
    value = weight_of(weight, relationship)
    return (
        f"CASE WHEN {relationship} IN [] + {weight.variable} THEN {value} END" if weight.variable else value
    )


def checked_batches(
    connection: Connection,
    source: ResolvedSource,
    batches: Iterable[Columns],
    types: tuple[str, ...],
    carriers: list[Carriers],
) -> Iterator[Columns]:
    """Pass on the batches of a hop with these types, and then add its counts to `carriers`."""
    total = gaps = 0
    for found in batches:
        _check(connection, source, found["weights"])
        total, gaps = total + len(found["weights"]), gaps + len(found["gaps"])
        yield found
    carriers.append(Carriers(types, total, total - gaps))


def check_on_server(
    connection: Connection, source: ResolvedSource, match: str, parameters: Mapping[str, Any]
) -> None:
    """Check the weights on each `_path` that the server matches."""
    weight = source.hop_weight
    assert weight is not None
    covered = f"WHERE _hop IN [] + {weight.variable}" if weight.variable else ""
    found = connection.read(
        f"{match} UNWIND [_hop IN relationships(_path) {covered}] AS _hop "
        f"WITH type(_hop) AS type, {weight_of(weight, '_hop')} AS value "
        "RETURN type, count(*) AS total, count(value) AS weighed, "
        "min(CASE WHEN NOT (value IS :: INTEGER | FLOAT AND value >= 0 AND value < Inf) THEN value END) AS bad",
        parameters,
    )
    _check(connection, source, [row["bad"] for row in found if row["bad"] is not None])
    account_for(connection, weight, [Carriers((row["type"],), row["total"], row["weighed"]) for row in found])


def account_for(connection: Connection, weight: HopWeight, carriers: list[Carriers]) -> None:
    ties = dict.fromkeys(f"()-[x{any_of(hop.relationship.names)}]->()" for hop in weight.path.hops)
    weight.account_for(
        carriers, lambda: {name for tie in ties for name in sample_properties(connection, tie)}
    )


def _check(connection: Connection, source: ResolvedSource, values: list[Any]) -> None:
    weights = to_weights(values)
    if weights.dtype == object:
        bad = [each for each in weights if isinstance(each, str)]
    else:
        bad = [values[at] for at in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))[:1]]
    if bad:
        assert source.hop_weight is not None
        raise source.hop_weight.refusal(bad[0], advise_on_weights(connection, source))
