"""The record of a label that `load` made, so that later commands need only the label."""

from dataclasses import dataclass

from graphinf.errors import InputError
from graphinf.graph import Flow
from graphinf.store.connection import Connection
from graphinf.store.names import OWN_PREFIX

FORMAT = 1
RECORD_LABEL = f"{OWN_PREFIX}Network"


@dataclass(frozen=True)
class LoadedNetwork:
    type: str
    key: str
    weight: str | None
    directed: bool
    flow: Flow | None


def loaded_network(connection: Connection, label: str) -> LoadedNetwork | None:
    """Return how a label was loaded, or None if it was not. A load that has not finished is an error."""
    found = connection.read(
        f"MATCH (n:{RECORD_LABEL} {{label: $label}}) RETURN properties(n) AS record", {"label": label}
    )
    if not found:
        return None
    record = found[0]["record"]
    if record["format"] > FORMAT:
        raise InputError(f"{label!r} was loaded by a newer graphinf. Upgrade to read it.")
    if record["status"] != "complete":
        raise InputError(f"The load of {label!r} has not finished. Run the same load again to finish it.")
    return LoadedNetwork(
        record["type"], record["key"], record.get("weight"), record["directed"], record.get("flow")
    )
