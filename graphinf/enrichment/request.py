"""What `enrich` is asked to do, whether by Python, flags or a job file."""

import hashlib
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from graphinf.analysis import IN_NEO4J
from graphinf.db.engines.choice import check_engine
from graphinf.db.read.graph import StoredGraph, column_bytes
from graphinf.db.runs.details import RunDetails
from graphinf.db.runs.run import Run
from graphinf.db.runs.settings import Settings
from graphinf.db.scores.ownership import COMMUNITIES
from graphinf.db.scores.partitions import USUAL_FOR_COMMUNITIES
from graphinf.db.source import DatabaseSource
from graphinf.enrichment.options import StoredGrouping
from graphinf.graph.attribute_names import attribute_names
from graphinf.graph.group_options import audience_text, conditions_of
from graphinf.measures import attributes_needed, parse_measures
from graphinf.measures.registry import (
    check_audience_is_used,
    check_groups_are_used,
    parameters_taken,
    timed_among,
)
from graphinf.runtime import InputError, option, option_name, version
from graphinf.runtime.durations import seconds_with_unit
from graphinf.runtime.specs import Spec


def measures_to_write(measures: str | Iterable[str | Spec], *, communities: bool) -> list[Spec]:
    """There may be none, if the run stores `communities`."""
    listed = [measures] if isinstance(measures, str) else list(measures)
    specs = [] if communities and not listed else parse_measures(listed)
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
    grouping: StoredGrouping = field(default_factory=StoredGrouping)

    @property
    def community_property(self) -> str | None:
        asked = self.grouping
        return (asked.community_property or USUAL_FOR_COMMUNITIES) if asked.communities else None

    @property
    def attributes(self) -> list[str]:
        group = attribute_names(self.grouping.group)
        return sorted({*attributes_needed(self.measures), *group, *conditions_of(self.grouping.audience)})

    def new_run(self) -> Run:
        """Return a run that has not begun. This checks all that can be checked offline."""
        self._check_groups()
        check_engine(self.settings.engine, self.source, self.measures)
        specs = self._spec_texts()
        if both := set(self.attributes) & set(specs):
            way = "Give the score another name with as=NAME."
            if min(both) == self.community_property:
                way = "participation goes by the run's communities without being told to."
            raise InputError(
                f"The property {min(both)!r} would be both read and written, so each run would feed on the last. {way}"
            )
        details = RunDetails(self.settings, specs, self.source.as_recorded())
        return Run(self.source.known_labels, list(specs), details, self.name)

    def _check_groups(self) -> None:
        asked, name = self.grouping, self.community_property
        if name is None and asked.community_property is not None:
            raise InputError(f"{option_name('community_property')} goes with {option('communities', True)}.")
        if name is not None and self.settings.engine in IN_NEO4J:
            raise InputError(
                f"The {self.settings.engine} engine cannot find communities. Use {option('engine', 'auto')} or local."
            )
        if name in [spec.column for spec in self.measures]:
            raise InputError(
                f"{name!r} would hold both a score and the communities. Give the score another as=NAME."
            )
        if asked.group is not None:
            if not isinstance(asked.group, str):
                raise InputError(
                    "enrich reads groups from the database, so its group is the name of a node property."
                )
            check_groups_are_used(self.measures)
        if asked.audience is not None:
            check_audience_is_used(self.measures)

    def fingerprint(self, stored: StoredGraph) -> str:
        """Digest all that decides the scores and where they go. A new release computes afresh."""
        graph, settings = stored.graph, self.settings
        facts = [version(), sorted(self._spec_texts().items()), settings.engine, settings.random_seed]
        facts += [stored.source.key, stored.digest]
        # Scores that were kept under one tolerance may be too far off for another.
        facts += [settings.tolerance] if settings.tolerance else []
        # Where a spec names a node, its caption may decide which.
        facts += [texts.tolist() for texts in (graph.captions.texts, graph.captions.aliases) if len(texts)]
        digest = hashlib.sha256(json.dumps(facts).encode())
        digest.update(np.ascontiguousarray(stored.internal_ids).data)
        for _, values in graph.attributes.items():
            digest.update(column_bytes(values))
        return digest.hexdigest()

    def _spec_texts(self) -> dict[str, str]:
        """By property. Each says what the run gives its measure, too."""
        name = self.community_property
        given = {"group": self.grouping.group or name, "audience": audience_text(self.grouping.audience)}
        texts = {}
        for spec in self.measures:
            usual = {
                key: given[key] or ""
                for key in parameters_taken(spec)
                if given[key] and key not in spec.given
            }
            texts[spec.column] = str(replace(spec, given={**spec.given, **usual}))
        return texts if name is None else texts | {name: COMMUNITIES}
