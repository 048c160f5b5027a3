"""What `groups` gives back: each group's size, leader, inner ties and links."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from graphinf.communities.chance import chance_modularity, is_beyond_chance
from graphinf.evaluation.leaders import members_by_rank
from graphinf.graph.arcs import Arcs
from graphinf.graph.captions import Captions
from graphinf.graph.partition import GROUP, Partition
from graphinf.measures import Scorer, best_first
from graphinf.presentation import Presentation, Result, record_of
from graphinf.runtime import note, percent, plural, warn
from graphinf.runtime.jit import Ints
from graphinf.runtime.specs import Spec

_LEADING = 3
_STRONGEST = 3
_GROUPS_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Groups(Result):
    """The groups of a network, the largest first. `attribute` names them, or is None for detected communities.

    `groups` has a row for each `group`: its `size`; the `leader`, who ranks first by `measure` inside the group's own
    subgraph; the member who is `best` in the whole network; the share of its members' ties that stay `inside`; its
    three `leading` members; and up to three groups that it is most `linked` to. `links` has the `weight` of the ties
    from each `group` to each `other`, and their `share` of the group's ties. `membership` is each node's group, or
    null for the `ungrouped`. For communities, `chance_modularity` is the `modularity` found with the ties shuffled.
    `resolved_model` is the model that the measure simulates, if it does.
    """

    attribute: str | None
    measure: str
    resolved_model: str | None
    modularity: float
    chance_modularity: float | None
    ungrouped: int
    groups: pd.DataFrame
    links: pd.DataFrame
    membership: "pd.Series[Any]"
    _partition: Partition
    _captions: Captions

    def _summary(self) -> str:
        by = "" if self.attribute is None else f" by {self.attribute}"
        chance = (
            ""
            if self.chance_modularity is None
            else f", against {self.chance_modularity:z.2f} with shuffled ties"
        )
        return f"{self._partition.counted(len(self.groups))}{by}, with a modularity of {self.modularity:z.2f}{chance}"

    def __repr__(self) -> str:
        return f"<Groups: {self._summary()}>"

    def _sentences(self) -> Iterator[str]:
        yield f"{self._summary()}."
        first = self.groups.iloc[0]
        yield (
            f"The largest holds {percent(first['size'] / len(self.membership))} of the nodes, and is led by "
            f"{self._captions.names_of([first['leader']])[0]}."
        )
        if self.ungrouped:
            yield f"{plural(self.ungrouped, 'node has', 'nodes have')} no group."
        yield f"A leader ranks first by {self.measure} inside its group, and the best member in the whole network."

    def _for_people(self) -> pd.DataFrame:
        names, shown = self._captions.names_of, self.groups.head(_GROUPS_SHOWN)
        links = self.links[self.links[GROUP].isin(shown[GROUP])].groupby(GROUP).head(_STRONGEST)
        linked: dict[Hashable, list[str]] = {}
        for group, other, share in zip(links[GROUP], links["other"], links["share"], strict=True):
            linked.setdefault(group, []).append(f"{other} ({percent(share)})")
        table = shown.assign(
            leader=names(shown["leader"]),
            best=names(shown["best"]),
            leading=[", ".join(names(each[1:])) for each in shown["leading"]],
            linked=[", ".join(linked.get(each, [])) for each in shown[GROUP]],
        )
        table = table.rename(columns={"leading": "then"})[
            [GROUP, "size", "leader", "then", "best", "inside", "linked"]
        ]
        return table if self.attribute is None else table.drop(columns="then")

    def _presentation_(self) -> Presentation:
        record = record_of(
            self, "attribute", "measure", "modularity", "chance_modularity", "ungrouped", "groups", "links"
        ) | {"resolved_model": self.resolved_model}
        as_text = {
            name: [", ".join(map(str, each)) for each in self.groups[name]] for name in ("leading", "linked")
        }
        return Presentation(
            record=record,
            rows=self.groups.assign(**as_text),
            sentences=list(self._sentences()),
            tables={"groups": self._for_people()},
            captions=self._captions,
            by_node=self.membership.to_frame(),
        )


def leader_names(result: Groups, count: int) -> list[str]:
    return result._captions.names_of(result.groups["leader"].head(count))


def survey_groups(scorer: Scorer, groups: Partition, spec: Spec) -> Groups:
    graph, count = scorer.graph, groups.count
    overall = scorer.merits(spec)
    firsts = groups.best_of_each(members_by_rank(scorer, groups, spec, overall), _LEADING)
    leading = _by_group(graph.ids[firsts].tolist(), groups.codes[firsts], count)
    between = groups.ties_between(graph.ties)
    totals = between.sum(axis=1)
    links = between.tocoo()
    kept = np.flatnonzero((links.row != links.col) & (links.row < count) & (links.col < count))
    kept = kept[np.lexsort((-links.data[kept], links.row[kept]))]
    own, others, weights = links.row[kept], links.col[kept], links.data[kept]
    table = {
        GROUP: groups.labels,
        "size": groups.sizes[:-1],
        "leader": pd.Series([each[0] for each in leading], dtype=graph.ids.dtype),
        "best": graph.ids[groups.best_of_each(best_first(overall), 1)[:count]],
        "inside": (between.diagonal() / np.where(totals > 0, totals, np.nan))[:-1],
        "leading": leading,
        "linked": [each[:_STRONGEST] for each in _by_group(groups.labels[others].tolist(), own, count)],
    }
    ends = {GROUP: groups.labels[own], "other": groups.labels[others]}
    return Groups(
        attribute=groups.name,
        measure=str(spec),
        resolved_model=scorer.resolved_model(spec.name, spec.arguments),
        modularity=groups.modularity(graph.ties),
        chance_modularity=None,
        ungrouped=int(groups.sizes[-1]),
        groups=pd.DataFrame(table),
        links=pd.DataFrame({**ends, "weight": weights, "share": weights / totals[own]}),
        membership=graph.series(groups.labels_at(groups.codes), GROUP),
        _partition=groups,
        _captions=graph.captions,
    )


def _by_group(items: list[Any], codes: Ints, count: int) -> list[list[Any]]:
    bounds = np.searchsorted(codes, np.arange(count + 1)).tolist()
    return [items[start:stop] for start, stop in pairwise(bounds)]


def warn_if_by_chance(communities: Partition, chance: float, ties: Arcs, random_seed: int) -> str | None:
    """`chance` is the modularity with the ties shuffled. Return the warning, if there is one."""
    if is_beyond_chance(modularity := communities.modularity(ties), chance, ties):
        return None
    if ties.has_weights:
        # A shuffle scatters the heavy edges, each of which then passes for a community.
        bare = ties.unweighted()
        own, shuffled = communities.modularity(bare), chance_modularity(bare, random_seed)
        if is_beyond_chance(own, shuffled, bare):
            note(
                f"They are no chance: without weights their modularity is {own:.2f}, against {shuffled:.2f}."
            )
            return None
    doubt = (
        f"These communities may be mere chance: their modularity is {modularity:z.2f}, and with the ties "
        f"shuffled it is {chance:z.2f}. Any network can be cut into parts like these."
    )
    warn(doubt)
    return doubt
