"""Verbs that score nodes, for whose measures groups and an audience can be given once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from graphinf.graph.group_options import AudienceField, Grouping, audience_text, conditions_of
from graphinf.verbs.common.request import Request

if TYPE_CHECKING:
    from graphinf.analysis import Analysis, Setup
    from graphinf.runtime.specs import Spec


@dataclass(frozen=True, kw_only=True)
class Scoring(Request, Grouping):
    audience: AudienceField = None

    @contextmanager
    def open(self, setup: "Setup", specs: "list[Spec]") -> "Iterator[Analysis]":
        from graphinf.measures import attributes_needed, follow_time
        from graphinf.measures.registry import check_audience_is_used

        audience = audience_text(self.audience)
        if audience is not None and specs:
            check_audience_is_used(specs)
        attributes = {*attributes_needed(specs), *self.group_attributes(), *conditions_of(audience)}
        with setup.open(sorted(attributes), timed=follow_time(specs)) as analysis:
            yield analysis.grouped(self, audience)
