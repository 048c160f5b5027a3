from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from graphinf.evaluation.options import ComparisonOptions
from graphinf.presentation import present
from graphinf.runtime import Flag
from graphinf.verbs.common.request import VERBS, Request, Shell

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.evaluation.comparison import Comparison


@VERBS.register(
    "compare",
    place=10,
    question="Which measures say the same?",
    example="compare lesmis -m degree -m pagerank -m kshell",
    draws=True,
)
@dataclass(frozen=True, kw_only=True)
class Compare(ComparisonOptions, Request):
    """Correlate measures with each other, and say how finely each tells nodes apart.

    Returns:
        A `Comparison`, with a row for each two measures in `pairs`, and for each in `measures`.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.compare(graph, ["degree", "pagerank"]).pairs["tau_b"].round(2).tolist()
        [0.75]
    """

    table: Annotated[
        Literal["pairs", "measures", "rich_club"] | None,
        Flag("Give this table alone. By default, CSV holds the pairs.", spelt=("--show",), only="shell"),
    ] = None

    def run(self, setup: "Setup") -> "Comparison":
        from graphinf.evaluation.comparison import Comparison
        from graphinf.evaluation.plan import check_rankable, default_measures
        from graphinf.measures import attributes_needed, follow_time
        from graphinf.verbs.common.judging import scores_to_judge, specs_among

        specs = specs_among(self)
        with setup.open(attributes_needed(specs), timed=follow_time(specs)) as analysis:
            check_rankable(analysis.graph, self.top, "compare")
            scores = scores_to_judge(analysis, self, specs or default_measures(analysis.graph))
            return Comparison(analysis.graph, scores, self.top)

    def show(self, setup: "Setup", shell: Shell) -> None:
        result = self.run(setup)
        if self.table is None:
            shell.give(present(result), [each for each in (result.measures, result.pairs) if len(each)])
        else:
            shell.give(
                present(result.rich_club() if self.table == "rich_club" else getattr(result, self.table))
            )
        shell.draw(result, "rich_club" if self.table == "rich_club" else None)
