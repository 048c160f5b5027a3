"""The age of stored scores, by freshness.cypher, and whether their network has changed since.

A record is data: Cypher that it holds is never run. A network that needs some is read only if the caller names it.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import pandas as pd

from graphinf.db.connection import Connection, ResultRow
from graphinf.db.engines.statements import Statement
from graphinf.db.read.defaults import labels_of, resolve
from graphinf.db.read.graph import read_graph
from graphinf.db.runs.records import iso_time
from graphinf.db.schema import require_label
from graphinf.db.scores.ownership import FORMAT
from graphinf.db.serving.scores import enrich_writes_scores
from graphinf.db.source import TIME_RULES, DatabaseSource, RecordedSource, is_shortened, network_differences
from graphinf.graph.keys import ELEMENT_ID
from graphinf.neo4j_names import SCORE
from graphinf.property_graph.pattern import as_names
from graphinf.runtime import InputError, note, option_name
from graphinf.runtime.wording import in_series

_COLUMNS = [
    "property",
    "label",
    "spec",
    "written_at",
    "checked_at",
    "age_seconds",
    "complete",
    "changed",
    "reason",
]
_WITH_RECORD = (
    f"MATCH (record:{SCORE} {{label: $label, property: property}}) "
    "RETURN property, spec, written_at, checked_at, age_seconds, complete, record.label AS label, "
    "record.format AS format, record.run AS run, record.source AS source, "
    "coalesce(record.network, record.census) AS network, record.network IS NULL AS counted"
)
_PLAIN = ("label", "types", "weight", "type_weights", "unweighted", "repeats", "largest_component")
_NEVER_FROM_A_RECORD = ("where", "path", "query", "projection")


class _Verdict(NamedTuple):
    changed: bool | None
    reason: str | None = None


class _Reading(NamedTuple):
    """A network's digest now, if it could be read. With a `doubt`, a digest that differs proves nothing."""

    digest: str | None
    doubt: str | None = None


def read_freshness(connection: Connection, asked: DatabaseSource) -> pd.DataFrame:
    """Return a row for each stored property. Labels that got it in one run share a row."""
    labels = labels_of(connection, asked)
    together = defaultdict[tuple[str, str], list[ResultRow]](list)
    for label in labels:
        statement = Statement.of("freshness", {"label": label}).then(_WITH_RECORD)
        for record in connection.read(statement.query, statement.parameters):
            together[record["property"], record["run"]].append(record)
    if not together:
        for label in labels:
            require_label(connection, label)
        note(f"No score of {'|'.join(labels)} is on record; {enrich_writes_scores()}")
    read = cache(partial(_read_again, connection, asked, labels))
    rows = [_row(records, read) for records in together.values()]
    table = pd.DataFrame(rows, columns=_COLUMNS).set_index("property").sort_index(kind="stable")
    return table.astype({"age_seconds": "int64", "complete": "bool", "changed": "boolean"})


def _row(records: Sequence[ResultRow], read: Callable[[str, bool], _Reading]) -> ResultRow:
    stalest = max(records, key=lambda each: (not each["complete"], each["age_seconds"]))
    times = {name: iso_time(stalest[name]) for name in ("written_at", "checked_at")}
    label = "|".join(each["label"] for each in records)
    return stalest | times | {"label": label} | _judge(stalest, read)._asdict()


def _judge(record: ResultRow, read: Callable[[str, bool], _Reading]) -> _Verdict:
    if record["format"] > FORMAT:
        return _Verdict(None, "A newer graphinf wrote it.")
    if record["source"] is None or record["network"] is None:
        return _Verdict(None, "An earlier graphinf wrote it, and did not record the network.")
    if not record["complete"]:
        return _Verdict(None, "Its write is not complete.")
    digest, doubt = read(record["source"], record["counted"])
    if digest == record["network"]:
        return _Verdict(False)
    return _Verdict(True) if doubt is None else _Verdict(None, doubt)


def _read_again(
    connection: Connection, asked: DatabaseSource, labels: Sequence[str], source: str, counted: bool
) -> _Reading:
    recorded: RecordedSource = json.loads(source)
    try:
        if _names_only_labels(asked):
            if needed := [option_name(name) for name in _NEVER_FROM_A_RECORD if recorded.get(name)]:
                return _Reading(
                    None, f"It was computed with {in_series(needed)}. Name the network in the same way."
                )
            asked = DatabaseSource(
                **{name: recorded[name] for name in (*_PLAIN, *TIME_RULES) if name in recorded}
            )
        elif differing := _differences(connection, asked, labels, recorded):
            return _Reading(None, f"It is of another network, which differs in {in_series(differing)}.")
        may_stay = (lambda *_size: True) if counted else None
        stored = read_graph(connection, _as_it_was_read(asked, recorded), captions=False, may_stay=may_stay)
    except InputError as error:
        return _Reading(None, f"The network cannot be read now. {error}")
    if counted and stored.census is None:
        return _Reading(None, "GDS computed it in the server, which cannot count the network now.")
    digest = stored.digest
    if any(map(is_shortened, recorded["parameters"].values())):
        return _Reading(
            digest, "Either the network has changed, or a parameter that is too long to be on record."
        )
    return _Reading(digest)


def _names_only_labels(asked: DatabaseSource) -> bool:
    return bool(asked.labels) and replace(asked, key=None, caption=None) == DatabaseSource(asked.labels)


def _differences(
    connection: Connection, asked: DatabaseSource, labels: Sequence[str], recorded: RecordedSource
) -> list[str]:
    given = resolve(connection, replace(asked, key=ELEMENT_ID), labels).as_recorded()
    # The record has these as they were understood, even if nobody stated them.
    given |= {name: recorded[name] for name in ("directed", "flow") if given[name] is None}
    return [option_name(name) for name in network_differences(given, recorded)]


def _as_it_was_read(asked: DatabaseSource, recorded: RecordedSource) -> DatabaseSource:
    """The digest covers the nodes' ids, which depend on the keys and on the order of the labels."""
    labels = as_names(recorded["label"])
    keys = recorded["key"] or {} if len(labels) > 1 else {labels[0]: recorded["key"]}
    return replace(
        asked,
        label=labels,
        key={label: keys.get(label) or ELEMENT_ID for label in labels},
        # A direction that was inferred may be inferred otherwise now.
        directed=recorded.get("stated_directed", recorded["directed"]),
        flow=recorded["flow"],
        edge_time=recorded.get("edge_time"),
    )
