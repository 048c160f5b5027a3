"""What labels, types and properties the database has, for checking names and offering the nearest."""

from graphinf.db.connection import Connection
from graphinf.db.quoting import OWN_PREFIX, quote
from graphinf.runtime import InputError, in_caller_terms, suggest


def require_label(connection: Connection, label: str) -> None:
    if not connection.matches(f"(n:{quote(label)})"):
        known = [name for name in schema_names(connection, "labels") if not name.startswith(OWN_PREFIX)]
        hint = (
            suggest(label, known)
            or f" The database is empty: start with `{in_caller_terms('graphinf load', 'db.load')}`."
        )
        raise InputError(f"No node has the label {label!r}.{hint}")


def schema_names(connection: Connection, kind: str) -> list[str]:
    return [next(iter(row.values())) for row in connection.read(f"CALL db.{kind}()")]


def sample_properties(connection: Connection, pattern: str) -> list[str]:
    """Return the property names of a sample of `x` in a MATCH pattern."""
    sample = f"MATCH {pattern} WITH x LIMIT 1000 UNWIND keys(x) AS name RETURN DISTINCT name"
    return [row["name"] for row in connection.read(sample)]


def share_nodes(connection: Connection, label: str, other: str) -> bool:
    return label == other or connection.matches(f"(n:{quote(label)}:{quote(other)})")
