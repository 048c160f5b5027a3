"""Where to watch. The sources whose outbreak reaches a sensor are those that the sensor reaches over reversed arcs,
so this is seed selection on the reversed network, with each arc's chance kept, and the same certificate.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from graphinf.containment.timed_sensors import Watched
from graphinf.diffusion.model import Model, parse_model
from graphinf.diffusion.timed_model import TimedModel
from graphinf.graph.captions import Captions
from graphinf.graph.core import Graph
from graphinf.measures import Scorer
from graphinf.runtime import InputError, option, option_name, plural
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.picks import Picks, proved
from graphinf.seeds.selection import choose_seeds


@dataclass(frozen=True, eq=False, repr=False)
class SensorSet(Picks):
    """Sensors in the order of choosing. `detection` is the chance that an outbreak from a random source reaches one.

    If `within` is not None, only so many steps count. `steps` has a row for each sensor: `k`, `node`, `gain`, the
    `detection` so far, its `stderr`, and whether it was `chosen` beforehand. The rest is as in a SeedSet.
    """

    method: str
    model: str
    resolved_model: str
    within: int | None
    sensors: list[Hashable]
    detection: float
    stderr: float
    runs: int
    guarantee: float | None
    confidence: float | None
    memory_limited: bool
    cost: float | None
    seconds: float
    steps: pd.DataFrame
    _captions: Captions

    _noun: ClassVar[str] = "sensors"

    @property
    def _outcome(self) -> str:
        return "detection"

    def _summary(self) -> str:
        soon = "" if self.within is None else f" within {plural(self.within, 'step')}"
        error = f" ± {100 * self.stderr:.2g}" if self.stderr > 0 else ""
        said = (
            f"{plural(len(self.sensors), 'sensor')} {self._by_method()} would catch "
            f"{100 * self.detection:.3g}%{error} of outbreaks{soon}, under {self.resolved_model}"
        )
        return said + proved(self.guarantee, self.confidence)


def choose_sensors(
    scorer: Scorer, campaign: Campaign, model: str | Spec, within: int | None, method: Spec, runs: int
) -> SensorSet:
    """A node's value is how likely it is to be the source."""
    parsed, total = parse_model(model), campaign.values.sum()
    if within is not None and parsed.follows_time:
        raise InputError(
            f"{option_name('within')} counts steps, and {parsed.name} goes by time. End it with {option('until')}."
        )
    if within is not None:
        parsed = replace(parsed, steps=min(within, parsed.steps if parsed.steps is not None else within))  # type: ignore[type-var]
    graph, cascade = _reversed(scorer.graph, parsed)
    seeds = choose_seeds(scorer, campaign, cascade, method, runs, graph)
    shares = {name: seeds.steps[name] / total for name in ("gain", "spread", "stderr")}
    return SensorSet(
        method=seeds.method,
        model=str(Spec.parse(model)),
        resolved_model=str(parse_model(model).resolve(scorer.graph)),
        within=parsed.steps,
        sensors=seeds.seeds,
        detection=float(seeds.spread / total),
        stderr=float(seeds.stderr / total),
        runs=seeds.runs,
        guarantee=seeds.guarantee,
        confidence=seeds.confidence,
        memory_limited=seeds.memory_limited,
        cost=seeds.cost,
        seconds=seeds.seconds,
        steps=seeds.steps.assign(**shares).rename(columns={"spread": "detection"}),
        _captions=graph.captions,
    )


def _turned(graph: Graph) -> Graph:
    return replace(graph, out_arcs=graph.downstream, stated_flow="against", timeline=None)


def _reversed(graph: Graph, model: Model) -> tuple[Graph, Spec | Model]:
    if isinstance(model, TimedModel):
        return _turned(graph), Watched(model, graph)
    chances = model.independent_chances(graph)
    limit = {} if model.steps is None else {"steps": str(model.steps)}
    if not isinstance(chances, np.ndarray):
        return _turned(graph), Spec("ic", {"p": repr(chances), **limit})
    weighted = graph.downstream._replace(weights=chances.copy())
    weighted.weights.flags.writeable = False
    turned = replace(_turned(graph), out_arcs=weighted, directed=True, weighted=True)
    return turned, Spec("ic", {"p": "weight", **limit})
