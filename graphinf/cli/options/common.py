"""Flags for measures, figures, and where and how quietly the work runs."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from graphinf.io.export.destination import FIGURE_KINDS, check_destination
from graphinf.runtime import logger, running

count_option = partial(Option, min=1, metavar="N")
_running_option = partial(Option, rich_help_panel="Running")

Measures = Annotated[
    list[str] | None,
    Option("--measure", "-m", metavar="SPEC", help="A measure, such as `ltr` or `ep:base=np`. Repeatable."),
]
ENGINE = _running_option("--engine", help="What computes on a database source.")
RANDOM_SEED = _running_option(metavar="N", help="The same seed gives the same result.")
Workers = Annotated[int | None, _running_option(min=1, metavar="N", help="Threads; by default, all cores.")]
Scheduler = Annotated[str | None, _running_option(metavar="ADDRESS", help="Run on this Dask cluster.")]


@dataclass(frozen=True)
class Quiet:
    quiet: Annotated[bool, _running_option("--quiet", "-q", help="No notes and no progress.")] = False

    @contextmanager
    def applied(self) -> Iterator[None]:
        before = logger.level
        logger.setLevel(logging.WARNING if self.quiet else before)
        try:
            yield
        finally:
            logger.setLevel(before)


@dataclass(frozen=True)
class Running:
    """Where the work runs. The command runs inside these settings, so it passes on only `random_seed`."""

    quiet: Quiet
    random_seed: Annotated[int, RANDOM_SEED] = 0
    workers: Workers = None
    scheduler: Scheduler = None

    @contextmanager
    def applied(self) -> Iterator[None]:
        with running(self.workers, self.scheduler):
            yield


@dataclass(frozen=True)
class Plot:
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Save a figure as .png, .svg or .pdf.", rich_help_panel="Output"),
    ] = None

    @contextmanager
    def applied(self) -> Iterator[None]:
        if self.plot:
            check_destination(self.plot, FIGURE_KINDS)
        yield

    def save(self, result: Any, kind: str | None = None, graph: Any = None) -> None:
        """If asked, draw any result that `graphinf.plot` takes."""
        if self.plot:
            from graphinf.report.charts.figures import plot, save_figure

            save_figure(plot(result, kind, graph=graph), self.plot)
