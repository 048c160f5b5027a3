"""SI and SIR over the contacts, in their order."""

from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import AfterValidator

from graphinf.diffusion.epidemic_threshold import chance_per_try, default_chance
from graphinf.diffusion.model import MODELS, Probability
from graphinf.diffusion.temporal.contagion import TimedContagion
from graphinf.diffusion.temporal.timetable import Timetable
from graphinf.diffusion.timed_model import TimedModel
from graphinf.graph.core import Graph
from graphinf.graph.id_keys import id_keys
from graphinf.runtime import InputError, percent
from graphinf.runtime.durations import is_length
from graphinf.runtime.jit import Ints
from graphinf.runtime.rng import stream_key
from graphinf.times.rules import Bound, Length
from graphinf.times.ticks import FOREVER

# Order loses routes, so a pair needs more than the chance that suits a network without times.
_ALLOWANCE_FOR_ORDER = 2


def _above_zero(given: Any) -> Any:
    if given is not None and not is_length(given):
        raise ValueError("must be a time above zero, such as 7d, 1h30m or a number")
    return given


def _from_zero(given: Any) -> Any:
    if given is not None and not is_length(given, may_be_zero=True):
        raise ValueError("must be a time from zero up, such as 7d, 1h30m or a number")
    return given


Period: TypeAlias = Annotated[Length | None, AfterValidator(_above_zero)]
Delay: TypeAlias = Annotated[Length | None, AfterValidator(_from_zero)]

# Sorting the contacts costs as much as many runs, and a verb asks for them several times.
_latest: "WeakKeyDictionary[Graph, tuple[tuple[Temporal, int], TimedContagion]]" = WeakKeyDictionary()


@MODELS.register("temporal")
@dataclass(frozen=True)
class Temporal(TimedModel):
    """Each contact is one try with the chance `p`, in order of time. With a `duration` or a `mean_duration`, it is SIR.

    A node can pass it on once `delay` is over, and a source from `start`. An interval has a try in each `step`.
    """

    p: Probability = 0.1
    duration: Period = None
    mean_duration: Period = None
    delay: Delay = None
    start: Bound | None = None
    step: Period = None

    chance_parameter = "p"

    def __post_init__(self) -> None:
        if self.duration is not None and self.mean_duration is not None:
            raise InputError("temporal: give duration or mean_duration, not both.")

    @property
    def recovers(self) -> bool:
        return self.duration is not None or self.mean_duration is not None

    def describe(self, graph: Graph) -> str:
        until = ", until its sender recovers" if self.recovers else ""
        return f"in order of time, each contact passes it on {percent(self.p)} of the time{until}"

    def chance(self, graph: Graph) -> float:
        return self.p

    def typical_chance(self, graph: Graph) -> float:
        _, tails, heads, _, _ = self.contagion(graph).stream
        counts = np.unique(tails.astype(np.int64) << 32 | heads, return_counts=True)[1]
        return chance_per_try(min(_ALLOWANCE_FOR_ORDER * default_chance(graph), 1), counts)

    def timetable(self, graph: Graph) -> Timetable:
        return Timetable(graph, "The model temporal", self.start, in_spec=True)

    def parameters(self, graph: Graph) -> dict[str, Any]:
        """The start matters only to those who recover."""
        timetable, given = self.timetable(graph), super().parameters(graph)
        if self.recovers and self.start is None:
            given["start"] = timetable.show(timetable.start).replace(" ", "T")
        if timetable.has_intervals and self.step is None:
            given["step"] = timetable.usual_step()
        return given

    def explain_defaults(self, graph: Graph) -> str:
        is_default = self.step is None and self.timetable(graph).has_intervals
        return "; p is the chance in each step for which an edge lasts" if is_default else ""

    def contagion(self, graph: Graph) -> TimedContagion:
        timetable = self.timetable(graph)
        made_for, contagion = _latest.get(graph, (None, None))
        if contagion is None or made_for != (self, timetable.start):
            _, contagion = _latest[graph] = (self, timetable.start), self._contagion(graph, timetable)
        return contagion

    def _contagion(self, graph: Graph, timetable: Timetable) -> TimedContagion:
        step = None
        if timetable.has_intervals:
            step = max(timetable.length(self.step or timetable.usual_step(), "step"), 1)
        elif self.step is not None:
            raise InputError("temporal: step is for edges that last. Each of these contacts is one try.")
        stream, keys = timetable.stream(step), id_keys(graph.ids, stream_key(0, "contacts"))
        gap = timetable.length(self.delay, "delay", 0) + 1
        contagion = TimedContagion.of(stream, keys, timetable.starts(stream), self.p, gap)
        if not self.recovers:
            return contagion
        period = timetable.length(self.duration or self.mean_duration, self._period_name)
        return contagion._replace(
            period=min(max(period, 1), FOREVER - 1), is_period_drawn=self.duration is None
        )

    @property
    def _period_name(self) -> str:
        return "mean_duration" if self.duration is None else "duration"

    def describe_silence(self, graph: Graph, seeds: Ints | None) -> str | None:
        contagion = self.contagion(graph)
        return self.timetable(graph).describe_silence(
            contagion.stream, contagion.period, self._period_name, "start=own", seeds
        )

    @property
    def reverse_sets_are_exact(self) -> bool:
        """With recovery, a node that is reached sooner may be over it too soon, so more seeds can reach fewer."""
        return not self.recovers

    def reverse_rule(self, graph: Graph) -> TimedContagion:
        if self.recovers:
            raise InputError("With a duration, temporal has no reverse-reachable sets. Use the method auto.")
        return self.contagion(graph).reversed()
