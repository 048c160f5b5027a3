"""The outbreak to be stopped, and what may be blocked. A blocking method is a function in `methods/`."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from graphinf.diffusion.model import Model
from graphinf.diffusion.stochastic.contagion import Contagion, Transmission
from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.diffusion.timed_model import TimedModel
from graphinf.graph.core import Graph
from graphinf.runtime import InputError, Registry, option, plural
from graphinf.runtime.jit import Ints
from graphinf.runtime.rng import NEVER, geometric_table, hazard_of
from graphinf.runtime.specs import Entry
from graphinf.seeds.campaign import Campaign, plan_campaign
from graphinf.seeds.constraints import Constraints

BLOCKING_METHODS: Registry[Entry[list[int]]] = Registry(
    "blocking method", Entry, "graphinf.containment.methods"
)

# Below this, stored outbreaks are cheap, and allow a more thorough search.
_FEWEST_NODES_TO_PERCOLATE = 300


@dataclass(frozen=True, eq=False)
class AnyThreat:
    """Outbreaks from `sources`, or with none, from one uniformly random node.

    If it `cuts_edges`, the campaign picks places in `ends`; else node positions. Its values go by node either way.
    """

    graph: Graph
    contagion: object
    sources: Ints
    campaign: Campaign
    cuts_edges: bool
    random_seed: int

    @cached_property
    def ends(self) -> Ints:
        return edge_ends(self.graph)

    @cached_property
    def edge_of_arc(self) -> Ints:
        """Each downstream arc's place in `ends`; empty unless edges are cut."""
        if not self.cuts_edges:
            return np.empty(0, np.int32)
        size, places = self.graph.node_count, np.arange(1, len(self.ends) + 1)
        numbered = sparse.csr_array((places, tuple(self.ends.T.astype(np.int32))), shape=(size, size))
        if not self.graph.directed:
            numbered = numbered + numbered.T
        elif self.graph.flow == "against":
            numbered = numbered.T.tocsr()
        numbered.sort_indices()
        return np.asarray(numbered.data - 1, np.int32)

    def require_nodes(self, method: str) -> None:
        if self.cuts_edges:
            raise InputError(f"{method} chooses nodes. To cut edges, use greedy or a measure.")


@dataclass(frozen=True, eq=False)
class Threat(AnyThreat):
    """One over arcs that are drawn beforehand."""

    contagion: Contagion

    @cached_property
    def percolation(self) -> tuple[float, Ints] | None:
        """Each edge's hazard and its `geometric_table`, if an outbreak is simply a component of the live edges."""
        contagion = self.contagion
        if (
            len(self.sources)
            or self.cuts_edges
            or self.graph.directed
            or self.graph.node_count < _FEWEST_NODES_TO_PERCOLATE
            or (contagion.rule, contagion.steps) != (Transmission.EVERY_NEIGHBOR, NEVER)
            or not contagion.duration
        ):
            return None
        return contagion.hazard * contagion.duration, geometric_table(contagion.hazard * contagion.duration)

    def reversed(self) -> "Threat | None":
        """Return the threat over reversed arcs, where that is the same model and counts the same pairs."""
        one_chance = self.contagion.rule == Transmission.EVERY_NEIGHBOR and self.contagion.duration
        if not one_chance or len(self.sources) or np.ptp(self.campaign.values):
            return None
        turned = replace(self.graph, stated_flow="against" if self.graph.flow == "along" else "along")
        indptr, indices, _ = turned.downstream
        return replace(self, graph=turned, contagion=self.contagion._replace(indptr=indptr, indices=indices))

    @property
    def chance(self) -> float:
        """About how likely an arc is to carry an outbreak; 0 if arcs do not do so independently."""
        contagion = self.contagion
        if contagion.rule == Transmission.BY_ARC and contagion.high.any():
            return float(contagion.high[contagion.high > 0].mean())
        if contagion.rule != Transmission.EVERY_NEIGHBOR or not contagion.hazard:
            return 0
        if contagion.duration:
            return -math.expm1(-contagion.hazard * contagion.duration)
        return math.expm1(-contagion.hazard) / math.expm1(-contagion.hazard - contagion.recovery)

    def weakened(self, chance: float) -> "Threat":
        """Return the threat with a lower `chance`."""
        if self.contagion.rule == Transmission.BY_ARC:
            weaker = self.contagion._replace(high=self.contagion.high * (chance / self.chance))
        else:
            hazard = hazard_of(chance)
            weaker = self.contagion._replace(hazard=hazard, table=geometric_table(hazard), duration=1)
        return replace(self, contagion=weaker)


@dataclass(frozen=True, eq=False)
class TimedThreat(AnyThreat):
    """One over contacts, which has sources. To cut an edge is to stop all its contacts."""

    contagion: TimedContagion

    @cached_property
    def units_in_stream(self) -> Ints:
        """What the campaign would pick to stop each contact."""
        size, tails, heads, _, _ = self.contagion.stream
        if not self.cuts_edges:
            return heads
        arcs = self.graph.downstream
        known, wanted = arcs.tails() * np.int64(size) + arcs.indices, tails * np.int64(size) + heads
        if not np.isin(wanted, known).all():
            raise InputError(
                f"Some contacts have faded to nothing, and are no edges. Leave out {option('half_life')}."
            )
        return self.edge_of_arc[np.searchsorted(known, wanted)]

    @cached_property
    def units(self) -> Ints:
        """The same, by tail."""
        return self.units_in_stream.take(self.contagion.places)

    @property
    def _contacts_per_arc(self) -> float:
        return len(self.contagion.times) / max(len(self.graph.out_arcs.indices), 1)

    @property
    def chance(self) -> float:
        return -math.expm1(-self.contagion.hazard * self._contacts_per_arc)

    def weakened(self, chance: float) -> "TimedThreat":
        hazard = hazard_of(chance) / self._contacts_per_arc
        return replace(self, contagion=self.contagion._replace(hazard=hazard, table=geometric_table(hazard)))


def threat_of(
    graph: Graph,
    model: Model,
    sources: Ints,
    campaign: Campaign,
    random_seed: int,
    *,
    cuts_edges: bool = False,
) -> Threat | TimedThreat:
    if isinstance(model, TimedModel) and len(sources):
        return TimedThreat(graph, model.contagion(graph), sources, campaign, cuts_edges, random_seed)
    return Threat(graph, model.live_edge_form(graph), sources, campaign, cuts_edges, random_seed)


def edge_ends(graph: Graph) -> Ints:
    """Return a row for each edge, as it is stored."""
    return np.column_stack(graph.out_arcs.edge_list(graph.directed)[:2]).astype(np.uint32)


def plan_blocking(graph: Graph, given: Constraints, sources: Ints, *, cuts_edges: bool) -> Campaign:
    """Check the constraints. An edge is a candidate if it touches a candidate, and no excluded node."""
    if cuts_edges:
        return _plan_cuts(graph, given)
    named = [graph.positions(given.chosen, "chosen node")]
    named += [] if given.candidates is None else [graph.positions(given.candidates, "candidate")]
    if len(both := np.intersect1d(sources, np.concatenate(named))):
        raise InputError(
            f"The node {graph.name_of(both[0])} is a source, and a source cannot be blocked. Drop it from one list."
        )
    return plan_campaign(graph, given, sources)


def _plan_cuts(graph: Graph, given: Constraints) -> Campaign:
    if given.cost is not None or len(graph.positions(given.chosen, "chosen node")):
        raise InputError(
            f"Costs and chosen nodes belong to nodes, so they do not go with {option('edges', True)}."
        )
    nodes, ends = plan_campaign(graph, replace(given, k=1)), edge_ends(graph)
    excluded = np.isin(ends, graph.positions(given.exclude)).any(axis=1)
    eligible = np.asarray(nodes.eligible[ends].any(axis=1) & ~excluded)
    if (k := given.k or 0) > (count := int(eligible.sum())):
        raise InputError(
            f"k = {k:,} exceeds the {plural(count, 'candidate edge')}. Ask for at most {count:,}."
        )
    return Campaign(int(k), nodes.chosen, eligible, nodes.values, None, math.inf)
