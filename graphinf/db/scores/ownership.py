"""The record, for each label and property, that graphinf wrote it.

It is a node with `format`, `label`, `property`, `spec`, `run`, `written_at`, `checked_at`, `complete`, `nodes`,
`index`, `fingerprint` (of the graph and settings), and the `key` that its ledger goes by.

Format 1 has the whole `ledger` on that node. Format 2 adds `source` (JSON) and `network` (the graph's digest), and
keeps the ledger in nodes with `label`, `property`, `part`, `entries` and `cleared`. The first write migrates a record.
Communities also have `labels_used`: all labels so far are lower, even those that no node has any more.

If the edges stayed in the server, the digest is in `census`, and there is no `network`. A release that knows no census
then says that it cannot tell whether the network has changed. If it writes, its `network` counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import neo4j

from graphinf.db.connection import Connection, ResultRow, rows
from graphinf.db.scores.indexes import index_name
from graphinf.db.scores.ledger import Ledger
from graphinf.db.scores.ledger_parts import LedgerPart, amendment, joined
from graphinf.neo4j_names import OWN_PREFIX, SCORE
from graphinf.runtime import InputError

FORMAT = 2
LEDGER = f"{OWN_PREFIX}Ledger"
# The `spec`s of picks' places, of which the lowest is the best.
PLACES = frozenset({"seeds", "block", "sensors"})
# The `spec` of labels, which are no scores.
COMMUNITIES = "communities"

_NAMED = f"MATCH (score:{SCORE} {{label: $label}}) WHERE score.property IN $names"
_PARTS = f"MATCH (part:{LEDGER} {{label: $label}}) WHERE part.property IN $names"
_DESCRIPTION = (
    "property",
    "key",
    "spec",
    "fingerprint",
    "complete",
    "source",
    "network",
    "census",
    "labels_used",
)


@dataclass(frozen=True)
class Ownership:
    property: str
    key: str | None
    ledger: Ledger
    spec: str | None = None
    fingerprint: str | None = None
    complete: bool = True
    source: str | None = None
    network: str | None = None
    census: str | None = None
    labels_used: int | None = None
    parts: Sequence[LedgerPart] = ()
    """The ledger as it is stored, if it was read from a record of format 2."""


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


def read_fingerprints(connection: Connection, label: str, names: Sequence[str]) -> dict[str, str | None]:
    """Return one for each of the properties that has a record, and no ledger."""
    found = connection.read(
        f"{_NAMED} RETURN score {{.format, .label, .property, .fingerprint}} AS score",
        {"label": label, "names": names},
    )
    return {row["score"]["property"]: _known(row["score"])["fingerprint"] for row in found}


def read_ownerships(connection: Connection, label: str, names: Sequence[str]) -> dict[str, Ownership]:
    found = connection.read(
        f"{_NAMED} RETURN properties(score) AS score, COLLECT {{ {_PARTS} AND part.property = score.property "
        "RETURN [part.entries, part.cleared] ORDER BY part.part } AS parts",
        {"label": label, "names": names},
    )
    return {row["score"]["property"]: _parse(row["score"], row["parts"]) for row in found}


def _known(score: ResultRow) -> ResultRow:
    if score["format"] > FORMAT:
        raise InputError(
            f"{score['property']!r} of {score['label']} was written by a newer graphinf. Upgrade."
        )
    return score


def _parse(score: ResultRow, packed_parts: Sequence[Sequence[bytes]]) -> Ownership:
    described: ResultRow = {name: score.get(name) for name in _DESCRIPTION}
    if _known(score)["format"] == 1:
        return Ownership(ledger=Ledger.from_bytes(score["ledger"]), **described)
    parts = [LedgerPart.from_bytes(*each) for each in packed_parts]
    return Ownership(ledger=joined(parts), parts=parts, **described)


def save_ownership(
    tx: neo4j.Transaction, label: str, ownership: Ownership, parts: Sequence[LedgerPart], run_id: str
) -> list[LedgerPart]:
    """Amend the `parts` that are in the database to give the `ledger`, and return what they will be."""
    kept, latest = amendment(parts, ownership.ledger)
    record = {name: getattr(ownership, name) for name in _DESCRIPTION} | {
        "format": FORMAT,
        "run": run_id,
        "index": index_name(label, ownership.property),
        "ledger": None,
        "nodes": len(ownership.ledger.ids) if ownership.complete else None,
    }
    named = {"label": label, "names": [ownership.property], "kept": kept}
    rows(
        tx,
        f"MERGE (score:{SCORE} {{label: $label, property: $record.property}}) SET score += $record, "
        "score.written_at = datetime.statement(), score.checked_at = datetime.statement() "
        f"WITH score {_PARTS} AND part.part >= $kept DETACH DELETE part",
        named | {"record": record},
    )
    if not latest.size:
        return [*parts[:kept]]
    rows(
        tx,
        f"CREATE (part:{LEDGER} {{label: $label, property: $names[0], part: $kept}}) SET part += $part",
        named | {"part": latest.as_stored()},
    )
    return [*parts[:kept], latest]


def mark_checked(tx: neo4j.Transaction, labels: Sequence[str], names: Sequence[str], source: str) -> None:
    """Another source may have given the same graph."""
    for label in labels:
        rows(
            tx,
            f"{_NAMED} SET score.checked_at = datetime.statement(), score.source = $source",
            {"label": label, "names": names, "source": source},
        )


def confirm_current(connection: Connection, fingerprint: str) -> None:
    """Like `mark_checked`, for one who has no lease: it leaves out a record that another run has written since."""
    connection.write(
        f"MATCH (score:{SCORE} {{fingerprint: $fingerprint, complete: true}}) "
        "SET score.checked_at = datetime.statement()",
        {"fingerprint": fingerprint},
    )


def delete_ownerships(tx: neo4j.Transaction, label: str, names: Sequence[str]) -> None:
    for deletion in (f"{_NAMED} DETACH DELETE score", f"{_PARTS} DETACH DELETE part"):
        rows(tx, deletion, {"label": label, "names": names})


def mark_incomplete(tx: neo4j.Transaction, label: str, names: Sequence[str]) -> None:
    rows(tx, f"{_NAMED} SET score.complete = false", {"label": label, "names": names})
