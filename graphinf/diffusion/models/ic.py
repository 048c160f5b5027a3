"""The independent cascade model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import ValidationError, WrapValidator

from graphinf.diffusion.epidemic_threshold import (
    DEFAULT_IN_WORDS,
    chance_per_try,
    default_chance,
    graph_for_defaults,
)
from graphinf.diffusion.model import MODELS, CypherForm, Probability, Steps
from graphinf.diffusion.random_model import RandomModel
from graphinf.diffusion.stochastic import reverse_sets
from graphinf.diffusion.stochastic.contagion import Contagion, Transmission, make_contagion
from graphinf.graph.attribute_names import attribute_names
from graphinf.graph.core import Graph
from graphinf.runtime import InputError, option
from graphinf.runtime.jit import Floats


def _naming_every_choice(value: Any, check: Callable[[Any], Any]) -> Any:
    try:
        return check(value)
    except ValidationError:
        raise ValueError("must be a probability from 0 to 1, auto, wc or weight") from None


ArcProbability: TypeAlias = Annotated[
    Probability | Literal["auto", "wc", "weight"], WrapValidator(_naming_every_choice)
]
Per: TypeAlias = Literal["weight"] | None


@MODELS.register("ic")
@dataclass(frozen=True)
class IndependentCascade(RandomModel):
    """One independent try per arc, with probability `p`: a number, `auto`, `wc` for 1/in-degree, or the `weight`.

    `sender` and `receiver` name node attributes. An arc's chance is then p times those of its two ends, at most 1.
    With `per=weight`, an arc gets a try for each unit of its weight, and so has the chance 1 − (1 − p)^weight.
    """

    p: ArcProbability = 0.1
    steps: Steps = None
    sender: str | None = None
    receiver: str | None = None
    per: Per = None

    chance_parameter = "p"
    takes_auto = True
    has_live_edges = True
    reverse_sets_are_exact = True

    def __post_init__(self) -> None:
        if self.per and self.p in ("wc", "weight"):
            raise InputError(f"ic: per=weight takes a number or auto for p, and not {self.p}.")

    def describe(self, graph: Graph) -> str:
        per = " for each unit of their edge's weight" if self.per else ""
        scaled = ", whose chance depends on who the two are" if self.attributes else ""
        return f"a node that is reached gets one try at each neighbour{per}{scaled}"

    @property
    def attributes(self) -> list[str]:
        return attribute_names(self.sender, self.receiver)

    @property
    def uses_weights(self) -> bool:
        return "weight" in (self.p, self.per)

    def chance(self, graph: Graph) -> float | None:
        if self.p == "auto":
            return self.typical_chance(graph)
        return None if isinstance(self.p, str) else float(self.p)

    def uniform_chance(self, graph: Graph) -> float | None:
        return None if self.attributes or self.per else self.chance(graph)

    def typical_chance(self, graph: Graph) -> float:
        """With `per`, the one at which the mean arc has the usual chance."""
        usual = default_chance(graph)
        return chance_per_try(usual, graph_for_defaults(graph).out_arcs.weights) if self.per else usual

    def parameters(self, graph: Graph) -> dict[str, Any]:
        return super().parameters(graph) | (
            {"p": float(f"{self.typical_chance(graph):.4g}")} if self.p == "auto" else {}
        )

    def explain_defaults(self, graph: Graph) -> str:
        said = (
            f"; {'the mean chance of an arc' if self.per else 'p'} is {DEFAULT_IN_WORDS}"
            if self.p == "auto"
            else ""
        )
        return said + ("; a node without a factor counts 1" if self.attributes else "")

    def contagion(self, graph: Graph) -> Contagion:
        if (chance := self.uniform_chance(graph)) is not None:
            return make_contagion(graph, Transmission.EVERY_NEIGHBOR, self.steps, chance)
        arcs, chances = graph.downstream, self._unscaled_chances(graph)
        for side, name in (("sender", self.sender), ("receiver", self.receiver)):
            if name is not None:
                chances *= graph.numbers(name, side, missing=1)[
                    arcs.tails() if side == "sender" else arcs.indices
                ]
        return make_contagion(graph, Transmission.BY_ARC, self.steps)._replace(high=np.minimum(chances, 1))

    def _unscaled_chances(self, graph: Graph) -> Any:
        if (chance := self.chance(graph)) is not None and self.per:
            if not graph.weighted:
                raise InputError(
                    f"ic: per=weight needs edge weights, and this network has none. To count repeated edges, say "
                    f"{option('repeats', 'sum')}; to let them fade, {option('half_life')}."
                )
            with np.errstate(divide="ignore", over="ignore"):
                return -np.expm1(graph.downstream.weights * np.log1p(-chance))
        if chance is not None:
            return np.full(len(graph.downstream.indices), chance)
        if self.p == "wc":
            return 1.0 / graph.upstream.degrees()[graph.downstream.indices]
        if not graph.weighted:
            raise InputError("ic: p=weight needs edge weights, and this network has none.")
        if (graph.out_arcs.weights > 1).any():
            source, target, weight = next(graph.to_pandas().query("weight > 1").itertuples(index=False))
            way_out = (
                "That is rounding: cut it off at 1" if weight < 1 + 1e-6 else "Scale the weights to at most 1"
            )
            repeats = (
                " The weights of repeated edges have been added up."
                if graph.simplification.added_weights
                else ""
            )
            raise InputError(
                f"ic: p=weight takes weights as probabilities, but the edge {source} → {target} "
                f"has weight {repr(float(weight)).removesuffix('.0')}, which is over 1.{repeats} "
                f"{way_out}, or use p=wc, or p=0.1,per=weight for counts."
            )
        return graph.downstream.weights.copy()

    def independent_chances(self, graph: Graph) -> Floats | float:
        return self.contagion(graph).high if (chance := self.uniform_chance(graph)) is None else chance

    def reverse_rule(self, graph: Graph) -> reverse_sets.ReverseRule:
        contagion = self.contagion(graph)
        if self.attributes or self.per:
            by_head = contagion.high[np.argsort(contagion.indices, kind="stable")]
            return reverse_sets.reverse_by_arc(graph, by_head, contagion.steps)
        if self.p == "wc":
            return reverse_sets.reverse_by_head(
                graph, 1 / np.maximum(graph.upstream.degrees(), 1), contagion.steps
            )
        if self.p == "weight":
            return reverse_sets.reverse_by_arc(graph, graph.upstream.weights, contagion.steps)
        return reverse_sets.reverse_while_infectious(graph, contagion)

    def cypher_form(self) -> CypherForm:
        if self.attributes or self.per:
            raise InputError(
                f"ic has no Cypher form with sender, receiver or per. Use {option('engine', 'local')}."
            )
        beta = None if self.p == "auto" else self.p
        return CypherForm(
            "sir", {"beta": beta, "gamma": 1.0, "duration": None, "contact": "all"}, "probability"
        )
