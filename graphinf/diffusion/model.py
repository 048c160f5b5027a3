"""The diffusion models that a spec can name, and the numbers that each puts on a graph's arcs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from pydantic import Field, ValidationError, WrapValidator

from graphinf.graph.core import Graph
from graphinf.runtime.errors import InputError
from graphinf.runtime.jit import Floats
from graphinf.runtime.notes import note
from graphinf.runtime.specs import Registry, Spec


def _naming_every_choice(value: Any, check: Callable[[Any], Any]) -> Any:
    try:
        return check(value)
    except ValidationError:
        raise ValueError("must be a probability from 0 to 1, wc or weight") from None


Probability: TypeAlias = Annotated[float, Field(ge=0, le=1)]
ArcProbability: TypeAlias = Annotated[
    Probability | Literal["wc", "weight"], WrapValidator(_naming_every_choice)
]
Steps: TypeAlias = Annotated[int, Field(ge=0)] | None
Duration: TypeAlias = Annotated[int, Field(ge=1)] | None
Contact: TypeAlias = Literal["all", "one", "susceptible"]
ThresholdRule: TypeAlias = Probability | str | pd.Series | None


@dataclass(frozen=True)
class Threshold:
    """Deterministic: a node turns active when the weight from its active influencers meets its threshold."""

    threshold: ThresholdRule = None
    steps: Steps = None


@dataclass(frozen=True)
class LinearThreshold:
    """Kempe's: thresholds uniform in [0, 1], incoming weights scaled to sum to 1."""

    steps: Steps = None


@dataclass(frozen=True)
class IndependentCascade:
    """One independent try per arc: with probability `p`, 1/in-degree (`wc`), or the edge's `weight`."""

    p: ArcProbability = 0.1
    steps: Steps = None

    def probabilities(self, graph: Graph) -> Floats:
        """Return the probability of each arc of `graph.downstream`."""
        arcs = graph.downstream
        if self.p == "wc":
            return 1.0 / graph.upstream.degrees()[arcs.indices]
        if self.p != "weight":
            return np.full(len(arcs.indices), self.p, np.float64)
        if not graph.weighted:
            raise InputError("ic: p=weight needs edge weights, and this network has none.")
        if (graph.out_arcs.weights > 1).any():
            edge = next(graph.edges().query("weight > 1").itertuples())
            raise InputError(
                f"ic: p=weight takes weights as probabilities, but the edge {edge.source!s} → {edge.target!s} "
                f"has weight {edge.weight:g}. Scale the weights to at most 1, or use p=wc."
            )
        return arcs.weights.copy()


@dataclass(frozen=True)
class SIR:
    """Each step the infected try their neighbours with `beta`, then recover with `gamma` or after `duration`."""

    beta: Probability | None = None
    gamma: Probability | None = None
    duration: Duration = None
    contact: Contact = "all"
    steps: Steps = None

    def __post_init__(self) -> None:
        if self.gamma is not None and self.duration is not None:
            raise InputError("sir: give gamma or duration, not both.")
        if self.gamma == 0 and self.steps is None:
            raise InputError("sir: with gamma=0 nobody recovers, so the outbreak never ends. Add steps=N.")

    def infection_rate(self, graph: Graph) -> float:
        """Return beta: by default 1.5 times the epidemic threshold, and at most 1."""
        return min(1.0, 1.5 * epidemic_threshold(graph)) if self.beta is None else self.beta

    @property
    def fixed_duration(self) -> int | None:
        """The infectious time if it is the same for every node, else None: it is geometric in `gamma`."""
        return self.duration or (1 if self.gamma in (None, 1) else None)

    @property
    def percolates(self) -> bool:
        """Whether an outbreak is exactly what its seeds reach over arcs that are drawn beforehand."""
        return self.contact == "all" and self.steps is None


RandomModel: TypeAlias = LinearThreshold | IndependentCascade | SIR
Model: TypeAlias = Threshold | RandomModel

MODELS: Registry[Model] = Registry("model")
MODELS.add("threshold", Threshold)
MODELS.add("lt", LinearThreshold)
MODELS.add("ic", IndependentCascade)
MODELS.add("sir", SIR)


def parse_model(text: str | Spec) -> Model:
    """Return the checked model that a spec such as `sir:beta=0.08,gamma=0.8` names."""
    spec = Spec.parse(text)
    entry = MODELS[spec.name]
    return entry.function(**entry.bind(spec.arguments))


def model_attributes(model: Model) -> list[str]:
    """Return the node attributes that a model reads."""
    named = model.threshold if isinstance(model, Threshold) else None
    return [named.removeprefix("@")] if isinstance(named, str) else []


def note_default_beta(graph: Graph, model: Model) -> None:
    """Say which beta was chosen, if the user left it to us."""
    if isinstance(model, SIR) and model.beta is None:
        note(f"sir: beta={model.infection_rate(graph):.4g} (1.5 times the epidemic threshold, at most 1).")


def epidemic_threshold(graph: Graph) -> float:
    """Return ⟨k⟩ / (⟨k²⟩ − ⟨k⟩), direction ignored; infinite if no node has two neighbours."""
    degrees = graph.ties.degrees().astype(np.float64)
    onward = float(degrees @ (degrees - 1))
    return float(degrees.sum()) / onward if onward else float("inf")
