from dataclasses import KW_ONLY, dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated

from graphinf.runtime import Flag, InputError, option, option_name
from graphinf.runtime.declarations import MeasureFlag
from graphinf.runtime.durations import check_length
from graphinf.times.rules import name_the_times
from graphinf.verbs.common.request import VERBS, Request

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.changes.result import Changes

_FEWEST_RESAMPLES = 49


@VERBS.register(
    "trend",
    place=8,
    question="Who is rising, and who is falling?",
    example="trend cooks-forum --edge-time at --period 1mo",
    draws=True,
)
@dataclass(frozen=True)
class Trend(Request):
    """Score every node in each period, and name those who rose or fell beyond the noise. Edges need times.

    The default measure counts the contacts that each node makes.

    Returns:
        `Changes`, with the `scores`, the `risers` and `fallers`, and those who `joined` and `left`.

    Examples:
        >>> graph = gi.read("messages.csv", edge_time="sent")
        >>> gi.trend(graph, "1mo").risers["node"].tolist()
        ['ines']
    """

    period: Annotated[
        str | float | timedelta,
        Flag("How long each is: such as `7d` or `1mo`, or a number if the times are numbers.", "TIME"),
    ]
    measure: Annotated[str | None, MeasureFlag("The measure, such as `pagerank`.")] = None
    _: KW_ONLY
    resamples: Annotated[
        int,
        Flag("How often time is shuffled, to tell movers from noise. With 0, none is named.", "N", int),
    ] = 99

    def run(self, setup: "Setup") -> "Changes":
        from graphinf.changes.trend import trend_of
        from graphinf.measures import attributes_needed, follow_time, parse_measures

        check_length("period", self.period)
        if not isinstance(self.resamples, int) or not (
            self.resamples == 0 or self.resamples >= _FEWEST_RESAMPLES
        ):
            raise InputError(
                f"{option_name('resamples')} is 0, or from {_FEWEST_RESAMPLES} up; not {self.resamples!r}."
            )
        specs = [] if self.measure is None else parse_measures([self.measure])
        if follow_time(specs):
            raise InputError(
                f"A trend shuffles time, so it takes no measure that follows the order of contacts, as {self.measure} "
                f"does. Rank a window with {option('since')} and {option('until')}."
            )
        with setup.in_process("trend").open(attributes_needed(specs), timed=True) as analysis:
            graph, source = analysis.graph, analysis.stored and analysis.stored.source
            if graph.timeline is None and source and source.edge_time is not None:
                raise InputError(
                    "A trend needs a path of plain hops, and the server follows this one. Compare two windows with "
                    f"{option('since')} and {option('until')}."
                )
            if graph.timeline is None:
                raise InputError(f"A trend needs times on the edges. {name_the_times()}")
            return trend_of(graph, self.period, next(iter(specs), None), self.resamples, analysis.random_seed)
