"""The record, for each label and property, that graphinf wrote it.

Format 1 is a node with `format`, `label`, `property`, `spec`, `run`, `written_at`, `checked_at`, `complete`,
`nodes`, `index`, `fingerprint` (of the graph and settings), `ledger`, and the `key` that the ledger goes by.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import neo4j

from graphinf.errors import InputError
from graphinf.store.connection import Connection, rows
from graphinf.store.ledger import Ledger
from graphinf.store.names import OWN_PREFIX
from graphinf.store.score_indexes import index_name

FORMAT = 1
SCORE = f"{OWN_PREFIX}Score"

_NAMED = f"MATCH (score:{SCORE} {{label: $label}}) WHERE score.property IN $names"


@dataclass(frozen=True)
class Claim:
    property: str
    key: str | None
    ledger: Ledger
    spec: str | None = None
    fingerprint: str | None = None
    complete: bool = True


def owners(connection: Connection) -> dict[str, list[str]]:
    """Return the labels under which graphinf has written each property."""
    found = connection.read(
        f"MATCH (score:{SCORE}) RETURN score.property AS name, collect(score.label) AS labels ORDER BY name"
    )
    return {row["name"]: row["labels"] for row in found}


def key_of_score(connection: Connection, label: str, name: str) -> str | None:
    """Return the key that nodes went by when a score was written."""
    found = connection.read(f"{_NAMED} RETURN score.key AS key", {"label": label, "names": [name]})
    return found[0]["key"] if found else None


def read_claims(connection: Connection, label: str, names: Sequence[str]) -> dict[str, Claim]:
    claims = {}
    for row in connection.read(
        f"{_NAMED} RETURN properties(score) AS score", {"label": label, "names": names}
    ):
        score = row["score"]
        if score["format"] > FORMAT:
            raise InputError(f"{score['property']!r} of {label} was written by a newer graphinf. Upgrade.")
        claims[score["property"]] = Claim(
            score["property"],
            score.get("key"),
            Ledger.from_bytes(score["ledger"]),
            score.get("spec"),
            score.get("fingerprint"),
            score["complete"],
        )
    return claims


def save_claims(tx: neo4j.Transaction, label: str, claims: Iterable[Claim], run_id: str) -> None:
    for claim in claims:
        fields = vars(claim) | {
            "format": FORMAT,
            "run": run_id,
            "index": index_name(label, claim.property),
            "ledger": claim.ledger.to_bytes(),
            "nodes": len(claim.ledger.ids) if claim.complete else None,
        }
        rows(
            tx,
            f"MERGE (score:{SCORE} {{label: $label, property: $fields.property}}) SET score += $fields, "
            "score.written_at = datetime.statement(), score.checked_at = datetime.statement()",
            {"label": label, "fields": fields},
        )


def mark_checked(tx: neo4j.Transaction, label: str, names: Sequence[str]) -> None:
    rows(tx, f"{_NAMED} SET score.checked_at = datetime.statement()", {"label": label, "names": names})


def delete_claims(tx: neo4j.Transaction, label: str, names: Sequence[str]) -> None:
    rows(tx, f"{_NAMED} DETACH DELETE score", {"label": label, "names": names})


def mark_incomplete(tx: neo4j.Transaction, label: str, names: Sequence[str]) -> None:
    rows(tx, f"{_NAMED} SET score.complete = false", {"label": label, "names": names})
