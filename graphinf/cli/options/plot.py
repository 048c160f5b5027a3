"""The flag that saves a figure of a command's result."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from graphinf.report.destination import FIGURE_SUFFIXES, check_destination


@dataclass(frozen=True)
class Plot:
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Save a figure as .png, .svg or .pdf.", rich_help_panel="Output"),
    ] = None

    @contextmanager
    def applied(self) -> Iterator[None]:
        if self.plot:
            check_destination(self.plot, FIGURE_SUFFIXES, "figure")
        yield

    def save(self, result: Any, kind: str | None = None) -> None:
        """If asked, draw a spread, a seed selection or a list of them, a comparison or an evaluation."""
        if self.plot:
            from graphinf.report.charts.figures import plot, save_figure

            save_figure(plot(result, kind), self.plot)
