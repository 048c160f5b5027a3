"""The records that runs leave. While a run works, its record is also its lease (see `lease`).

Format 1 is a node with `format`, `id`, `label`, `properties`, `job`, `status`, `written`, `started_at`,
`finished_at`, `lease_expires_at`, `error`, and `details`, which is JSON. Later formats keep these, so that
runs of two releases still exclude each other. A run on several labels also has `labels`, of which `label` is
the first; release 0.1 knows it by that one alone.
"""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, TypeAlias

from graphinf.db.connection import Connection, ResultRow
from graphinf.neo4j_names import OWN_PREFIX
from graphinf.runtime import check_count, plural, warn

RUN_FORMAT = 1
RUN = f"{OWN_PREFIX}Run"
UNFINISHED = "run.status IN ['waiting', 'running']"
ALIVE = f"({UNFINISHED} AND run.lease_expires_at > datetime.realtime())"
LABELS = "coalesce(run.labels, [run.label])"
_OF_LABEL = f"MATCH (run:{RUN}) WHERE $label IN {LABELS}"
ABANDONED = "The run stopped renewing its lease: it was killed, or lost the server."

RunRecord: TypeAlias = dict[str, Any]


def stored_labels(labels: Sequence[str]) -> dict[str, Any]:
    return {"label": labels[0] if labels else "", "labels": list(labels) if len(labels) > 1 else None}


def record_from(stored: ResultRow, *, alive: bool = False) -> RunRecord:
    """Turn a run node's properties into the record that users see, which is plain JSON."""
    details = json.loads(stored.get("details") or "{}")
    labels = stored.get("labels") or list(filter(None, [stored["label"]]))
    crashed = stored["status"] in ("waiting", "running") and not alive
    return {
        "format": stored["format"],
        "id": stored["id"],
        "job": stored.get("job"),
        "label": "|".join(labels),
        "labels": labels,
        "properties": stored["properties"],
        "status": "abandoned" if crashed else stored["status"],
        "written": stored.get("written", False),
        "error": ABANDONED if crashed else stored.get("error"),
        "started_at": iso_time(stored["started_at"]),
        "finished_at": iso_time(stored.get("finished_at")),
        **{name: details.get(name) for name in ("version", "host", "attempts")},
        **{name: details.get(name, {}) for name in ("settings", "counts", "engines", "timings")},
    }


def iso_time(time: Any) -> str | None:
    """Return Neo4j's or Python's time as ISO text in UTC."""
    if time is None:
        return None
    native: datetime = time if isinstance(time, datetime) else time.to_native()
    return native.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def recent_runs(connection: Connection, labels: Sequence[str], count: int) -> list[RunRecord]:
    """Return the latest records on any of these labels, or with none, of all; newest first."""
    check_count("n", count)
    found = connection.read(
        f"MATCH (run:{RUN}) WHERE $labels = [] OR any(label IN {LABELS} WHERE label IN $labels) "
        f"RETURN properties(run) AS run, {ALIVE} AS alive ORDER BY run.started_at DESC LIMIT $count",
        {"labels": list(labels), "count": count},
    )
    known = [row for row in found if row["run"]["format"] <= RUN_FORMAT]
    if len(known) < len(found):
        warn(f"Left out {plural(len(found) - len(known), 'run')} by a newer graphinf. Upgrade to see all.")
    return [record_from(row["run"], alive=row["alive"]) for row in known]


def last_source(connection: Connection, label: str, name: str) -> ResultRow | None:
    """Return the network that a property's values are of, by the latest run that left them current.

    Only a record of ownership of format 1 does not say that itself.
    """
    found = connection.read(
        f"{_OF_LABEL} AND $name IN run.properties AND run.format <= $format "
        "AND (run.written OR run.status = 'skipped') RETURN run.details AS details "
        "ORDER BY run.started_at DESC LIMIT 1",
        {"label": label, "name": name, "format": RUN_FORMAT},
    )
    details = json.loads(found[0]["details"] or "{}") if found else {}
    # A run that was killed never said how it understood the network.
    return details["settings"]["source"] if details.get("counts") else None


def prune_runs(connection: Connection, label: str, job: str | None, keep: int) -> None:
    """Delete all but the latest `keep` records of one job on one label."""
    connection.write(
        f"MATCH (run:{RUN} {{label: $label}}) "
        f"WHERE coalesce(run.job, '') = $job AND run.format <= $format AND NOT {ALIVE} "
        "WITH run ORDER BY run.started_at DESC SKIP $keep DETACH DELETE run",
        {"label": label, "job": job or "", "keep": keep, "format": RUN_FORMAT},
    )


def is_being_loaded(connection: Connection, labels: Sequence[str]) -> bool:
    live = f"(run:{OWN_PREFIX}Load) WHERE {ALIVE} AND any(label IN {LABELS} WHERE label IN $labels)"
    return connection.matches(live, {"labels": labels})


def replace_run(connection: Connection, old: str | None, new: str) -> bool:
    """Delete one record if another exists, and say whether that does."""
    replacing = (
        f"MATCH (:{RUN} {{id: $new}}) OPTIONAL MATCH (run:{RUN} {{id: $old}}) DETACH DELETE run RETURN 1"
    )
    return bool(connection.run(replacing, {"old": old, "new": new}))


def run_summary(connection: Connection, *labels: str) -> tuple[int, list[str]]:
    """Return how many records these labels have, and the properties that their unfinished runs claim."""
    found = connection.read(
        f"MATCH (run:{RUN}) WHERE any(label IN {LABELS} WHERE label IN $labels) "
        f"RETURN CASE WHEN {UNFINISHED} THEN run.properties ELSE [] END AS claimed",
        {"labels": labels},
    )
    return len(found), sorted({name for row in found for name in row["claimed"]})


def delete_runs(connection: Connection, label: str) -> None:
    """Delete a label's records, except those of runs at work and of newer releases. Other labels keep their part."""
    connection.write(
        f"{_OF_LABEL} AND run.format <= $format AND NOT {ALIVE} "
        f"WITH run, [other IN {LABELS} WHERE other <> $label] AS others "
        "SET run.label = others[0], run.labels = others WITH run WHERE run.label IS NULL DETACH DELETE run",
        {"label": label, "format": RUN_FORMAT},
    )
