"""Listing and creating indexes and constraints, for loads and for scores."""

from collections.abc import Sequence

from graphinf.db.connection import Connection, ResultRow
from graphinf.db.errors import ServerError
from graphinf.db.locks import write_giving_way

LONGEST_INDEXED_BYTES = 8000  # A little under what a range index takes.


def range_indexes(connection: Connection, label: str, names: Sequence[str]) -> list[ResultRow]:
    return connection.write(
        "SHOW RANGE INDEXES YIELD name, entityType, labelsOrTypes, properties, state "
        "WHERE entityType = 'NODE' AND labelsOrTypes = [$label] AND size(properties) = 1 "
        "AND properties[0] IN $names RETURN name, properties[0] AS property, state",
        {"label": label, "names": list(names)},
    )


def create_if_absent(connection: Connection, *rules: str) -> None:
    """Create indexes or constraints. With IF NOT EXISTS, the server would not show that they wait for a lock."""
    try:
        write_giving_way(connection, *(f"CREATE {rule}" for rule in rules))
    except ServerError as error:
        if not error.code.endswith("AlreadyExists"):
            raise
        for rule in rules if len(rules) > 1 else ():
            create_if_absent(connection, rule)
