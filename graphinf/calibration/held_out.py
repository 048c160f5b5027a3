"""How well some models foresee the trials of held-out items: log-loss, AUC and calibration."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from graphinf.calibration.factors import Factors
from graphinf.calibration.one_p import CONFIDENCE
from graphinf.calibration.outcomes import Outcomes, Tally, hazards_of
from graphinf.runtime.jit import Floats, Ints

_POINTS = 8


class Foresight(NamedTuple):
    """`losses` has a row for each model and a column for each item. `scores` and `calibration` are by model."""

    losses: Floats
    trials: float
    scores: pd.DataFrame
    calibration: pd.DataFrame

    def gain(self, model: str, over: str) -> tuple[float, float, float]:
        """Return how much lower one model's log-loss is, and the interval of that over items."""
        one, other = (self.losses[self.scores.index.get_loc(each)] for each in (model, over))
        gains, count = other - one, len(one)
        error = gains.std(ddof=1) * math.sqrt(count) * special.stdtrit(count - 1, (1 + CONFIDENCE) / 2)
        mean, low, high = (gains.sum() + np.array([0, -error, error])) / self.trials
        return float(mean), float(low), float(high)


def foresee(outcomes: Outcomes, models: Mapping[str, Factors]) -> Foresight:
    """Differences in log-loss are those of the likelihood. Its level is set by one p's loss on trials as plain coins.

    The likelihood's own level would depend on the tick of the clock, since it also asks when each adoption came.
    """
    alike = outcomes.alike
    # A model that shared out the adoptions itself would be sure to find them where it expected them.
    neutral = outcomes.neutral
    as_coins = (neutral.failures * hazards_of(alike) - neutral.successes * np.log(alike)).sum()
    level, trials = as_coins - outcomes.losses(alike).sum(), float(neutral.trials.sum())
    losses, scores, calibration = [], {}, {}
    for name, model in models.items():
        chances = model.chances(outcomes.graph)
        values, ranks = np.unique(chances, return_inverse=True)
        seen = _grouped(outcomes.tally(chances), ranks)
        losses.append(outcomes.losses(chances))
        scores[name] = {
            "log_loss": max(level + losses[-1].sum(), 0) / trials,
            "auc": _auc(_grouped(neutral, ranks)),
            "predicted_over_seen": (values * seen.trials).sum() / seen.successes.sum(),
        }
        calibration[name] = _calibration(values, seen)
    return Foresight(
        np.array(losses),
        trials,
        pd.DataFrame.from_dict(scores, orient="index").rename_axis("model"),
        pd.concat(calibration, names=["model"]).reset_index("model").reset_index(drop=True),
    )


def _grouped(tally: Tally, groups: Ints) -> Tally:
    return Tally(*(np.bincount(groups, each).astype(np.float64) for each in tally))


def _auc(by_rising_chance: Tally) -> float:
    failed, won = by_rising_chance.failures, by_rising_chance.successes
    pairs = failed.sum() * won.sum()
    return float((won * (np.cumsum(failed) - failed / 2)).sum() / pairs) if pairs else math.nan


def _calibration(chances: Floats, seen: Tally) -> pd.DataFrame:
    """Group the trials so that about equally many successes are predicted of each group."""
    predicted = chances * seen.trials
    groups = ((np.cumsum(predicted) - predicted / 2) / predicted.sum() * _POINTS).astype(int)
    table = pd.DataFrame({"exposures": seen.trials, "predicted": predicted, "observed": seen.successes})
    sums = table.groupby(groups.clip(0, _POINTS - 1)).sum().query("exposures >= 0.5")
    shares = sums[["predicted", "observed"]].div(sums["exposures"], axis=0)
    return shares.assign(exposures=sums["exposures"].round().astype(int))
