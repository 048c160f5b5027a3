"""What a diffusion model is. Each is one module of `models/`, and owns its rules.

A model must describe and simulate itself. All else it either states or is refused: nothing is assumed of it.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, NamedTuple, TypeAlias

import pandas as pd
from pydantic import Field

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.epidemic_threshold import default_chance
from graphinf.diffusion.results import RunTotals
from graphinf.diffusion.stochastic.contagion import Contagion
from graphinf.diffusion.stochastic.reverse_sets import ReverseRule
from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.graph.core import Graph
from graphinf.runtime import InputError, Registry, option
from graphinf.runtime.jit import Bools, Floats, Ints
from graphinf.runtime.specs import Entry, Spec

Probability: TypeAlias = Annotated[float, Field(ge=0, le=1)]
Steps: TypeAlias = Annotated[int, Field(ge=0)] | None


class CypherForm(NamedTuple):
    """The Cypher file that simulates a model, the values that it takes, and its column of results by node."""

    file: str
    values: dict[str, Any]
    column: str


class Model(ABC):
    """A frozen dataclass whose fields are a spec's parameters. Seeds are distinct node positions."""

    steps: Steps
    is_random: ClassVar[bool]
    follows_time: ClassVar[bool] = False
    """Whether it runs over the contacts, in their order."""
    chance_parameter: ClassVar[str | None] = None
    """The field that says how easily it spreads, which a report varies."""
    takes_auto: ClassVar[bool] = False
    """Whether that field can be `auto`, for `typical_chance`."""

    def __init_subclass__(cls) -> None:
        if any(issubclass(base, Model) and not inspect.isabstract(base) for base in cls.__bases__):
            raise TypeError(
                f"{cls.__name__} would inherit another model's guarantees. Derive it from RandomModel."
            )

    @property
    def name(self) -> str:
        return next(name for name, entry in MODELS.entries.items() if entry.function is type(self))

    @abstractmethod
    def describe(self, graph: Graph) -> str:
        """Give the rule as a clause for people."""

    @property
    @abstractmethod
    def uses_weights(self) -> bool: ...

    def ignores_weights(self, graph: Graph) -> bool:
        return not self.uses_weights

    @property
    def recovers(self) -> bool:
        return False

    @abstractmethod
    def check(self, graph: Graph) -> None:
        """Raise what simulating would, without simulating."""

    @abstractmethod
    def simulate(
        self, graph: Graph, seeds: Ints, immune: Ints, counting: Counting, runs: int, random_seed: int
    ) -> RunTotals:
        """`immune` nodes neither catch it nor pass it on. All chances and thresholds stay those of the whole graph."""

    @abstractmethod
    def trace(self, graph: Graph, seeds: Ints, immune: Ints, random_seed: int) -> pd.DataFrame:
        """Tabulate the first run of `simulate`."""

    @abstractmethod
    def single_seed_spreads(
        self, graph: Graph, groups: list[tuple[int, int]], random_seed: int, audience: Bools | None = None
    ) -> Floats:
        """Return each node's mean spread in the audience as the only seed, by (start, stop) of runs."""

    @abstractmethod
    def prefix_spreads(
        self, graph: Graph, seeds: Ints, counting: Counting, runs: int, random_seed: int
    ) -> tuple[Floats, Floats]:
        """Return the mean value reached by each prefix of the seeds, in fresh runs, and its standard error.

        After those comes what all the seeds reach of each group.
        """

    @property
    def attributes(self) -> list[str]:
        """The node attributes that it reads, so that a database source fetches them."""
        return []

    def is_certain(self, graph: Graph) -> bool:
        """Whether chance has no say in who is reached on this graph, as with p=1, so that one run tells all."""
        return not self.is_random

    def chance(self, graph: Graph) -> float | None:
        """Return the value of `chance_parameter` on this graph, if it is one number."""
        return None

    def typical_chance(self, graph: Graph) -> float:
        """Return the value at which outbreaks spread, and still depend on who starts them."""
        return default_chance(graph)

    def uniform_chance(self, graph: Graph) -> float | None:
        """Return the chance with which every arc carries, if that is all there is to the model."""
        return None

    def parameters(self, graph: Graph) -> dict[str, Any]:
        """Return the values in effect, defaults included."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def resolve(self, graph: Graph) -> Spec:
        """Return the spec with every value in effect written out."""
        given = self.parameters(graph).items()
        return Spec(
            self.name,
            {key: f"{value:.12g}" if isinstance(value, float) else str(value) for key, value in given},
        )

    @property
    def is_slow_from_every_node(self) -> bool:
        """Whether a report should allow for simulating from each node in turn."""
        return self.steps is not None

    def visits_per_run(self, graph: Graph) -> int:
        """Estimate the work of one run from every node, in visits to a node or an arc."""
        visits = graph.node_count + len(graph.out_arcs.indices)
        return visits * (1 + graph.node_count // 20) if self.is_slow_from_every_node else visits

    def curve_times(self, graph: Graph) -> "pd.Index[Any] | None":
        """Return the times by which `simulate` counts, if it does not go by steps."""
        return None

    def describe_silence(self, graph: Graph, seeds: Ints | None) -> str | None:
        """Say so if most of the seeds, or else of the nodes, cannot pass it on whatever the chance."""
        return None

    def explain_defaults(self, graph: Graph) -> str:
        """Return a clause on the values that were worked out from the graph, or nothing."""
        return ""

    @property
    def reverse_sets_are_exact(self) -> bool:
        """Whether `reverse_rule` is proved to follow the model. Only then do seeds get a guarantee."""
        return False

    def reverse_rule(self, graph: Graph) -> ReverseRule | TimedContagion:
        """Say how reverse-reachable sets are drawn."""
        raise InputError(
            f"The model {self.name} has no reverse-reachable sets. Choose its seeds by a measure."
        )

    def live_edge_form(self, graph: Graph) -> Contagion:
        """Return the contagion, if an outbreak is exactly what its seeds reach over arcs that are drawn beforehand."""
        raise InputError(
            f"Under {self.resolve(graph)}, the arcs that carry an outbreak cannot be drawn beforehand, so there is no "
            "pricing what blocking saves. Use ic, lt, or sir without contact=susceptible."
        )

    def independent_chances(self, graph: Graph) -> Floats | float:
        """Return each downstream arc's chance, or the one of all, if arcs carry independently of each other."""
        raise InputError(
            f"Under {self.resolve(graph)}, the arcs cannot be reversed to place sensors: each must carry by itself, "
            "and if steps are limited, in one step. Use ic, or sir with gamma=1."
        )

    def gain_function(self, graph: Graph, values: Floats, eligible: Bools) -> Callable[[list[int]], Floats]:
        """Return a function from seeds to the exact value that each eligible node would add."""
        raise InputError(f"The model {self.name} has no exact gains. Choose its seeds by a measure.")

    def cypher_form(self) -> CypherForm:
        raise InputError(f"The model {self.name} has no Cypher form. Use {option('engine', 'local')}.")


MODELS: Registry[Entry[Model]] = Registry("model", Entry, "graphinf.diffusion.models")


def parse_model(text: str | Spec) -> Model:
    """Return the checked model that a spec such as `sir:beta=0.08,gamma=0.8` names."""
    spec = Spec.parse(text)
    entry = MODELS[spec.name]
    return entry.function(**entry.bind(spec.arguments))
