from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated

from graphinf.presentation import Presentation
from graphinf.runtime import Flag, InputError, as_flag, check_count, note, option
from graphinf.runtime.declarations import CountFlag, MeasuresFlag
from graphinf.verbs.common.request import VERBS, Shell
from graphinf.verbs.common.scoring import Scoring

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.analysis import Setup
    from graphinf.graph.core import Graph
    from graphinf.runtime.specs import Spec

_SHOWN_TO_PEOPLE = 20
_SHOWN_OF_A_GROUP = 3
_GROUPS_SHOWN = 20
_ERROR = "_stderr"
# An estimate takes 20 numbers for each node.
_MOST_NODES_CHECKED = 1_000_000


@VERBS.register(
    "rank",
    place=1,
    question="Who matters most?",
    example="rank lesmis --top 5",
    output="nodes",
    draws=True,
)
@dataclass(frozen=True)
class Rank(Scoring):
    """Score every node, best first by the first measure. It writes nothing to a database.

    The default measure is `sir`, the size of a simulated outbreak from each node, beside its count of `followers`.
    With groups, it gives the best of each in turn.

    Returns:
        A DataFrame by node id, with a column for each measure, after one for the `group` if there are any.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.rank(graph).head(2).round().to_dict("index")
        {'Valjean': {'sir': 18.0, 'followers': 36}, 'Gavroche': {'sir': 17.0, 'followers': 22}}
        >>> gi.rank(graph, ["degree", "kshell"]).head(2).to_dict("index")
        {'Valjean': {'degree': 36, 'kshell': 8}, 'Gavroche': {'degree': 22, 'kshell': 9}}
    """

    measures: Annotated[
        str | Iterable[str] | None,
        MeasuresFlag("A measure or several, such as `ltr` or `ep:base=np`; by default, simulated spread."),
    ] = None
    _: KW_ONLY
    stderr: Annotated[
        bool, Flag("Give each simulated score's standard error too, in a column such as `sir_stderr`.")
    ] = False
    top: Annotated[
        int | None,
        CountFlag("Only the best N, or of each group.", in_shell="A table shows 20; other formats, all."),
    ] = None

    def run(self, setup: "Setup") -> "pd.DataFrame":
        return self._score(setup)[0]

    def show(self, setup: "Setup", shell: Shell) -> None:
        from graphinf.measures.ranking import first_of_largest

        scores, graph = self._score(setup)
        if self.top is None and shell.for_people and len(scores) > _SHOWN_TO_PEOPLE:
            if self.has_groups:
                rows, which = first_of_largest(scores["group"], _SHOWN_OF_A_GROUP, _GROUPS_SHOWN)
                scores = scores[rows]
            else:
                scores, which = scores.head(_SHOWN_TO_PEOPLE), f"{_SHOWN_TO_PEOPLE} of {len(scores):,}"
            note(f"The best {which}. For more, say {as_flag('top', 'N')} or {as_flag('format', 'csv')}.")
        shell.give(Presentation(rows=scores, captions=graph.captions))
        shell.draw(scores, "ranking", graph)

    def _score(self, setup: "Setup") -> "tuple[pd.DataFrame, Graph]":
        from graphinf.evaluation.default_ranking import default_ranking
        from graphinf.measures import parse_measures
        from graphinf.measures.ranking import best_rows

        named = [] if self.measures is None else parse_measures(self.measures)
        if named and self.stderr:
            _check_errors_can_be_given(named)
        if self.top is not None:
            check_count("top", self.top)
        with self.open(setup, named) as analysis:
            graph = analysis.graph
            specs = named or default_ranking(graph)
            scorer = analysis.scorer()
            # An estimate also warns of a ranking that is mere noise, which the default should not hide.
            is_checked = not named and graph.node_count <= _MOST_NODES_CHECKED
            estimates = scorer.estimates(specs) if self.stderr or is_checked else {}
            table = scorer.table(specs)
            analysis.note_engines(specs)
            for column in estimates if self.stderr else ():
                table.insert(list(table).index(column) + 1, f"{column}{_ERROR}", estimates[column].errors)
            return graph.captions.beside(best_rows(table, self.top, analysis.groups)), graph


def _check_errors_can_be_given(specs: "list[Spec]") -> None:
    from graphinf.measures.estimates import ESTIMATORS

    columns = {f"{spec.column}{_ERROR}" for spec in specs if spec.name in ESTIMATORS}
    if not columns:
        raise InputError(
            f"{option('stderr', True)} is for the measures that simulate: ic, icr, lt, sir and temporal. "
            "Name one, or leave it out."
        )
    if taken := columns & {spec.column for spec in specs}:
        raise InputError(f"The column {min(taken)!r} is for a standard error. Choose another name.")
