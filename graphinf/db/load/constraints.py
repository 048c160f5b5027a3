"""The constraints and indexes that a load makes."""

import hashlib

from graphinf.db.connection import Connection
from graphinf.db.errors import ServerError, optional_step
from graphinf.db.load_record import RECORD_LABEL
from graphinf.neo4j_names import quote

_UNIQUE_RECORDS = (
    f"CONSTRAINT _graphinf_networks IF NOT EXISTS FOR (n:{RECORD_LABEL}) REQUIRE n.label IS UNIQUE"
)


def schema_statements(label: str, key: str) -> list[str]:
    """Return what a load into an empty database runs."""
    return [f"CREATE {_UNIQUE_RECORDS}", f"CREATE {_unique_key(label, key)}"]


def make_records_unique(connection: Connection) -> None:
    with optional_step("The records of loads get no constraint; the lease still keeps loads apart."):
        _create(connection, _UNIQUE_RECORDS)


def index_key(connection: Connection, label: str, key: str, *, unique: bool) -> None:
    """Index the key, unless it has an index or a constraint already."""
    if unique:
        with optional_step(f"The key {key!r} gets no uniqueness constraint."):
            _create(connection, _unique_key(label, key))
            return
    with optional_step(f"The key {key!r} gets no index."):
        _create(connection, f"INDEX {_subject(label, key)} ON (n.{quote(key)})")


def drop_key_index(connection: Connection, label: str, key: str) -> None:
    for kind in ("CONSTRAINT", "INDEX"):
        with optional_step(f"Any {kind.lower()} on the old key {key!r} stays."):
            connection.write(f"DROP {kind} {_index_name(label, key)} IF EXISTS")


def _unique_key(label: str, key: str) -> str:
    return f"CONSTRAINT {_subject(label, key)} REQUIRE n.{quote(key)} IS UNIQUE"


def _subject(label: str, key: str) -> str:
    return f"{_index_name(label, key)} IF NOT EXISTS FOR (n:{quote(label)})"


def _index_name(label: str, key: str) -> str:
    return "_graphinf_key_" + hashlib.sha256(f"{label}\0{key}".encode()).hexdigest()[:16]


def _create(connection: Connection, rule: str) -> None:
    try:
        connection.write(f"CREATE {rule}")
    except ServerError as error:
        # IF NOT EXISTS covers neither an index in a constraint's place nor a rival that was quicker.
        if not error.code.endswith("AlreadyExists"):
            raise
