from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

from graphinf.graph.group_options import Grouping
from graphinf.presentation import present
from graphinf.rendering.text import Prose
from graphinf.runtime import Flag, as_flag, note
from graphinf.runtime.declarations import MeasureFlag
from graphinf.runtime.parallel import in_background
from graphinf.verbs.common.request import VERBS, Request, Shell

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.evaluation.group_survey import Groups

_NODES_SHOWN = 30


@VERBS.register(
    "groups",
    place=3,
    question="What groups are there, and who leads each?",
    example="groups lesmis",
    output="nodes",
    draws=True,
)
@dataclass(frozen=True)
class SurveyGroups(Request, Grouping):
    """Find communities, or take your own groups, and give each one's size, leader, inner ties and links to others.

    Returns:
        A `Groups`, with a row of `groups` for each, their `modularity`, and each node's `membership`.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.groups(graph).groups[["size", "leader"]].head(2).to_numpy().tolist()
        [[22, 'Valjean'], [17, 'Courfeyrac']]
    """

    measure: Annotated[
        str | None, MeasureFlag("What makes a leader; by default `pagerank`, following the flow.")
    ] = None
    _: KW_ONLY
    per_node: Annotated[bool, Flag("Give each node's group.", only="shell")] = False

    def run(self, setup: "Setup") -> "Groups":
        from graphinf.communities.chance import chance_modularity
        from graphinf.evaluation.group_survey import survey_groups, warn_if_by_chance
        from graphinf.measures import attributes_needed, follow_time, parse_measures
        from graphinf.measures.direction import following_flow, points_at_followers

        spec, *_ = specs = parse_measures([self.measure or "pagerank"])
        attributes = sorted({*attributes_needed(specs), *self.group_attributes()})
        with setup.in_process("survey of groups").open(attributes, timed=follow_time(specs)) as opened:
            graph, chance = opened.graph, None
            if self.group is None:
                chance = in_background(partial(chance_modularity, graph.ties, setup.random_seed))
            analysis = opened.grouped(Grouping(group=self.group, communities=self.group is None))
            assert analysis.groups is not None
            if self.measure is None and points_at_followers(graph):
                spec = following_flow(spec)
            found = survey_groups(analysis.scorer(), analysis.groups, spec)
            if chance is not None:
                found = replace(found, chance_modularity=chance.result())
                warn_if_by_chance(analysis.groups, chance.result(), graph.ties, setup.random_seed)
        return found

    def show(self, setup: "Setup", shell: Shell) -> None:
        result = self.run(setup)
        shown = present(result)
        table, whole, noun = shown.tables["groups"], len(result.groups), "largest"
        if self.per_node:
            rows = result.membership.reset_index()
            table, whole, noun = shown.captioned(rows.head(_NODES_SHOWN), for_people=True), len(rows), "first"
            rows = shown.captioned(rows)
            shown = replace(shown, record={**shown.record, "per_node": rows}, rows=rows)
        if shell.for_people and len(table) < whole:
            note(f"The {noun} {len(table)} of {whole:,}. For all, say {as_flag('format', 'csv')}.")
        shell.give(shown, [table, Prose([shown.paragraph])])
        shell.draw(result)
