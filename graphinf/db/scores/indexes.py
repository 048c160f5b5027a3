"""Range indexes on scores. Ours are known by their names; one that the user already has is used as it is."""

import hashlib
import re
from collections.abc import Sequence

import neo4j

from graphinf.db.connection import Connection, ResultRow, ServerError
from graphinf.db.quoting import quote
from graphinf.runtime import option, pause, warn

_POLL_SECONDS = 0.05


def index_name(label: str, name: str) -> str:
    """Name an index readably. Stored indexes are found by this, so it never changes."""
    digest = hashlib.sha256(f"{label}\0{name}".encode()).hexdigest()[:8]
    return f"graphinf_{re.sub(r'[^A-Za-z0-9]+', '_', f'{label}_{name}')[:60]}_{digest}"


def _indexes(connection: Connection, label: str, names: Sequence[str]) -> list[ResultRow]:
    return connection.write(
        "SHOW RANGE INDEXES YIELD name, entityType, labelsOrTypes, properties, state "
        "WHERE entityType = 'NODE' AND labelsOrTypes = [$label] AND size(properties) = 1 "
        "AND properties[0] IN $names RETURN name, properties[0] AS property, state",
        {"label": label, "names": list(names)},
    )


def unindexed(connection: Connection, label: str, names: Sequence[str]) -> list[str]:
    indexed = {row["property"] for row in _indexes(connection, label, names)}
    return [name for name in names if name not in indexed]


def our_indexes(connection: Connection, label: str, names: Sequence[str]) -> list[str]:
    found = _indexes(connection, label, names)
    return sorted(row["name"] for row in found if row["name"] == index_name(label, row["property"]))


def ensure_indexes(connection: Connection, label: str, names: Sequence[str]) -> None:
    """Create the missing indexes and wait until they serve. A login that may not gets a warning."""

    def create(tx: neo4j.Transaction) -> None:
        # Indexes made in one transaction are filled by one scan.
        for name in missing:
            tx.run(
                f"CREATE RANGE INDEX {index_name(label, name)} IF NOT EXISTS "
                f"FOR (n:{quote(label)}) ON (n.{quote(name)})"
            ).consume()

    try:
        if missing := unindexed(connection, label, names):
            connection.transaction(create)
        while any(row["state"] == "POPULATING" for row in _indexes(connection, label, names)):
            pause(_POLL_SECONDS)
    except ServerError as error:
        if ".Security." not in error.code:
            raise
        warn(f"The scores have no index, which {option('index', False)} accepts. {error}")


def drop_indexes(connection: Connection, indexes: Sequence[str]) -> None:
    for name in indexes:
        connection.write(f"DROP INDEX {quote(name)} IF EXISTS")
