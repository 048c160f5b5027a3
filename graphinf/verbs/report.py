import gc
import os
from contextlib import AbstractContextManager
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from graphinf.db.source import DatabaseSource
from graphinf.io.export.destination import PAGE_KINDS, check_destination
from graphinf.io.options import FileSource
from graphinf.io.raw.limits import collector_paused
from graphinf.rendering.html import framed_page
from graphinf.rendering.plain import shown_as
from graphinf.report.options import ReportOptions
from graphinf.runtime import Flag, note
from graphinf.verbs.common.request import VERBS, Request, Shell

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.graph.core import Graph

_UNNAMED = "Network"


@VERBS.register(
    "report",
    function="write_report",
    place=13,
    question="Can I see all of that on one page?",
    example="report lesmis -o report.html",
    output=None,
    defaults_for_a_graph={"title": _UNNAMED},
)
@dataclass(frozen=True)
class WriteReport(ReportOptions, Request):
    """Write one HTML page on who is influential, which measure to trust, whom to seed, and whom to block.

    What you leave open is sized to the network. With a log, the model is fitted to it. With times on the
    edges, it shows who is rising; with groups, whom the seeds miss.

    Returns:
        The path. A notebook shows the page.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.write_report(graph, "report.html", measures="degree", runs=50).name
        'report.html'
    """

    path: Annotated[
        "str | os.PathLike[str]",
        Flag("The page to write.", "FILE", Path, spelt=("--output", "-o"), default=Path("report.html")),
    ]
    _: KW_ONLY
    title: Annotated[str | None, Flag("The page's heading; by default, the source's name.", "TEXT")] = None

    def run(self, setup: "Setup") -> Path:
        from graphinf.report.plan import ReportPlan

        plan = ReportPlan(self)
        check_destination(self.path, PAGE_KINDS)
        with (
            setup.open(plan.attributes, timed=plan.needs_times) as analysis,
            _compiling_the_last_steps(analysis.graph),
        ):
            from graphinf.report.page import write_page

            write_page(analysis, plan, self._heading(setup), Path(self.path))
        return shown_as(Path(self.path), framed_page)

    def _heading(self, setup: "Setup") -> str:
        if isinstance(setup.source, DatabaseSource):
            return self.title or setup.source.title
        if isinstance(setup.source, FileSource):
            return self.title or Path(str(setup.source.source)).name
        return _UNNAMED if self.title is None else self.title

    def show(self, setup: "Setup", shell: Shell) -> None:
        # The libraries and the compiler make millions of objects, and hardly any garbage.
        with collector_paused():
            note(f"Wrote {self.run(setup)}.")
            if not gc.get_freeze_count():
                # This makes them all old at once, where the next collection would visit each.
                gc.freeze()
                gc.unfreeze()


def _compiling_the_last_steps(graph: "Graph") -> AbstractContextManager[None]:
    """Other cores compile what a report needs last, while this one starts on what it needs first.

    The seeds are needed before the spread, so they go to whichever process is free first.
    """
    from graphinf.diffusion.stochastic.outbreaks import total_runs
    from graphinf.runtime.compile_ahead import compiling_ahead
    from graphinf.runtime.jit import dispatcher_of

    blocking = "directed_blocking" if graph.directed else "undirected_blocking"
    steps = ["correlation", blocking, "usual_spread", "usual_seeds"]
    return compiling_ahead(steps, at_once=not dispatcher_of(total_runs).is_compiled)
