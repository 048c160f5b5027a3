"""How well some models foresee held-out items: log-loss, AUC and calibration, over each exposure of a node to an item.

Algorithm: add up each exposed node's hazard over the item's trials, then count it in a bin of its chance.
Invariant: `hazards` is 0, and `acted_at` infinite, outside the item at hand. Trials that an adopter let pass beyond
the window are an exposure of their own, which failed.
Cost: the trials of a bounded sample of items, in memory that does not grow with them.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from graphinf.calibration.factors import Factors
from graphinf.calibration.inner_arcs import cut_items, sum_by_item
from graphinf.calibration.log import Actions, Log
from graphinf.calibration.one_p import CONFIDENCE
from graphinf.calibration.trials import hazards_of
from graphinf.graph.arcs import Arcs
from graphinf.runtime import map_chunks
from graphinf.runtime.jit import Floats, kernel

_MOST_TRIALS = 50_000_000
_TRIALS_PER_CHUNK = 3_000_000
_FEWEST_ITEMS = 50
# Bins are even in the logarithm of the hazard, from e^-25 to e^5.
_BINS_PER_UNIT, _LOWEST, _BINS = 200, -25, 6000
_POINTS = 8


class Foresight(NamedTuple):
    """`losses` has a row for each model and a column for each item. `scores` and `calibration` are by model."""

    losses: Floats
    exposures: int
    scores: pd.DataFrame
    calibration: pd.DataFrame

    def gain(self, model: str, over: str) -> tuple[float, float, float]:
        """Return how much lower one model's log-loss is, and the interval of that over items."""
        one, other = (self.losses[self.scores.index.get_loc(each)] for each in (model, over))
        gains, count = other - one, len(one)
        error = gains.std(ddof=1) * math.sqrt(count) * special.stdtrit(count - 1, (1 + CONFIDENCE) / 2)
        mean, low, high = (gains.sum() + np.array([0, -error, error])) / self.exposures
        return float(mean), float(low), float(high)


def foresee(log: Log, models: Mapping[str, Factors], rng: np.random.Generator) -> Foresight:
    arcs = log.graph.downstream
    log = log.sample(sum_by_item(log, arcs.degrees()[log.actions.nodes]), _MOST_TRIALS, _FEWEST_ITEMS, rng)
    tails = arcs.tails()
    by_arc = np.column_stack(
        [hazards_of(p * sender[tails] * receiver[arcs.indices]) for p, sender, receiver in models.values()]
    )
    chunks = cut_items(
        sum_by_item(log, arcs.degrees()[log.actions.nodes]), max(_TRIALS_PER_CHUNK, log.graph.node_count)
    )
    bins, by_item = np.zeros((len(models), 3, _BINS)), []
    for losses, counted in map_chunks(
        _score, (arcs, by_arc, log.actions, log.window), chunks, "Scoring later items"
    ):
        by_item.append(losses)
        bins += counted
    losses, exposures = np.concatenate(by_item).T, int(bins[0, :2].sum())
    scores = pd.DataFrame(
        {
            "log_loss": losses.sum(axis=1) / exposures,
            "auc": [_auc(failed, won) for failed, won, _ in bins],
            "predicted_over_seen": bins[:, 2].sum(axis=1) / bins[0, 1].sum(),
        },
        pd.Index(list(models), name="model"),
    )
    calibration = pd.concat(
        {name: _calibration(*each) for name, each in zip(models, bins, strict=True)}, names=["model"]
    )
    return Foresight(losses, exposures, scores, calibration.reset_index("model").reset_index(drop=True))


def _auc(failed: Any, won: Any) -> float:
    pairs = failed.sum() * won.sum()
    return float((won * (np.cumsum(failed) - failed / 2)).sum() / pairs) if pairs else math.nan


def _calibration(failed: Any, won: Any, predicted: Any) -> pd.DataFrame:
    """Group the exposures so that about equally many adoptions are predicted of each group."""
    groups = (
        ((np.cumsum(predicted) - predicted / 2) / predicted.sum() * _POINTS).astype(int).clip(0, _POINTS - 1)
    )
    sums = (
        pd.DataFrame({"exposures": failed + won, "predicted": predicted, "observed": won})
        .groupby(groups)
        .sum()
    )
    sums = sums[sums["exposures"] > 0]
    return (sums[["predicted", "observed"]].div(sums["exposures"], axis=0)).assign(
        exposures=sums["exposures"].astype(int)
    )


@kernel
def _score(
    arcs: Arcs, by_arc: Floats, actions: Actions, window: float, start: int, stop: int
) -> tuple[Floats, Floats]:
    """Return each item's loss by model; and by model and bin, the failures, adoptions and predicted adoptions."""
    size, models = len(arcs.indptr) - 1, by_arc.shape[1]
    losses, bins = np.zeros((stop - start, models)), np.zeros((models, 3, _BINS))
    # A node's failed exposure is at twice its position, and its adoption at the next.
    hazards, exposed, acted_at = (
        np.zeros((2 * size, models)),
        np.empty(2 * size, np.int64),
        np.full(size, np.inf),
    )
    for item in range(start, stop):
        first, last, count = actions.item_ptr[item], actions.item_ptr[item + 1], 0
        for action in range(first, last):
            acted_at[actions.nodes[action]] = actions.times[action]
        for action in range(first, last):
            for arc in range(arcs.indptr[actions.nodes[action]], arcs.indptr[actions.nodes[action] + 1]):
                delay = acted_at[arcs.indices[arc]] - actions.times[action]
                if delay > 0:
                    exposure = 2 * arcs.indices[arc] + (delay <= window and delay < np.inf)
                    if hazards[exposure, 0] == 0:
                        exposed[count] = exposure
                        count += 1
                    for model in range(models):
                        hazards[exposure, model] += max(by_arc[arc, model], 1e-300)
        for exposure in exposed[:count]:
            for model in range(models):
                hazard, hazards[exposure, model] = hazards[exposure, model], 0
                chance = -math.expm1(-hazard)
                place = min(max(int((math.log(hazard) - _LOWEST) * _BINS_PER_UNIT), 0), _BINS - 1)
                losses[item - start, model] += -math.log(chance) if exposure % 2 else hazard
                bins[model, exposure % 2, place] += 1
                bins[model, 2, place] += chance
        for action in range(first, last):
            acted_at[actions.nodes[action]] = np.inf
    return losses, bins
