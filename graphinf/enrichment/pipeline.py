"""`enrich`, from top to bottom: read, check, compute, write, index, record."""

from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from graphinf.analysis import analyse_stored
from graphinf.db.connection import Connection
from graphinf.db.engines.gds_whole import WholeGdsEngine, may_stay_for
from graphinf.db.engines.projections import LostProjectionError, drop_orphans
from graphinf.db.errors import StaleReadError
from graphinf.db.read.census import Census
from graphinf.db.read.defaults import find_labels
from graphinf.db.read.edge_memory import EdgeMemory
from graphinf.db.read.graph import StoredGraph, open_graph
from graphinf.db.read.nodes import StoredNodes
from graphinf.db.runs.details import NetworkRead
from graphinf.db.runs.lease import Lease
from graphinf.db.runs.run import Run
from graphinf.db.scores.ownership import mark_checked, read_fingerprints
from graphinf.db.scores.partitions import stored_labels
from graphinf.db.scores.stored import StoredProperties, read_on_nodes
from graphinf.db.scores.storing import columns_of, index_scores, write_columns
from graphinf.db.scores.value_memory import ValueMemory
from graphinf.db.scores.writing import check_names, check_ours
from graphinf.enrichment.communities import next_labels
from graphinf.enrichment.dry_run import describe_dry_run
from graphinf.enrichment.memory import Memory
from graphinf.enrichment.request import EnrichRequest
from graphinf.graph.group_options import Grouping
from graphinf.graph.partition import Partition
from graphinf.measures import follow_time, names_nodes
from graphinf.measures.scorer import LOCAL
from graphinf.runtime import ExternalError, TransientError, checkpoint, note
from graphinf.runtime.jit import Ints
from graphinf.runtime.parallel import in_background

# For each label, those of the properties that have a record.
_Fingerprints: TypeAlias = list[dict[str, str | None]]


class _Scores(NamedTuple):
    table: pd.DataFrame
    engines: dict[str, str]
    census: Census | None
    """Of the edges that were scored, if they stayed in the server. They may have changed since they were counted."""


class _GdsFailedError(Exception):
    """GDS failed on a job that it was to do whole, and that this process may do in its place."""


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
    source = request.source
    if not run.labels:
        # The lease is on labels, and only the database knows those of a projection.
        run.labels = find_labels(connection, source)
        source = replace(source, label=run.labels)
    steps = _Steps(connection, replace(request, source=source), run, memory, only_if_stale)
    # A dry run has no lease, record, time limit or retries.
    if dry_run:
        with ExitStack() as reading:
            read = steps.read(reading, dry_run=True)
            return describe_dry_run(run, read.stored, request, read.existing, read.current)
    # However this block ends, the run's record says so.
    with run.supervised(connection) as lease:
        for attempt in run.attempts(request.settings.retries):
            with attempt:
                steps.attempt(lease)
    return run.record


class _Read(NamedTuple):
    stored: StoredGraph
    fingerprint: str
    owned: _Fingerprints
    existing: StoredProperties
    current: bool


class _Steps:
    """The steps of one run, and what one attempt leaves for the next."""

    def __init__(
        self, connection: Connection, request: EnrichRequest, run: Run, memory: Memory | None, looking: bool
    ) -> None:
        self._connection = connection
        self._request = request
        self._run = run
        self._memory = memory
        self._looking = looking
        self._engine = request.settings.engine
        self._edges: EdgeMemory | None = None
        self._values: ValueMemory | None = None
        if memory is not None:
            self._edges, self._values = memory.for_a_run()
        self._last_fingerprint = None if memory is None else memory.fingerprint
        self._computed: dict[str, _Scores] = {}

    def attempt(self, lease: Lease) -> None:
        # 1. Take the lease. An earlier attempt may have committed, and failed only afterwards.
        if not self._looking:
            _take(self._run, lease)
        if not self._run.written:
            try:
                self._refresh(lease)
            except _GdsFailedError as error:
                note(f"GDS failed. {error} Computing in this process, with the same results.")
                self._engine = "local"
                self._refresh(lease)
        # 6. Index.
        if not self._looking:
            index_scores(self._run, lease)

    def read(self, reading: ExitStack, *, dry_run: bool = False) -> _Read:
        """2. Read the network, or only count its edges, and refuse now what would stop the write."""
        connection, run, specs = self._connection, self._run, self._request.measures
        may_stay = None
        # GDS is asked where writes go, which a dry run need not reach.
        with suppress(ExternalError) if dry_run else nullcontext():
            if self._request.community_property is None:
                may_stay = may_stay_for(connection, self._engine, specs)
        with run.timing("read"):
            graph = open_graph(
                connection,
                self._request.source,
                self._request.attributes,
                not dry_run,
                names_nodes(specs),
                self._edges,
                may_stay,
                follow_time(specs),
            )
            stored = reading.enter_context(graph)
            fingerprint = self._note_network(stored)
            owned = [read_fingerprints(connection, label, run.properties) for label in run.labels]
            existing = _check_properties(run, stored.nodes, owned, fingerprint, dry_run, self._values)
            return _Read(stored, fingerprint, owned, existing, _are_current(run, existing, fingerprint))

    def _note_network(self, stored: StoredGraph) -> str:
        """Return its fingerprint."""
        fingerprint = self._request.fingerprint(stored)
        self._run.note_network(NetworkRead.of(stored))
        if self._memory is not None:
            self._memory.note_read(stored, fingerprint)
        return fingerprint

    def _refresh(self, lease: Lease) -> None:
        run, values = self._run, self._values
        with ExitStack() as reading:
            stored, fingerprint, owned, existing, current = self.read(reading)

            # 3. Stop if the scores are current. A look then commits nothing.
            if self._looking:
                if current:
                    return
                self._looking = False
                if values is not None and _are_written_from(run, owned, self._last_fingerprint):
                    values.trust_once()  # Our commit brings another look, which finds any damage.
                _take(run, lease)
            if current:
                source = NetworkRead.of(stored).source_as_json
                lease.commit(partial(mark_checked, labels=run.labels, names=run.properties, source=source))
                note("The network, the settings and the stored scores are unchanged: nothing to write.")
                return

            # 4. Compute every score. Where each second is lag, the server meanwhile checks the old ones.
            labels = None if fingerprint in self._computed else self._communities(stored, existing)
            read_old = partial(read_on_nodes, stored.nodes, run.properties, values)
            reading_old = None if values is None else in_background(read_old)
            with run.timing("compute"):
                scores = self._computed.get(fingerprint) or self._compute(stored, labels)
                if scores.census is not None:
                    stored = replace(stored, graph=scores.census.outline(stored.graph), census=scores.census)
                    fingerprint = self._note_network(stored)
                self._computed = {fingerprint: scores}
                run.note_engines(scores.engines)
                columns = columns_of(stored, scores.table)

            # 5. Write what changed, with the record of what is ours.
            old = None if reading_old is None else reading_old.result()
            if old is None and _are_all_unset(run, existing):
                old = existing  # Every value is then written, and so checked again under its lock.
            write_columns(run, lease, stored.nodes, columns, fingerprint, values, old)

    def _communities(self, stored: StoredGraph, existing: StoredProperties) -> Ints | None:
        if (name := self._request.community_property) is None:
            return None
        with self._run.timing("compute"):
            if not all(name in each for each in existing.values()):
                existing = read_on_nodes(stored.nodes, [name])
            return next_labels(
                stored.graph, stored_labels(stored, existing, name), self._run.settings.random_seed
            )

    def _compute(self, stored: StoredGraph, labels: Ints | None) -> _Scores:
        specs, asked = self._request.measures, self._request.grouping
        with closing(analyse_stored(stored, self._engine, self._run.settings.random_seed)) as opened:
            analysis = opened.grouped(Grouping(group=asked.group), asked.audience)
            if labels is not None and asked.group is None:
                analysis = replace(analysis, groups=Partition.of_communities(labels))
            try:
                table = analysis.score(specs)
            except ExternalError as error:
                checkpoint()
                if stored.census is None or self._engine != "auto" or _is_worth_another_attempt(error):
                    raise
                raise _GdsFailedError(error) from None
            census = analysis.engine.census if isinstance(analysis.engine, WholeGdsEngine) else None
            engines = analysis.scorer().plan(specs)
            if (name := self._request.community_property) is not None:
                table[name], engines[name] = labels, LOCAL
            return _Scores(table, engines, census)


def _is_worth_another_attempt(error: ExternalError) -> bool:
    return isinstance(error, TransientError | StaleReadError) and not isinstance(error, LostProjectionError)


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


def _are_all_unset(run: Run, existing: StoredProperties) -> bool:
    return all(
        name in each and not len(each[name].column.ids)
        for each in existing.values()
        for name in run.properties
    )


def _are_current(run: Run, existing: StoredProperties, fingerprint: str) -> bool:
    """Whether every property holds, untouched, the scores of this very graph and settings."""
    found = [each for properties in existing.values() for each in properties.values()]
    return len(found) == len(run.labels) * len(run.properties) and all(
        each.ownership and each.ownership.fingerprint == fingerprint and each.intact for each in found
    )
