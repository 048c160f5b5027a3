"""Enrich a network: read it, compute every measure, then write."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack

import numpy as np
import pandas as pd

import graphinf
from graphinf.enrichment import storing
from graphinf.enrichment.run import Run
from graphinf.enrichment.settings import Settings
from graphinf.enrichment.workbench import check_engine, workbench
from graphinf.errors import InputError
from graphinf.measures.scoring import attributes_needed, parse_measures
from graphinf.notes import note
from graphinf.specs import Spec
from graphinf.store.connection import Connection
from graphinf.store.lease import Lease
from graphinf.store.ownership import mark_checked, read_claims
from graphinf.store.projections import drop_orphans
from graphinf.store.reading import StoredGraph
from graphinf.store.runs import Record
from graphinf.store.selection import Selection
from graphinf.store.survey import Holding, survey
from graphinf.store.writing import check_names, check_ours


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
        selection: Selection,
        measures: str | Iterable[str | Spec],
        settings: Settings,
        job: str | None = None,
    ) -> None:
        self.selection = selection
        self.specs = measures_to_write(measures)
        check_engine(settings.engine, selection, self.specs)
        self.run = Run(selection.label, [spec.column for spec in self.specs], settings, job)
        self._spec_texts = {spec.column: str(spec) for spec in self.specs}
        self.run.described |= {"measures": self._spec_texts, "source": storing.source_of(selection)}
        self._computed: tuple[str, pd.DataFrame] | None = None

    def perform(self, connection: Connection) -> Record:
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
                reading = storing.read_for_writing(lease.connection, self.selection, attributes)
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
        claims = read_claims(stored.connection, run.label, run.properties)
        settled = [name for name, claim in claims.items() if claim.fingerprint == fingerprint]
        # Reading our own values pays only if that may save the run.
        names = (
            settled if len(settled) == len(run.properties) else [n for n in run.properties if n not in claims]
        )
        holdings = survey(stored.connection, run.label, names)
        if not run.settings.overwrite:
            check_ours(run.label, holdings)
        return self.stand(holdings, fingerprint)

    def stand(self, holdings: Mapping[str, Holding], fingerprint: str) -> bool:
        """Whether every property holds, untouched, the scores of this very graph and settings."""
        return len(holdings) == len(self.specs) and all(
            each.claim and each.claim.fingerprint == fingerprint and each.intact for each in holdings.values()
        )

    def _scores(self, stored: StoredGraph, fingerprint: str) -> pd.DataFrame:
        """Compute, unless an earlier attempt of this run did so on the same graph."""
        if self._computed is None or self._computed[0] != fingerprint:
            with workbench(stored, self.run.settings.engine) as bench:
                table, self.run.engines = bench.score(self.specs, self.run.settings.random_seed)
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
        facts += [stored.selection.key, graph.directed, graph.weighted, graph.flow, graph.node_count]
        digest = hashlib.sha256(json.dumps(facts).encode())
        for array in (stored.internal_ids, *graph.out_arcs):
            digest.update(np.ascontiguousarray(array).data)
        for values in (graph.ids.to_series(), *(column for _, column in graph.attributes.items())):
            plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "ifb"
            digest.update(values.to_numpy().tobytes() if plain else repr(values.tolist()).encode())
        return digest.hexdigest()
