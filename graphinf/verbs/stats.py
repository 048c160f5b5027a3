from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from graphinf.presentation import Record, present
from graphinf.rendering.html import field_rows, notebook_html
from graphinf.rendering.plain import shown_as
from graphinf.verbs.common.request import VERBS, Request, Shell

if TYPE_CHECKING:
    from graphinf.analysis import Setup


@VERBS.register("stats", place=3, question="What kind of network is this?", example="stats lesmis")
@dataclass(frozen=True)
class Stats(Request):
    """Describe the network as a whole: size, degrees, clustering, distances, core and centralization.

    Clustering, assortativity, heterogeneity, distances and the epidemic threshold ignore direction. On a large
    network `distances_sampled` is true: `mean_distance` is then an estimate, and `diameter` a lower bound.

    Returns:
        A dict of plain numbers. What is undefined for this network is None.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> found = gi.stats(graph)
        >>> found["components"], found["diameter"], round(found["clustering"], 2)
        (1, 5, 0.57)
    """

    def run(self, setup: "Setup") -> dict[str, Any]:
        from graphinf.evaluation.statistics import kind_of_network

        with setup.open() as analysis:
            return shown_as(
                analysis.stats(), lambda found: notebook_html(kind_of_network(found), field_rows(found))
            )

    def show(self, setup: "Setup", shell: Shell) -> None:
        statistics = self.run(setup)
        shell.give(present(statistics), [_for_people(statistics)])


def _for_people(statistics: Record) -> Record:
    shown = dict(statistics)
    if shown.pop("distances_sampled"):
        shown["mean_distance"] = f"about {shown['mean_distance']:.2f} (sampled)"
        shown["diameter"] = f"at least {shown['diameter']} (sampled)"
    for key in ("max_in_degree", "max_out_degree", "weighted_clustering"):
        if shown[key] is None:
            del shown[key]
    return shown
