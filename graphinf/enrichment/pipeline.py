"""`enrich`, from top to bottom: read, check, compute, write, index, record."""

from contextlib import ExitStack, closing, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from graphinf.analysis import analyse_stored
from graphinf.db.connection import Connection
from graphinf.db.engines.projections import drop_orphans
from graphinf.db.read.defaults import find_labels
from graphinf.db.read.graph import StoredGraph, open_graph
from graphinf.db.read.nodes import StoredNodes
from graphinf.db.runs.details import NetworkRead
from graphinf.db.runs.lease import Lease
from graphinf.db.runs.run import Run
from graphinf.db.scores.ownership import mark_checked, read_fingerprints
from graphinf.db.scores.stored import StoredProperties, read_on_nodes
from graphinf.db.scores.storing import columns_of, index_scores, write_columns
from graphinf.db.scores.value_memory import ValueMemory
from graphinf.db.scores.writing import check_names, check_ours
from graphinf.enrichment.dry_run import describe_dry_run
from graphinf.enrichment.memory import Memory
from graphinf.enrichment.request import EnrichRequest
from graphinf.measures import attributes_needed, names_nodes
from graphinf.runtime import note
from graphinf.runtime.parallel import in_background
from graphinf.runtime.specs import Spec

# For each label, those of the properties that have a record.
_Fingerprints: TypeAlias = list[dict[str, str | None]]


class _Scores(NamedTuple):
    table: pd.DataFrame
    engines: dict[str, str]


def enrich(
    connection: Connection,
    request: EnrichRequest,
    run: Run,
    *,
    dry_run: bool = False,
    memory: Memory | None = None,
    only_if_stale: bool = False,
) -> dict[str, Any]:
    """Return the run's record or, from a dry run, what it would do.

    With `only_if_stale`, the run reads before it takes the lease, and if the scores are current, commits nothing.
    """
    computed: dict[str, _Scores] = {}  # by fingerprint, for a further attempt on the same graph
    specs = request.measures
    settings = request.settings
    source = request.source
    edges, values = (None, None) if memory is None else memory.for_a_run()
    last_fingerprint = None if memory is None else memory.fingerprint
    if not run.labels:
        # The lease is on labels, and only the database knows those of a projection.
        run.labels = find_labels(connection, source)
        source = replace(source, label=run.labels)

    # However this block ends, the run's record says so. A dry run has no lease, record, time limit or retries.
    with nullcontext() if dry_run else run.supervised(connection) as lease:
        for attempt in run.attempts(0 if dry_run else settings.retries):
            with attempt, ExitStack() as reading:
                # 1. Take the lease. An earlier attempt may have committed, and failed only afterwards.
                if lease is not None and not only_if_stale:
                    _take(run, lease)
                    if run.written:
                        index_scores(run, lease)
                        break

                # 2. Read the network, and refuse now what would stop the write.
                with run.timing("read"):
                    graph = open_graph(
                        connection, source, attributes_needed(specs), not dry_run, names_nodes(specs), edges
                    )
                    stored = reading.enter_context(graph)
                    network = NetworkRead.of(stored)
                    run.note_network(network)
                    fingerprint = request.fingerprint(stored)
                    if memory is not None:
                        memory.note_read(stored.source, fingerprint)
                    owned = [read_fingerprints(connection, label, run.properties) for label in run.labels]
                    existing = _check_properties(run, stored.nodes, owned, fingerprint, dry_run, values)
                    current = _are_current(run, existing, fingerprint)

                # 3. A dry run stops here, and so does a look that finds the scores current.
                if lease is None:
                    return describe_dry_run(run, stored, specs, existing, current)
                if only_if_stale:
                    if current:
                        break
                    only_if_stale = False
                    if values is not None and _are_written_from(run, owned, last_fingerprint):
                        values.trust_once()  # Our commit brings another look, which finds any damage.
                    _take(run, lease)

                if current:
                    lease.commit(
                        partial(
                            mark_checked,
                            labels=run.labels,
                            names=run.properties,
                            source=network.source_as_json,
                        )
                    )
                    note("The network, the settings and the stored scores are unchanged: nothing to write.")
                else:
                    # 4. Compute every score. Where each second is lag, the server meanwhile checks the old ones.
                    read_old = partial(read_on_nodes, stored.nodes, run.properties, values)
                    reading_old = None if values is None else in_background(read_old)
                    with run.timing("compute"):
                        if fingerprint not in computed:
                            computed = {fingerprint: _compute(run, stored, specs)}
                        run.note_engines(computed[fingerprint].engines)
                        columns = columns_of(stored, computed[fingerprint].table)

                    # 5. Write what changed, with the record of what is ours.
                    old = None if reading_old is None else reading_old.result()
                    write_columns(run, lease, stored.nodes, columns, fingerprint, values, old)

                # 6. Index.
                reading.close()
                index_scores(run, lease)
    return run.record


def _take(run: Run, lease: Lease) -> None:
    run.take(lease)
    if not run.written and run.settings.engine in ("auto", "gds"):
        drop_orphans(lease.connection)


def _check_properties(
    run: Run,
    nodes: StoredNodes,
    owned: _Fingerprints,
    fingerprint: str,
    read_all: bool,
    memory: ValueMemory | None,
) -> StoredProperties:
    """Refuse properties that are not ours to write, and return those that were read for that."""
    check_names(nodes, run.properties)
    new = [name for name in run.properties if any(name not in each for each in owned)]
    # Reading our own values pays only if that may save the run.
    read_all |= not new and all(own == fingerprint for each in owned for own in each.values())
    existing = read_on_nodes(nodes, run.properties if read_all else new, memory)
    for label, properties in () if run.settings.overwrite else existing.items():
        check_ours(label, properties)
    return existing


def _are_written_from(run: Run, owned: _Fingerprints, fingerprint: str | None) -> bool:
    """Whether no other run has written or cleaned the properties since we did."""
    return all(each == dict.fromkeys(run.properties, fingerprint) for each in owned)


def _are_current(run: Run, existing: StoredProperties, fingerprint: str) -> bool:
    """Whether every property holds, untouched, the scores of this very graph and settings."""
    found = [each for properties in existing.values() for each in properties.values()]
    return len(found) == len(run.labels) * len(run.properties) and all(
        each.ownership and each.ownership.fingerprint == fingerprint and each.intact for each in found
    )


def _compute(run: Run, stored: StoredGraph, specs: list[Spec]) -> _Scores:
    with closing(analyse_stored(stored, run.settings.engine, run.settings.random_seed)) as analysis:
        return _Scores(analysis.score(specs), analysis.scorer().plan(specs))
