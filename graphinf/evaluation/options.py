"""What `compare` and `evaluate` are asked: the one declaration of what Python and the command line take."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias

from graphinf.graph.table_types import PerNode
from graphinf.runtime.declarations import CountFlag, Flag, MeasuresFlag, SweepFlag

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.runtime.specs import Spec

Sweep: TypeAlias = Mapping[str, Iterable[Any]]

_MOST_VISITS = 5_000_000_000


class RunsAtFirst(int):
    """A number of runs that the user did not fix, so that more may follow, up to `most_visits` in one try."""

    most_visits: int

    def __new__(cls, runs: int, most_visits: int = _MOST_VISITS) -> Self:
        self = super().__new__(cls, runs)
        self.most_visits = most_visits
        return self


OPEN_ENDED = RunsAtFirst(1000)


@dataclass(frozen=True)
class ComparisonOptions:
    measures: Annotated[
        "str | Iterable[str | Spec] | pd.DataFrame | PerNode | None",
        MeasuresFlag(
            "The measures; by default, some quick ones that follow the flow.",
            in_python="Or a table or a dict of scores by node id.",
        ),
    ] = None
    _: KW_ONLY
    top: Annotated[int, CountFlag("The length of the top lists.")] = 10


@dataclass(frozen=True)
class EvaluationOptions(ComparisonOptions):
    models: Annotated[
        str | Iterable[str],
        Flag(
            "The models to simulate from every node, such as `ic:p=0.1`; by default `sir`.",
            "SPEC",
            list[str],
            spelt=("--model",),
        ),
    ] = "sir"
    _: KW_ONLY
    sweep: Annotated[
        "Sweep | None",
        SweepFlag(
            "Vary a parameter of the models, or else of the measures.",
            in_shell="As in `beta=0.05,0.1` or `alpha=0:4:0.5`.",
            in_python='As in `{"beta": [0.05, 0.1]}`.',
        ),
    ] = None
    runs: Annotated[
        int, CountFlag("Outbreaks from each node. By default 1000, and more if the verdict needs them.")
    ] = OPEN_ENDED
    by: Annotated[
        str,
        Flag(
            "The figure that decides: `tau_a`, `tau_b`, `spearman`, or `top_spread`, the top list's mean spread.",
            kind=Literal["tau_a", "tau_b", "spearman", "top_spread"],
        ),
    ] = "tau_a"
    baseline: Annotated[
        str | None, Flag("The measure that `improvement` is relative to; by default, the first.", "MEASURE")
    ] = None

    def __post_init__(self) -> None:
        # Options may be planned twice, which would find an iterator used up.
        models = [self.models] if isinstance(self.models, str) else list(self.models)
        object.__setattr__(self, "models", models)
        if isinstance(self.sweep, Mapping):
            as_lists = {name: list(each) for name, each in self.sweep.items() if isinstance(each, Iterator)}
            object.__setattr__(self, "sweep", {**self.sweep, **as_lists})
