"""A dry run: read the network, and say what a run would do, without computing or writing."""

from typing import Any

import numpy as np

from graphinf.analysis import workbench
from graphinf.db.connection import Connection
from graphinf.db.read.graph import read_graph
from graphinf.db.scores.indexes import unindexed
from graphinf.db.scores.stored import find_off_label, read_stored_properties
from graphinf.db.scores.writing import check_names, check_ours
from graphinf.enrichment import storing
from graphinf.enrichment.pipeline import Enrichment
from graphinf.graph.core import Graph
from graphinf.measures.scorer import attributes_needed

# Bytes, roughly fitted to peaks on Higgs: the client's, the transaction's, and the size of GDS's projections.
_CLIENT_BASE, _CLIENT_PER_NODE, _CLIENT_PER_VALUE, _CLIENT_PER_EDGE = 330e6, 250, 80, 130
_TRANSACTION_PER_NODE, _TRANSACTION_PER_VALUE = 500, 500
_GDS_PER_NODE, _GDS_PER_EDGE = 300, 160


def plan(enrichment: Enrichment, connection: Connection) -> dict[str, Any]:
    run, specs = enrichment.run, enrichment.specs
    stored = read_graph(connection, enrichment.source, attributes_needed(specs))
    storing.describe(run, stored)
    check_names(stored, run.properties)
    stored_properties = read_stored_properties(connection, run.label, run.properties)
    if not run.settings.overwrite:
        check_ours(run.label, stored_properties)
    with workbench(stored, run.settings.engine) as analysis:
        engines = analysis.scorer(run.settings.random_seed).plan(specs)
    unchanged = enrichment.stand(stored_properties, enrichment.fingerprint(stored))
    new_indexes = unindexed(connection, run.label, run.properties) if run.settings.index else []

    def write_of(name: str) -> dict[str, Any]:
        existing = stored_properties[name]
        action = "overwrite" if existing.foreign else "update" if existing.ownership else "create"
        outside = ~np.isin(existing.column.ids, stored.internal_ids) & (
            existing.ours | run.settings.overwrite
        )
        return {
            "property": name,
            "spec": run.described["measures"][name],
            "engine": engines[name],
            "action": "keep" if unchanged else action,
            "values": 0 if unchanged else stored.graph.node_count,
            "stale": int(outside.sum()) + len(find_off_label(connection, run.label, existing).ids),
            "new_index": name in new_indexes,
        }

    return {
        "status": "dry_run",
        "job": run.job,
        "label": run.label,
        "properties": run.properties,
        "unchanged": unchanged,
        "settings": run.record["settings"],
        "counts": {name: run.counts[name] for name in ("nodes", "edges")},
        "engines": engines,
        "memory": _memory(stored.graph, enrichment, "gds" in engines.values()),
        "writes": [write_of(name) for name in run.properties],
    }


def _memory(graph: Graph, enrichment: Enrichment, projects: bool) -> dict[str, int]:
    settings, width = enrichment.run.settings, len(enrichment.specs)
    nodes, edges = graph.node_count, graph.edge_count
    at_once = nodes if settings.mode == "atomic" else min(nodes, settings.batch_size)
    client = _CLIENT_BASE + nodes * (_CLIENT_PER_NODE + width * _CLIENT_PER_VALUE) + edges * _CLIENT_PER_EDGE
    return {
        "client_bytes": int(client),
        "transaction_bytes": at_once * (_TRANSACTION_PER_NODE + width * _TRANSACTION_PER_VALUE),
        "gds_bytes": nodes * _GDS_PER_NODE + edges * _GDS_PER_EDGE if projects else 0,
    }
