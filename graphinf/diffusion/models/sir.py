"""The susceptible-infected-recovered model, in discrete time."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import Field

from graphinf.diffusion.epidemic_threshold import DEFAULT_IN_WORDS, default_chance
from graphinf.diffusion.model import MODELS, CypherForm, Probability, Steps
from graphinf.diffusion.random_model import RandomModel
from graphinf.diffusion.stochastic.contagion import Contagion, Transmission, make_contagion
from graphinf.diffusion.stochastic.reverse_sets import ReverseRule, reverse_by_arc, reverse_while_infectious
from graphinf.graph.core import Graph
from graphinf.runtime import InputError, percent
from graphinf.runtime.jit import Floats
from graphinf.runtime.rng import NEVER, hazard_of

Duration: TypeAlias = Annotated[int, Field(ge=1)] | None
Contact: TypeAlias = Literal["all", "one", "susceptible"]

_RULES = {
    "all": Transmission.EVERY_NEIGHBOR,
    "one": Transmission.ONE_NEIGHBOR,
    "susceptible": Transmission.ONE_SUSCEPTIBLE,
}


@MODELS.register("sir")
@dataclass(frozen=True)
class SIR(RandomModel):
    """Each step the infected try their neighbours with `beta`, then recover with `gamma` or after `duration`."""

    beta: Probability | None = None
    gamma: Probability | None = None
    duration: Duration = None
    contact: Contact = "all"
    steps: Steps = None

    chance_parameter = "beta"
    recovers = True
    uses_weights = False

    def __post_init__(self) -> None:
        if self.gamma is not None and self.duration is not None:
            raise InputError("sir: give gamma or duration, not both.")
        if self.gamma == 0 and self.steps is None:
            raise InputError("sir: with gamma=0 nobody recovers, so the outbreak never ends. Add steps=N.")

    def chance(self, graph: Graph) -> float:
        return default_chance(graph) if self.beta is None else self.beta

    def typical_chance(self, graph: Graph) -> float:
        """A node that is infectious for longer needs a lower beta to infect as many."""
        mean_time = min(self.fixed_duration or (1 / self.gamma if self.gamma else NEVER), self.steps or NEVER)
        return default_chance(graph) / mean_time

    def parameters(self, graph: Graph) -> dict[str, Any]:
        beta = float(f"{self.chance(graph):.4g}") if self.beta is None else self.beta
        shown = {"beta": beta, **({} if self.duration else {"gamma": 1.0}), **super().parameters(graph)}
        return {name: value for name, value in shown.items() if (name, value) != ("contact", "all")}

    @property
    def fixed_duration(self) -> int | None:
        """The infectious time if it is the same for every node, else None: it is geometric in `gamma`."""
        return self.duration or (1 if self.gamma in (None, 1) else None)

    @property
    def has_live_edges(self) -> bool:
        return self.contact != "susceptible"

    @property
    def _is_plain(self) -> bool:
        return self.contact == "all" and self.steps is None

    @property
    def is_slow_from_every_node(self) -> bool:
        return not self._is_plain

    @property
    def reverse_sets_are_exact(self) -> bool:
        """A reverse set counts arcs for steps, which holds only if every infection takes one step."""
        return self._is_plain or (self.contact == "all" and self.fixed_duration == 1)

    def describe(self, graph: Graph) -> str:
        once = self._is_plain and self.fixed_duration == 1
        tries = "gets one try at each neighbour" if once else "tries its neighbours until it recovers"
        return f"an infected node {tries}, and a try succeeds {percent(self.chance(graph))} of the time"

    def explain_defaults(self, graph: Graph) -> str:
        return f"; beta is {DEFAULT_IN_WORDS}" if self.beta is None else ""

    def contagion(self, graph: Graph) -> Contagion:
        contagion = make_contagion(graph, _RULES[self.contact], self.steps, self.chance(graph))
        return contagion._replace(
            duration=min(self.fixed_duration or 0, NEVER), recovery=hazard_of(self.gamma or 0)
        )

    def independent_chances(self, graph: Graph) -> Floats | float:
        if not (self.reverse_sets_are_exact and self.fixed_duration):
            return super().independent_chances(graph)
        return float(1 - (1 - self.chance(graph)) ** self.fixed_duration)

    def reverse_rule(self, graph: Graph) -> ReverseRule:
        contagion = self.contagion(graph)
        if self.reverse_sets_are_exact:
            return reverse_while_infectious(graph, contagion)
        return reverse_by_arc(graph, self._mean_transmission(graph)[graph.upstream.indices], contagion.steps)

    def _mean_transmission(self, graph: Graph) -> Floats:
        """Return each node's chance of passing it to one given neighbour before it recovers or time runs out."""
        contacts = np.ones(graph.node_count) if self.contact == "all" else graph.downstream.degrees().clip(1)
        each_step = self.chance(graph) / contacts
        longest = min(self.fixed_duration or NEVER, self.steps or NEVER)
        goes_on = (1 - each_step) * (1 if self.fixed_duration else 1 - (self.gamma or 0))
        chances: Floats = each_step * (1 - goes_on ** float(longest)) / np.maximum(1 - goes_on, 1e-300)
        return chances.clip(0, 1)

    def cypher_form(self) -> CypherForm:
        rates = {"beta": self.beta, "gamma": 1.0 if self.gamma is None else self.gamma}
        return CypherForm("sir", rates | {"duration": self.duration, "contact": self.contact}, "probability")
