"""What seeds, blocked nodes and sensors have in common, and tables that set several methods' picks side by side."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import pandas as pd

from graphinf.graph.captions import Captions
from graphinf.presentation import Presentation, Record, Result
from graphinf.seeds.certificate import percent_at_least

_SIZES_SHOWN = 10
_COMPARED = ("cost", "spread", "after", "detection", "stderr", "guarantee", "worst_share", "seconds")


class Picks(Result):
    """One method's result. `steps` has a row for each pick, and its column `_outcome` is what they achieve so far.

    A subclass is a dataclass that lists these fields among its own, in the order of its JSON.
    """

    method: str
    resolved_model: str | None
    cost: float | None
    steps: pd.DataFrame
    _captions: Captions

    _noun: ClassVar[str]

    @property
    @abstractmethod
    def _outcome(self) -> str: ...

    @abstractmethod
    def _summary(self) -> str: ...

    def _by_method(self) -> str:
        return f"by {self.method}" + ("" if self.cost is None else f" at a cost of {self.cost:,.10g}")

    def _figures(self) -> Record:
        return {
            name: value
            for name, value in vars(self).items()
            if name not in ("steps", "sweep") and not name.startswith("_")
        }

    def _presentation_(self) -> Presentation:
        record, rows = _for_programs([self])
        # The column `chosen` marks the picks that the caller brought, so people see it only if there are any.
        steps = self._captions.beside(self.steps, for_people=True)
        if steps["chosen"].any():
            steps = steps.assign(chosen=steps["chosen"].map({True: "by you", False: "now"}))
        else:
            steps = steps.drop(columns="chosen")
        return Presentation(
            record=record,
            rows=rows,
            by_node=self.steps if "node" in self.steps else None,
            sentences=[f"{self._summary()}."],
            tables={"steps": steps},
        )

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()}>"


def proved(guarantee: float | None, confidence: float | None, aside: str = "") -> str:
    """Return the clause that ends a summary, which is empty if nothing was proved."""
    if guarantee is None or confidence is None:
        return ""
    share = percent_at_least(guarantee)
    return f"; at least {share} of the optimum{aside}, with {100 * confidence:.10g}% confidence"


def noun_of(picks: Picks) -> str:
    return picks._noun


def outcome_by_k(picks: Picks) -> "pd.Series[float]":
    return picks.steps.set_index("k")[picks._outcome]


def side_by_side(results: Sequence[Picks]) -> Presentation:
    """Present several methods' picks."""
    record, rows = _for_programs(results)
    model = results[0].resolved_model
    return Presentation(
        record=record,
        rows=rows,
        sentences=[] if model is None else [f"Under {model}."],
        tables={"methods": _compare_methods(results), "outcomes": _outcome_against_k(results)},
    )


def _for_programs(results: Sequence[Picks]) -> tuple[Record, pd.DataFrame]:
    """JSON has the first method's figures at the top, then those of all `methods`, and the CSV's rows as `steps`."""
    methods = [each._figures() for each in results]
    steps = pd.concat({each.method: each.steps for each in results}, names=["method"])
    rows = steps.reset_index("method").reset_index(drop=True)
    return {**methods[0], "methods": methods, "steps": rows}, rows


def _compare_methods(results: Sequence[Picks]) -> pd.DataFrame:
    """Return a row for each method, without the columns that none fills."""
    noun = results[0]._noun
    table = pd.DataFrame([each._figures() | {noun: len(each.steps)} for each in results])
    if "groups" in table:
        table["worst_share"] = [shares.dropna(subset="group")["share"].min() for shares in table["groups"]]
    return table.reindex(columns=["method", noun, *_COMPARED]).dropna(axis="columns", how="all")


def _outcome_against_k(results: Sequence[Picks]) -> pd.DataFrame:
    """Return each method's outcome at a few evenly spaced numbers of picks."""
    outcomes = pd.DataFrame({each.method: outcome_by_k(each) for each in results})
    spacing = max(1, -(-len(outcomes) // _SIZES_SHOWN))
    shown = (outcomes.index % spacing == 0) | (outcomes.index == len(outcomes))
    return outcomes[shown].reset_index(allow_duplicates=True)
