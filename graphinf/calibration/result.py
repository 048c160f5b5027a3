"""What `fit` gives back, and how it reads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from graphinf.calibration.evidence import Evidence
from graphinf.calibration.one_p import CONFIDENCE
from graphinf.graph.core import Graph
from graphinf.graph.rules import Flow
from graphinf.presentation import Presentation, Result, record_of
from graphinf.runtime import option, percent, plural
from graphinf.runtime.specs import Spec

MODEL_NAMES = {"default": "p=0.1", "one_p": "one p", "factors": "sender and receiver"}
NO_CUT_IN_TIME = "The items overlap too much for a cut in time, so whole items were held out, which flatters."
FITTED = "fitted"
_LIKENESS = (
    "Such data cannot tell influence from likeness: tied nodes may act alike, or hear the same news, without swaying "
    "each other."
)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """The independent cascade that fits a log. `sentences` says how far to trust it.

    Any function that takes a model takes a `Fit`, and then uses the factors if they are recommended. `model` is a spec
    that needs nothing beside it. `p` is the one most likely probability, and `interval` its 95% interval.
    `median_delay` is how long passing it on takes, in seconds if the times are dates, and `outside_share` the share of
    the actions after an item's first that came from outside the network.
    `evidence` says whether the log's timing follows the edges, by a test with `p_value`; `flow` is the direction
    that it favours, or None. `factors` has each node's sender and receiver factor. With those as node attributes,
    `factor_model` is a spec too; `factors_recommended` says whether it beat one p on `held_out` items, on which
    `calibration` sets predicted against observed shares. Those two are None if the log is too small to split.

    `held_out` also has the factors' `gain` in log-loss over one p, with its `gain_interval`. `calibration` has a row
    for each `model` and group of trials: how many `exposures`, and their `predicted` and `observed` shares. `counts`
    has the `actions`, `items` and `trials`, and the `adoptions` that follow an influencer's action.
    """

    p: float
    interval: tuple[float, float]
    median_delay: float | None
    outside_share: float | None
    model: str
    evidence: bool
    p_value: float
    flow: Flow | None
    factor_model: str
    factors_recommended: bool
    factors: pd.DataFrame
    held_out: dict[str, Any] | None
    calibration: pd.DataFrame | None
    counts: dict[str, int]
    _graph: Graph
    _evidence: Evidence
    _circumstances: list[str]
    _coincidence_share: float

    @property
    def sentences(self) -> list[str]:
        return [
            self._estimate(),
            *self._spreading(),
            *self._circumstances,
            *self._on_later_items(),
            _LIKENESS,
        ]

    def _estimate(self) -> str:
        low, high = self.interval
        return (
            f"One p fits best at {self.p:.3g} ({CONFIDENCE:.0%} interval {low:.3g} to {high:.3g}): "
            f"{plural(self.counts['trials'], 'trial')} were followed by {plural(self.counts['adoptions'], 'adoption')}."
        )

    def _caveat(self) -> str | None:
        """Say why `p` should not be used as it is."""
        if not self.evidence:
            return f"{self._evidence.describe()} So p may be coincidence."
        if self.flow not in (None, self._graph.flow):
            return (
                f"The timing suggests spreading {self.flow} the arcs, but p was fitted {self._graph.flow} them. Unless "
                f"an arc's meaning rules that out, say {option('flow', self.flow)}, here and to other commands."
            )
        return None

    def _spreading(self) -> Iterator[str]:
        if self.evidence:
            yield self._evidence.describe()
        if caveat := self._caveat():
            yield caveat
        elif self.flow:
            yield f"It runs {self.flow} the arcs, which supports {option('flow', self.flow)}."
        elif self._graph.directed:
            yield "It does not show which way the arcs carry it."

    def _on_later_items(self) -> Iterator[str]:
        if (held_out := self.held_out) is None:
            yield "Too little spreads in the log to try sender and receiver factors on later items, so use one p."
            return
        change = held_out["gain"] / held_out["one_p"]["log_loss"]
        items = plural(held_out["items"], "later item" if held_out["split"] == "time" else "held-out item")
        said = (
            f"On {items}, sender and receiver factors {'lower' if change > 0 else 'raise'} the log-loss of one p by "
            f"{percent(abs(change))}"
        )
        if self.factors_recommended:
            yield f"{said}, so they are recommended: {self.factor_model}."
        elif change > 0:
            doubt = (
                "that may be chance" if held_out["gain_interval"][0] <= 0 else "that is too little to matter"
            )
            if not self.evidence:
                doubt = "with no evidence of spreading, they may only say who is active"
            yield f"{said}, but {doubt}. They are not recommended."
        else:
            yield f"{said}, so use one p."
        if held_out["split"] != "time":
            yield NO_CUT_IN_TIME

    def __repr__(self) -> str:
        return f"<Fit: {self.model}, {'with' if self.evidence else 'without'} evidence of spreading>"

    def __str__(self) -> str:
        return " ".join(self.sentences)

    def _presentation_(self) -> Presentation:
        findings = record_of(self, "model", "evidence", "p_value", "flow", "factor_model")
        findings |= record_of(self, "factors_recommended", "median_delay", "outside_share")
        details = record_of(self, "held_out", "calibration", "counts", "sentences")
        low, high = self.interval
        tables = {}
        if self.held_out is not None:
            scores = [{"model": title, **self.held_out[name]} for name, title in MODEL_NAMES.items()]
            tables["held_out"] = pd.DataFrame(scores)
        return Presentation(
            record={"p": self.p, "interval": self.interval, **findings, **details},
            rows=pd.DataFrame([{"p": self.p, "low": low, "high": high, **findings}]),
            sentences=self.sentences,
            tables=tables,
            caveat=self._caveat(),
            captions=self._graph.captions,
        )


def coincidence_of(fit: Fit) -> float:
    """Return the share of the actions after an influencer's that no arc caused. It is no part of the public result."""
    return fit._coincidence_share


def recommended_model(fit: Fit, prefix: str) -> tuple[str, pd.DataFrame | None]:
    """Return the spec to simulate with; and the factors that it names, if any, as PREFIX_sender and PREFIX_receiver."""
    if not fit.factors_recommended:
        return fit.model, None
    names = {side: f"{prefix}_{side}" for side in ("sender", "receiver")}
    spec = Spec.parse(fit.factor_model)
    return str(replace(spec, given={**spec.given, **names})), fit.factors.set_axis(
        list(names.values()), axis=1
    )
