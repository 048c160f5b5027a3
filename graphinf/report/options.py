"""What a report is asked: the one declaration of what Python and the command line take."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated

from graphinf.graph.group_options import Grouping
from graphinf.io.log_source import LogOptions
from graphinf.runtime.declarations import CountFlag, Flag, MeasuresFlag


@dataclass(frozen=True, kw_only=True)
class ReportOptions(Grouping, LogOptions):
    """Whatever is None is sized to the network."""

    measures: Annotated[
        str | Iterable[str] | None,
        MeasuresFlag("The measures that compete; by default, those that are quick on this network."),
    ] = None
    model: Annotated[
        str | None,
        Flag(
            "How things spread. By default `sir`, just above its threshold; with a log, the fitted model.",
            "SPEC",
        ),
    ] = None
    k: Annotated[int | None, CountFlag("How many seeds to choose.")] = None
    runs: Annotated[int | None, CountFlag("Runs of each simulation.")] = None
    period: Annotated[
        str | float | timedelta | None,
        Flag("If edges have times, how long the periods are that show who is rising, such as `7d`.", "TIME"),
    ] = None
