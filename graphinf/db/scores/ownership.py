"""The record, for each label and property, that graphinf wrote it.

Format 1 is a node with `format`, `label`, `property`, `spec`, `run`, `written_at`, `checked_at`, `complete`,
`nodes`, `index`, `fingerprint` (of the graph and settings), `ledger`, and the `key` that the ledger goes by.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace

import neo4j

from graphinf.db.connection import Connection, ResultRow, rows
from graphinf.db.scores.indexes import index_name
from graphinf.db.scores.ledger import Ledger
from graphinf.neo4j_names import OWN_PREFIX
from graphinf.runtime import InputError

FORMAT = 1
SCORE = f"{OWN_PREFIX}Score"
# The `spec` of seeds' places, of which the lowest is the best.
SEED_PLACES = "seeds"

_NAMED = f"MATCH (score:{SCORE} {{label: $label}}) WHERE score.property IN $names"


@dataclass(frozen=True)
class Ownership:
    property: str
    key: str | None
    ledger: Ledger
    spec: str | None = None
    fingerprint: str | None = None
    complete: bool = True


def labels_by_score(connection: Connection) -> dict[str, list[str]]:
    """Return the labels under which graphinf has written each property."""
    found = connection.read(
        f"MATCH (score:{SCORE}) RETURN score.property AS name, collect(score.label) AS labels ORDER BY name"
    )
    return {row["name"]: row["labels"] for row in found}


def scores_of(connection: Connection, label: str) -> list[str]:
    return [name for name, labels in labels_by_score(connection).items() if label in labels]


def key_and_spec(connection: Connection, label: str, name: str) -> tuple[str | None, str | None]:
    """Return the key that nodes went by when a score was written, and what computed it."""
    found = connection.read(
        f"{_NAMED} RETURN score.key AS key, score.spec AS spec", {"label": label, "names": [name]}
    )
    return (found[0]["key"], found[0]["spec"]) if found else (None, None)


def read_ownerships(connection: Connection, label: str, names: Sequence[str]) -> dict[str, Ownership]:
    found = connection.read(f"{_NAMED} RETURN properties(score) AS score", {"label": label, "names": names})
    return {row["score"]["property"]: _parse(row["score"]) for row in found}


def _parse(score: ResultRow) -> Ownership:
    if score["format"] > FORMAT:
        raise InputError(
            f"{score['property']!r} of {score['label']} was written by a newer graphinf. Upgrade."
        )
    stored: ResultRow = {each.name: score.get(each.name) for each in fields(Ownership)}
    return replace(Ownership(**stored), ledger=Ledger.from_bytes(score["ledger"]))


def save_ownerships(tx: neo4j.Transaction, label: str, ownerships: Iterable[Ownership], run_id: str) -> None:
    for ownership in ownerships:
        record = vars(ownership) | {
            "format": FORMAT,
            "run": run_id,
            "index": index_name(label, ownership.property),
            "ledger": ownership.ledger.to_bytes(),
            "nodes": len(ownership.ledger.ids) if ownership.complete else None,
        }
        rows(
            tx,
            f"MERGE (score:{SCORE} {{label: $label, property: $record.property}}) SET score += $record, "
            "score.written_at = datetime.statement(), score.checked_at = datetime.statement()",
            {"label": label, "record": record},
        )


def mark_checked(tx: neo4j.Transaction, labels: Sequence[str], names: Sequence[str]) -> None:
    for label in labels:
        rows(tx, f"{_NAMED} SET score.checked_at = datetime.statement()", {"label": label, "names": names})


def delete_ownerships(tx: neo4j.Transaction, label: str, names: Sequence[str]) -> None:
    rows(tx, f"{_NAMED} DETACH DELETE score", {"label": label, "names": names})


def mark_incomplete(tx: neo4j.Transaction, label: str, names: Sequence[str]) -> None:
    rows(tx, f"{_NAMED} SET score.complete = false", {"label": label, "names": names})
