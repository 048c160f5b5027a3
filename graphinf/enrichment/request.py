"""What `enrich` is asked to do, whether by Python, flags or a job file."""

import hashlib
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from graphinf.db.engines.choice import check_engine
from graphinf.db.read.graph import StoredGraph, column_bytes
from graphinf.db.runs.details import RunDetails
from graphinf.db.runs.run import Run
from graphinf.db.runs.settings import Settings
from graphinf.db.source import DatabaseSource
from graphinf.measures import attributes_needed, parse_measures
from graphinf.measures.registry import timed_among
from graphinf.runtime import InputError, option, version
from graphinf.runtime.durations import seconds_with_unit
from graphinf.runtime.specs import Spec


def measures_to_write(measures: str | Iterable[str | Spec]) -> list[Spec]:
    specs = parse_measures(measures)
    if both := set(attributes_needed(specs)) & {spec.column for spec in specs}:
        raise InputError(
            f"The property {min(both)!r} would be both read and written, so each run would feed on the last. "
            "Give the score another name with as=NAME."
        )
    for spec in timed_among(specs):
        if not math.isnan(seconds_with_unit(spec.given.get("start"))):
            raise InputError(
                f"{spec}: a start that slides would change stored scores while the network stays the same. "
                f"Give a date, or slide the window with {option('since', spec.given['start'])}."
            )
    return specs


@dataclass(frozen=True)
class EnrichRequest:
    source: DatabaseSource
    measures: list[Spec]
    settings: Settings
    name: str | None = None
    """The job's, if a file gave the request."""

    def new_run(self) -> Run:
        """Return a run that has not begun. This checks all that can be checked offline."""
        check_engine(self.settings.engine, self.source, self.measures)
        details = RunDetails(self.settings, self._spec_texts(), self.source.as_recorded())
        return Run(self.source.known_labels, [spec.column for spec in self.measures], details, self.name)

    def fingerprint(self, stored: StoredGraph) -> str:
        """Digest all that decides the scores and where they go. A new release computes afresh."""
        graph, settings = stored.graph, self.settings
        facts = [version(), sorted(self._spec_texts().items()), settings.engine, settings.random_seed]
        facts += [stored.source.key, stored.digest]
        # Scores that were kept under one tolerance may be too far off for another.
        facts += [settings.tolerance] if settings.tolerance else []
        # Where a spec names a node, its caption may decide which.
        facts += [graph.captions.texts.tolist()] if len(graph.captions.texts) else []
        digest = hashlib.sha256(json.dumps(facts).encode())
        digest.update(np.ascontiguousarray(stored.internal_ids).data)
        for _, values in graph.attributes.items():
            digest.update(column_bytes(values))
        return digest.hexdigest()

    def _spec_texts(self) -> dict[str, str]:
        return {spec.column: str(spec) for spec in self.measures}
