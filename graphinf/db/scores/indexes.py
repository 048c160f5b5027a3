"""Range indexes on scores. Ours are known by their names; one that the user already has is used as it is."""

import hashlib
import re
from collections.abc import Sequence

from graphinf.db.connection import Connection, ResultRow
from graphinf.db.errors import optional_step
from graphinf.db.indexes import create_if_absent, range_indexes
from graphinf.db.locks import write_giving_way
from graphinf.neo4j_names import quote
from graphinf.runtime import note, option, pause, warn

_POLL_SECONDS = 0.05


def index_name(label: str, name: str) -> str:
    """Name an index readably. Stored indexes are found by this, so it never changes."""
    digest = hashlib.sha256(f"{label}\0{name}".encode()).hexdigest()[:8]
    return f"graphinf_{re.sub(r'[^A-Za-z0-9]+', '_', f'{label}_{name}')[:60]}_{digest}"


def unindexed(connection: Connection, label: str, names: Sequence[str]) -> list[str]:
    with optional_step("Cannot tell which scores have an index."):
        indexed = {row["property"] for row in range_indexes(connection, label, names)}
        return [name for name in names if name not in indexed]
    return []


def our_indexes(connection: Connection, label: str, names: Sequence[str]) -> list[str]:
    with optional_step("Cannot list the scores' indexes, so they stay."):
        return sorted(row["name"] for row in range_indexes(connection, label, names) if _is_ours(label, row))
    return []


def _is_ours(label: str, index: ResultRow) -> bool:
    return bool(index["name"] == index_name(label, index["property"]))


def _definition(label: str, name: str) -> str:
    return f"RANGE INDEX {index_name(label, name)} FOR (n:{quote(label)}) ON (n.{quote(name)})"


def ensure_indexes(connection: Connection, label: str, names: Sequence[str]) -> None:
    """Create the missing indexes and wait until they serve. One of ours that has failed is made anew."""

    def drop_failed() -> list[ResultRow]:
        failed = [row for row in range_indexes(connection, label, names) if row["state"] == "FAILED"]
        drop_indexes(connection, [row["name"] for row in failed if _is_ours(label, row)])
        return failed

    with optional_step(f"The scores may have no index, which {option('index', False)} accepts."):
        for index in drop_failed():
            if _is_ours(label, index):
                note(f"The index on {index['property']!r} had failed, and is made anew.")
        if missing := unindexed(connection, label, names):
            # Indexes made in one transaction are filled by one scan.
            create_if_absent(connection, *(_definition(label, name) for name in missing))
        while any(row["state"] == "POPULATING" for row in range_indexes(connection, label, names)):
            pause(_POLL_SECONDS)
        for index in drop_failed():
            fate = "was dropped" if _is_ours(label, index) else f"needs mending: it is your {index['name']!r}"
            warn(
                f"The index on {index['property']!r} failed, perhaps on a value that is too long, and {fate}."
            )


def drop_indexes(connection: Connection, indexes: Sequence[str]) -> list[str]:
    """Return those that the login could drop."""
    dropped = []
    for name in indexes:
        with optional_step(f"The index {name} stays."):
            write_giving_way(connection, f"DROP INDEX {quote(name)} IF EXISTS")
            dropped.append(name)
    return dropped
