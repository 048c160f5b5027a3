"""The constraints and indexes that a load makes."""

import hashlib
from contextlib import suppress

from graphinf.db.connection import Connection
from graphinf.db.errors import ForbiddenError, optional_step
from graphinf.db.indexes import create_if_absent, range_indexes
from graphinf.db.load_record import RECORD_LABEL
from graphinf.db.locks import write_giving_way
from graphinf.neo4j_names import quote

_RECORDS_NAME = "_graphinf_networks"


def schema_statements(label: str, key: str) -> list[str]:
    """Return what a load into an empty database runs."""
    rules = ((_RECORDS_NAME, RECORD_LABEL, "label"), (_index_name(label, key), label, key))
    return [f"CREATE {_unique(f'{name} IF NOT EXISTS', *subject)}" for name, *subject in rules]


def make_records_unique(connection: Connection) -> None:
    with optional_step("The records of loads get no constraint; the lease still keeps loads apart."):
        if not _has_index(connection, RECORD_LABEL, "label"):
            create_if_absent(connection, _unique(_RECORDS_NAME, RECORD_LABEL, "label"))


def index_key(connection: Connection, label: str, key: str, *, unique: bool) -> None:
    """Index the key, unless it has an index or a constraint already."""
    if _has_index(connection, label, key):
        return
    name = _index_name(label, key)
    if unique:
        with optional_step(f"The key {key!r} gets no uniqueness constraint."):
            create_if_absent(connection, _unique(name, label, key))
            return
    with optional_step(f"The key {key!r} gets no index."):
        create_if_absent(connection, f"INDEX {name} FOR (n:{quote(label)}) ON (n.{quote(key)})")


def drop_key_index(connection: Connection, label: str, key: str) -> None:
    for kind in ("CONSTRAINT", "INDEX"):
        with optional_step(f"Any {kind.lower()} on the old key {key!r} stays."):
            write_giving_way(connection, f"DROP {kind} {_index_name(label, key)} IF EXISTS")


def _has_index(connection: Connection, label: str, key: str) -> bool:
    """Asking locks nothing, whereas trying to make one locks the whole label."""
    with suppress(ForbiddenError):
        return bool(range_indexes(connection, label, [key]))
    return False


def _unique(name: str, label: str, key: str) -> str:
    return f"CONSTRAINT {name} FOR (n:{quote(label)}) REQUIRE n.{quote(key)} IS UNIQUE"


def _index_name(label: str, key: str) -> str:
    return "_graphinf_key_" + hashlib.sha256(f"{label}\0{key}".encode()).hexdigest()[:16]
