"""Enrich a network: read it, compute every measure, then write."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack

import numpy as np
import pandas as pd

import graphinf
from graphinf.analysis import check_engine, workbench
from graphinf.db.connection import Connection
from graphinf.db.engines.projections import drop_orphans
from graphinf.db.read.graph import StoredGraph
from graphinf.db.runs.lease import Lease
from graphinf.db.runs.records import RunRecord
from graphinf.db.scores.ownership import mark_checked, read_ownerships
from graphinf.db.scores.stored import StoredProperty, read_stored_properties
from graphinf.db.scores.writing import check_names, check_ours
from graphinf.db.source import DatabaseSource
from graphinf.enrichment import storing
from graphinf.enrichment.run import Run
from graphinf.enrichment.settings import Settings
from graphinf.measures.scorer import attributes_needed, parse_measures
from graphinf.runtime.errors import InputError
from graphinf.runtime.notes import note
from graphinf.runtime.specs import Spec


def measures_to_write(measures: str | Iterable[str | Spec]) -> list[Spec]:
    specs = parse_measures(measures)
    for name in set(attributes_needed(specs)) & {spec.column for spec in specs}:
        raise InputError(
            f"The property {name!r} would be both read and written, so each run would feed on the last. "
            "Give the score another name with as=NAME."
        )
    return specs


class Enrichment:
    """One run of some measures on one selection. Making it checks all that can be checked offline."""

    def __init__(
        self,
        source: DatabaseSource,
        measures: str | Iterable[str | Spec],
        settings: Settings,
        job: str | None = None,
    ) -> None:
        self.source = source
        self.specs = measures_to_write(measures)
        check_engine(settings.engine, source, self.specs)
        self.run = Run(source.label, [spec.column for spec in self.specs], settings, job)
        self._spec_texts = {spec.column: str(spec) for spec in self.specs}
        self.run.described |= {"measures": self._spec_texts, "source": storing.source_of(source)}
        self._computed: tuple[str, pd.DataFrame] | None = None

    def perform(self, connection: Connection) -> RunRecord:
        self.run.perform(connection, self._attempt)
        return self.run.record

    def _attempt(self, lease: Lease) -> str:
        if not self.run.written:
            drop_orphans(lease.connection)
            self._bring_up_to_date(lease)
        storing.finish(self.run, lease)
        return "succeeded" if self.run.written else "skipped"

    def _bring_up_to_date(self, lease: Lease) -> None:
        run, attributes = self.run, attributes_needed(self.specs)
        with ExitStack() as stack:
            with run.timing("read"):
                reading = storing.read_for_writing(lease.connection, self.source, attributes)
                stored, confirm = stack.enter_context(reading)
                storing.describe(run, stored)
                fingerprint = self.fingerprint(stored)
                current = self._is_current(stored, fingerprint)
            if current:
                lease.commit(lambda tx: mark_checked(tx, run.label, run.properties))
                note("The network, the settings and the stored scores are unchanged: nothing to write.")
                return
            with run.timing("compute"):
                columns = storing.columns_of(stored, self._scores(stored, fingerprint))
            storing.write_columns(run, lease, stored, columns, confirm, self._spec_texts, fingerprint)

    def _is_current(self, stored: StoredGraph, fingerprint: str) -> bool:
        """Say whether the stored scores stand. What would stop the write is refused now, before computing."""
        run = self.run
        check_names(stored, run.properties)
        ownerships = read_ownerships(stored.connection, run.label, run.properties)
        settled = [name for name, ownership in ownerships.items() if ownership.fingerprint == fingerprint]
        # Reading our own values pays only if that may save the run.
        names = (
            settled
            if len(settled) == len(run.properties)
            else [n for n in run.properties if n not in ownerships]
        )
        stored_properties = read_stored_properties(stored.connection, run.label, names)
        if not run.settings.overwrite:
            check_ours(run.label, stored_properties)
        return self.stand(stored_properties, fingerprint)

    def stand(self, stored_properties: Mapping[str, StoredProperty], fingerprint: str) -> bool:
        """Whether every property holds, untouched, the scores of this very graph and settings."""
        return len(stored_properties) == len(self.specs) and all(
            each.ownership and each.ownership.fingerprint == fingerprint and each.intact
            for each in stored_properties.values()
        )

    def _scores(self, stored: StoredGraph, fingerprint: str) -> pd.DataFrame:
        """Compute, unless an earlier attempt of this run did so on the same graph."""
        if self._computed is None or self._computed[0] != fingerprint:
            with workbench(stored, self.run.settings.engine) as analysis:
                table, self.run.engines = analysis.score(self.specs, self.run.settings.random_seed)
            self._computed = fingerprint, table
        return self._computed[1]

    def fingerprint(self, stored: StoredGraph) -> str:
        """Digest all that decides the scores and where they go. A new release computes afresh."""
        graph, settings = stored.graph, self.run.settings
        facts = [
            graphinf.__version__,
            sorted(self._spec_texts.items()),
            settings.engine,
            settings.random_seed,
        ]
        facts += [stored.source.key, graph.directed, graph.weighted, graph.flow, graph.node_count]
        digest = hashlib.sha256(json.dumps(facts).encode())
        for array in (stored.internal_ids, *graph.out_arcs):
            digest.update(np.ascontiguousarray(array).data)
        for values in (graph.ids.to_series(), *(column for _, column in graph.attributes.items())):
            plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "ifb"
            digest.update(values.to_numpy().tobytes() if plain else repr(values.tolist()).encode())
        return digest.hexdigest()
