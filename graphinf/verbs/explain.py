from collections.abc import Hashable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated

from graphinf.presentation import Presentation, present
from graphinf.rendering.text import Passage, Prose
from graphinf.runtime import Flag, as_flag, note
from graphinf.runtime.declarations import CountFlag, MeasuresFlag
from graphinf.verbs.common.request import VERBS, Shell
from graphinf.verbs.common.scoring import Scoring

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.explanation.result import Explanation


class _Unnamed(str):
    """A measure that the user did not name, and that may so be made to follow the flow."""


@VERBS.register(
    "explain",
    place=2,
    question="Why does this node score as it does?",
    example="explain lesmis --node Valjean -m pagerank",
    draws=True,
)
@dataclass(frozen=True)
class Explain(Scoring):
    """Say why a node scores as it does by one measure, and where it ranks by others.

    Returns:
        An `Explanation`, which prints as a few sentences, and has the `terms` of the score and the node's `ranks`.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.explain(graph, "Javert", "pagerank").terms["node"].head(2).tolist()
        ['Valjean', 'Thenardier']
    """

    node: Annotated[Hashable, Flag("The node's id, or its caption.", "ID")]
    measure: Annotated[
        str | Iterable[str],
        MeasuresFlag(
            "The measure to take apart; by default `pagerank`, following the flow. Of several, the first is. "
            "The node is ranked by all, and by some quick ones."
        ),
    ] = _Unnamed("pagerank")
    _: KW_ONLY
    top: Annotated[int, CountFlag("How many terms a table shows; other formats have all.", only="shell")] = 10

    def run(self, setup: "Setup") -> "Explanation":
        from graphinf.explanation.explaining import explain_node
        from graphinf.measures import parse_measures
        from graphinf.measures.direction import following_flow, points_at_followers
        from graphinf.measures.registry import check_groups_are_used

        specs = parse_measures(self.measure)
        if self.has_groups:
            check_groups_are_used(specs)
        with self.open(setup, specs) as analysis:
            if isinstance(self.measure, _Unnamed) and points_at_followers(analysis.graph):
                specs = list(map(following_flow, specs))
            analysis.note_engines(specs)
            return explain_node(analysis.scorer(), self.node, specs)

    def show(self, setup: "Setup", shell: Shell) -> None:
        result = self.run(setup)
        shown = present(result)
        shell.give(shown, self._passages(result, shown))
        shell.draw(result)

    def _passages(self, result: "Explanation", shown: Presentation) -> Iterator[Passage]:
        yield Prose([shown.paragraph])
        # Each measure has a scale of its own, so no one number of decimals suits them all.
        scores = result.ranks["score"].map(lambda score: f"{score:,.0f}" if score >= 1000 else f"{score:.4g}")
        yield result.ranks.assign(score=scores.str.rjust(scores.str.len().max()))
        # A cascade's terms are all alike, and the sentences tell its rounds.
        terms = result.terms.dropna(axis="columns", how="all") if result.rounds is None else None
        for rows in (terms, result.ties):
            if rows is not None and len(rows):
                yield shown.captioned(rows.head(self.top), for_people=True)
        if terms is not None and len(terms) > self.top:
            more = f"{as_flag('top', 'N')} or {as_flag('format', 'json')}"
            note(f"The largest {self.top} of {len(terms):,} terms. For more, say {more}.")
