from collections.abc import Hashable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from graphinf.graph.rules import GraphRules
from graphinf.io.options import FileSource
from graphinf.runtime import Flag, InputError, option, option_name
from graphinf.runtime.declarations import MeasureFlag, NodesFlag, PairsFlag
from graphinf.verbs.common.request import VERBS, Request

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.changes.result import Changes
    from graphinf.graph.core import Graph


@VERBS.register(
    "diff",
    place=9,
    question="What would change, or has?",
    example="diff lesmis -m pagerank --remove Valjean",
    draws=True,
    graph_argument="before",
)
@dataclass(frozen=True)
class Diff(Request):
    """Score every node before and after: on two networks, or on one and an edited copy. The source stays as it is.

    The default measure is `sir`, under one model for both.

    Returns:
        `Changes`, whose `table` has the largest change first.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.diff(graph, measure="degree", remove=["Valjean"], add=[("Myriel", "Javert")]).fallers["node"].size
        34
    """

    after: Annotated[
        "Graph | Path | None",
        Flag("The later network.", "FILE", Path, in_shell="It is read as the source is."),
    ] = None
    measure: Annotated[str | None, MeasureFlag("The measure, such as `pagerank`.")] = None
    _: KW_ONLY
    remove: Annotated[Iterable[Hashable], NodesFlag("In place of a later network: nodes to remove.")] = ()
    add: Annotated[Iterable[Sequence[Any]], PairsFlag("Edges to add, each as its two ends.")] = ()
    cut: Annotated[Iterable[Sequence[Hashable]], PairsFlag("Edges to cut.")] = ()

    def run(self, setup: "Setup") -> "Changes":
        from graphinf.changes.difference import difference_of
        from graphinf.evaluation.default_ranking import default_ranking
        from graphinf.measures import attributes_needed, follow_time, parse_measures
        from graphinf.measures.registry import names_measure

        edits = {name: getattr(self, name) for name in ("remove", "add", "cut")}
        is_edit = any(not isinstance(each, tuple | list) or each for each in edits.values())
        if is_edit and isinstance(self.after, str) and self.measure is None and names_measure(self.after):
            raise InputError(
                f"The second argument is the later network. Say {option('measure', self.after)}."
            )
        if is_edit == (self.after is not None):
            names = [option_name(name) for name in edits]
            raise InputError(
                f"Name the later network with {option_name('after')}, or edit this one with {names[0]}, {names[1]} "
                f"or {names[2]}{'; not both' if is_edit else ''}."
            )
        specs = [] if self.measure is None else parse_measures([self.measure])
        with setup.in_process("diff").open(attributes_needed(specs), timed=follow_time(specs)) as analysis:
            before = analysis.graph
            after = (
                before.edited(**edits)
                if is_edit
                else self._later(analysis.stored.source if analysis.stored else setup.source, before)
            )
            return difference_of(before, after, (specs or default_ranking(before))[0], analysis.random_seed)

    def _later(self, source: object, before: "Graph") -> "Graph":
        from graphinf.graph.core import require_graph
        from graphinf.io.reading import read_file

        if not isinstance(self.after, str | Path):
            return require_graph(self.after, "diff")
        if isinstance(source, FileSource):
            return read_file(replace(source, source=self.after))
        names = [each.name for each in fields(GraphRules) if each.name != "caption"]
        rules: dict[str, Any] = (
            {name: getattr(source, name) for name in names} if isinstance(source, GraphRules) else {}
        )
        rules["directed"] = before.directed
        return read_file(FileSource(self.after, **rules))
