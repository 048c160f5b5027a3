"""The timed events that a graph's arcs were merged from, so that any part of them can be merged again."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.runtime import plural
from graphinf.times.window import Timing, Window


class Rows(NamedTuple):
    """Edges between node positions, before loops and repeats are merged away."""

    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    weights: NDArray[np.float64] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Timeline(ABC):
    """`times` has a moment for each event in the `window`, in no order."""

    times: NDArray[np.float64]
    timing: Timing
    window: Window

    @property
    @abstractmethod
    def noun(self) -> str: ...

    @property
    def last(self) -> float:
        return float(self.times.max())

    @abstractmethod
    def rows_of(self, events: NDArray[Any], factors: NDArray[np.float64] | None) -> Rows:
        """Return the edges that these events make alone, if each one's weight is multiplied by its factor."""

    @abstractmethod
    def renumbered(self, positions: NDArray[np.int32]) -> Self:
        """`positions` has each node's new one, or -1 if the node goes."""

    def marks(self, events: NDArray[Any]) -> NDArray[np.uint64]:
        """Return a hash of each, which puts simultaneous ones in an order."""
        return pd.util.hash_array(events)

    def describe(self) -> str:
        events = plural(len(self.times), self.noun)
        if not len(self.times):
            return events
        first, last = map(self.timing.clock.show, (self.times.min(), self.last))
        return f"{events} from {first} to {last}"
