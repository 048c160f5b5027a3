"""Where a spread starts."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from graphinf.runtime import InputError, as_flag, plural

if TYPE_CHECKING:
    from graphinf.analysis import Analysis


@dataclass(frozen=True)
class Starts:
    """These `ids`, and the best `count` nodes by the measure `from_top`. Only the shell offers those two."""

    ids: Iterable[Hashable]
    from_top: str | None
    count: int | None
    count_name: str

    def __post_init__(self) -> None:
        if (self.from_top is None) != (self.count is None):
            raise InputError(
                f"{as_flag('from_top')} and {as_flag(self.count_name)} go together, "
                f"as in {as_flag('from_top', 'degree')} {as_flag(self.count_name, 10)}."
            )

    @property
    def attributes(self) -> list[str]:
        from graphinf.measures import attributes_needed, parse_measures

        return attributes_needed(parse_measures(self.from_top)) if self.from_top else []

    @property
    def follow_time(self) -> bool:
        from graphinf.measures import follow_time, parse_measures

        return follow_time(parse_measures(self.from_top)) if self.from_top else False

    def resolve(self, analysis: "Analysis") -> Iterable[Hashable]:
        from graphinf.measures import parse_measures, sort_best_first

        if not self.from_top or self.count is None:
            return self.ids
        if self.count > (size := analysis.graph.node_count):
            raise InputError(
                f"{as_flag('from_top')} asks for {self.count:,}, but the network has {plural(size, 'node')}."
            )
        # The engine is about the simulation, so one that lacks this measure is no error.
        scores = replace(analysis, insist=False).score(parse_measures(self.from_top))
        return [*self.ids, *sort_best_first(scores).index[: self.count]]
