"""Flags for figures, and for how quietly the work runs."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from graphinf.cli.render.output import OUTPUT
from graphinf.io.export.destination import FIGURE_KINDS, check_destination
from graphinf.runtime import logger

RUNNING = "Running"

count_option = partial(Option, min=1, metavar="N")


@dataclass(frozen=True)
class Quiet:
    quiet: Annotated[
        bool, Option("--quiet", "-q", help="No notes and no progress.", rich_help_panel=RUNNING)
    ] = False

    @contextmanager
    def applied(self) -> Iterator[None]:
        before = logger.level
        logger.setLevel(logging.WARNING if self.quiet else before)
        try:
            yield
        finally:
            logger.setLevel(before)


@dataclass(frozen=True)
class Plot:
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Save a figure as .png, .svg or .pdf.", rich_help_panel=OUTPUT),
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
