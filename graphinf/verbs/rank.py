from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated

from graphinf.presentation import Presentation
from graphinf.runtime import as_flag, note
from graphinf.runtime.declarations import CountFlag, MeasuresFlag
from graphinf.verbs.common.request import VERBS, Request, Shell

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.analysis import Setup
    from graphinf.graph.core import Graph

_SHOWN_TO_PEOPLE = 20


@VERBS.register(
    "rank",
    place=1,
    question="Who matters most?",
    example="rank lesmis -m pagerank -m betweenness --top 5",
    output="nodes",
    draws=True,
)
@dataclass(frozen=True)
class Rank(Request):
    """Score every node, best first by the first measure. It writes nothing to a database.

    Returns:
        A DataFrame by node id, with a column for each measure.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.rank(graph, ["degree", "kshell"]).head(2).to_dict("index")
        {'Valjean': {'degree': 36, 'kshell': 8}, 'Gavroche': {'degree': 22, 'kshell': 9}}
    """

    measures: Annotated[
        str | Iterable[str], MeasuresFlag("A measure or several, such as `ltr` or `ep:base=np`.", default=())
    ]
    _: KW_ONLY
    top: Annotated[
        int | None, CountFlag("Only the best N. A table shows 20; other formats, all.", only="shell")
    ] = None

    def run(self, setup: "Setup") -> "pd.DataFrame":
        return self._score(setup)[0]

    def show(self, setup: "Setup", shell: Shell) -> None:
        scores, graph = self._score(setup)
        top = self.top
        if top is None and shell.for_people and len(scores) > _SHOWN_TO_PEOPLE:
            top = _SHOWN_TO_PEOPLE
            more = f"{as_flag('top', 'N')} or {as_flag('format', 'csv')}"
            note(f"The best {top} of {len(scores):,}. For more, say {more}.")
        shell.give(Presentation(rows=scores.iloc[:top], graph=graph, captions=graph.captions))
        shell.draw(scores.iloc[:top], "ranking", graph)

    def _score(self, setup: "Setup") -> "tuple[pd.DataFrame, Graph]":
        from graphinf.measures import attributes_needed, parse_measures, sort_best_first

        specs = parse_measures(self.measures)
        with setup.open(attributes_needed(specs)) as analysis:
            return analysis.graph.captions.beside(sort_best_first(analysis.score(specs))), analysis.graph
