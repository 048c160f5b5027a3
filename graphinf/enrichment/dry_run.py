"""What a dry run says: the size of the work, each score's engine, and what would be written or removed."""

from contextlib import closing
from typing import Any

import numpy as np

from graphinf.analysis import analyse_stored
from graphinf.db.engines.gds_whole import heap_needed
from graphinf.db.read.graph import StoredGraph
from graphinf.db.runs.run import Run
from graphinf.db.scores.indexes import unindexed
from graphinf.db.scores.stored import StoredProperties, find_off_label
from graphinf.db.scores.storing import warn_of_replacing
from graphinf.enrichment.request import EnrichRequest
from graphinf.graph.group_options import Grouping
from graphinf.measures.scorer import LOCAL

# Bytes, roughly fitted to peaks on Higgs: the client's and the transaction's.
_CLIENT_BASE, _CLIENT_PER_NODE, _CLIENT_PER_VALUE, _CLIENT_PER_EDGE = 330e6, 250, 80, 50
_TRANSACTION_PER_NODE, _TRANSACTION_PER_VALUE = 500, 500


def describe_dry_run(
    run: Run,
    stored: StoredGraph,
    request: EnrichRequest,
    properties: StoredProperties,
    unchanged: bool,
) -> dict[str, Any]:
    connection = stored.connection
    with closing(analyse_stored(stored, run.settings.engine, run.settings.random_seed)) as analysis:
        analysis.grouped(Grouping(group=request.grouping.group), request.grouping.audience)
        engines = dict.fromkeys(run.properties, LOCAL) | analysis.scorer().plan(request.measures)
    warn_of_replacing(run.details, connection, properties)
    indexed_labels = run.labels if run.settings.index else ()
    new_indexes = {name for label in indexed_labels for name in unindexed(connection, label, run.properties)}
    off_label = [find_off_label(connection, label, each) for label, each in properties.items()]

    def write_of(name: str) -> dict[str, Any]:
        found = {label: each[name] for label, each in properties.items()}
        action = "update" if any(each.ownership for each in found.values()) else "create"
        action = "overwrite" if any(each.foreign for each in found.values()) else action
        removable = [each.column.ids[each.ours | run.settings.overwrite] for each in found.values()]
        removable += [each[name].ids for each in off_label]
        return {
            "property": name,
            "spec": run.details.specs[name],
            "engine": engines[name],
            "action": "keep" if unchanged else action,
            "values": 0 if unchanged else stored.graph.node_count,
            "stale": len(np.setdiff1d(np.concatenate(removable), stored.internal_ids)),
            "new_index": name in new_indexes,
        }

    return {
        "status": "dry_run",
        "job": run.job,
        "label": run.record["label"],
        "labels": list(run.labels),
        "properties": run.properties,
        "unchanged": unchanged,
        "settings": run.record["settings"],
        "counts": {"nodes": stored.graph.node_count, "edges": stored.graph.edge_count},
        "engines": engines,
        "edges_stay": stored.census is not None,
        "memory": _memory(stored, run, "gds" in engines.values()),
        "writes": [write_of(name) for name in run.properties],
    }


def _memory(stored: StoredGraph, run: Run, projects: bool) -> dict[str, int]:
    settings, width = run.settings, len(run.properties)
    nodes, edges = stored.graph.node_count, stored.graph.edge_count
    at_once = nodes if settings.write_mode == "atomic" else min(nodes, settings.batch_size)
    client = _CLIENT_BASE + nodes * (_CLIENT_PER_NODE + width * _CLIENT_PER_VALUE)
    client += edges * _CLIENT_PER_EDGE if stored.census is None else 0
    return {
        "client_bytes": int(client),
        "transaction_bytes": at_once * (_TRANSACTION_PER_NODE + width * _TRANSACTION_PER_VALUE),
        "gds_bytes": heap_needed(nodes, edges) if projects else 0,
    }
