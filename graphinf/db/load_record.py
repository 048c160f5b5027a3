"""The record of a label that `load` made, so that later commands need only the label."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

from graphinf.db.connection import Connection
from graphinf.graph.rules import Flow, Repeats
from graphinf.neo4j_names import OWN_PREFIX
from graphinf.runtime import ExternalError, InputError
from graphinf.runtime.durations import TimeUnit

FORMAT = 2
"""Format 2 adds times. A record without them is written as format 1, which every release reads."""
RECORD_LABEL = f"{OWN_PREFIX}Network"
RESTORE = "restore"
RECORD = f"(n:{RECORD_LABEL} {{label: $label}})"


@dataclass(frozen=True)
class LoadedNetwork:
    """One relationship type of a label, and how to read it."""

    type: str
    key: str
    weight: str | None
    directed: bool
    flow: Flow | None
    edge_time: str | None = None
    """If given, each relationship is a contact. Only contacts have the fields below."""
    dated: bool = False
    """Whether the times are stored as DATETIME, and not as plain numbers."""
    time_unit: TimeUnit | None = None
    repeats: Repeats | None = None
    edge_end: str | None = None
    """If given, the contacts are intervals."""

    @property
    def time_properties(self) -> list[str]:
        return [name for name in (self.edge_time, self.edge_end) if name is not None]

    def as_stored(self) -> dict[str, Any]:
        stored = asdict(self)
        for name in () if self.edge_time else ("edge_time", "dated", "time_unit", "repeats"):
            del stored[name]
        if self.edge_end is None:
            del stored["edge_end"]
        return stored


@dataclass(frozen=True)
class LoadRecord:
    """All that is stored of a label. One that was never loaded has the defaults."""

    networks: tuple[LoadedNetwork, ...] = ()
    """As of the last load that finished, oldest first."""
    attributes: tuple[str, ...] = ()
    """The node properties that loads have written."""
    unfinished: str | None = None
    """The fingerprint of a graph whose load has begun and not ended."""
    mode: str | None = None
    """That load's mode; or RESTORE, and then `unfinished` is its mark."""
    step: int = 0
    """How many transactions loads have committed."""

    def network(self, type: str) -> LoadedNetwork | None:
        return next((each for each in self.networks if each.type == type), None)

    def properties(self) -> dict[str, Any]:
        """Return what a load sets on the record's node; `step` and the time are set by each transaction."""
        return {
            "format": FORMAT if any(each.edge_time for each in self.networks) else 1,
            "status": "loading" if self.unfinished else "complete",
            "networks": json.dumps([each.as_stored() for each in self.networks]),
            "attributes": list(self.attributes),
            "unfinished": self.unfinished,
            "mode": self.mode,
        }


def read_record(connection: Connection, label: str) -> LoadRecord:
    found = connection.read(f"MATCH {RECORD} RETURN properties(n) AS stored", {"label": label})
    if not found:
        return LoadRecord()
    stored = found[0]["stored"]
    if stored["format"] > FORMAT:
        raise InputError(f"{label!r} was loaded by a newer graphinf. Upgrade to use it.")
    networks = tuple(LoadedNetwork(**each) for each in json.loads(stored["networks"]))
    progress = stored.get("unfinished"), stored.get("mode"), stored["step"]
    # The offline importer stores no empty list.
    return LoadRecord(networks, tuple(stored.get("attributes", ())), *progress)


def loaded_networks(connection: Connection, label: str) -> tuple[LoadedNetwork, ...]:
    """Return how each of a label's types was loaded, oldest first. A load that has not finished is an error."""
    return _finished_record(connection, label).networks


@contextmanager
def undisturbed(connection: Connection, label: str) -> Iterator[None]:
    """Fail if a load changes the label while the block reads it: reads are not snapshots."""
    before = _finished_record(connection, label).step
    yield
    if read_record(connection, label).step != before:
        raise ExternalError(f"A load changed {label!r} while it was being read. Try again when it is done.")


def _finished_record(connection: Connection, label: str) -> LoadRecord:
    record = read_record(connection, label)
    if record.unfinished:
        raise InputError(
            f"The load of {label!r} has not finished. If it is no longer running, run it again to finish it."
        )
    return record
