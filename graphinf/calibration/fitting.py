"""Fit the independent cascade to a log, from start to end."""

from typing import Any

import numpy as np
import pandas as pd

from graphinf.calibration.evidence import weigh_evidence
from graphinf.calibration.factors import FEWEST_ADOPTIONS, Factors, Shrinkage, choose_shrinkage, fit_factors
from graphinf.calibration.held_out import Foresight, foresee
from graphinf.calibration.log import Log, split_by_time
from graphinf.calibration.one_p import fit_one_p, interval_of
from graphinf.calibration.result import Fit
from graphinf.calibration.trials import Trials, count_trials
from graphinf.diffusion.models.ic import IndependentCascade
from graphinf.runtime import InputError, plural
from graphinf.runtime.rng import stream_key
from graphinf.runtime.specs import Spec

FEWEST_ITEMS = 5
_FEWEST_TRIALS = 30


def fit_log(log: Log, random_seed: int, prefix: str | None = None) -> Fit:
    """With a `prefix`, the factors will be stored under it, so the recommended model may name them."""
    rng, trials = np.random.default_rng(stream_key(random_seed, "fit")), count_trials(log)
    _require_enough(trials)
    p, evidence = fit_one_p(trials), weigh_evidence(trials, rng, random_seed)
    interval = interval_of(trials, p, rng)
    shrinkage, foresight, by = _try_on_later_items(log, rng)
    factors, held_out = fit_factors(trials, shrinkage), foresight and _summarize(foresight, by)
    names = [f"{prefix}_{side}" if prefix else side for side in Shrinkage._fields]
    factor_model = str(Spec("ic", {"p": f"{factors.p:.4g}", "sender": names[0], "receiver": names[1]}))
    recommended = bool(held_out and evidence.found and held_out["gain_interval"][0] > 0)
    return Fit(
        p=p,
        interval=interval,
        model=factor_model if recommended and prefix else f"ic:p={p:.4g}",
        evidence=evidence.found,
        p_value=evidence.p_value,
        flow=evidence.flow,
        factor_model=factor_model,
        factors_recommended=recommended,
        factors=pd.DataFrame(dict(zip(names, factors[1:], strict=True)), log.graph.ids),
        held_out=held_out,
        calibration=None if foresight is None else foresight.calibration.query("model != 'default'"),
        counts={
            "actions": len(log.actions.nodes),
            "items": log.item_count,
            "trials": int(trials.by_item().sum()),
            "adoptions": trials.adoption_count,
        },
        _graph=log.graph,
        _evidence=evidence,
        _coarse_times=trials.describe_coarse_times(),
    )


def _require_enough(trials: Trials) -> None:
    by_item, log = trials.by_item(), trials.log
    if np.count_nonzero(by_item) < FEWEST_ITEMS or by_item.sum() < _FEWEST_TRIALS:
        raise InputError(
            f"The log is too small to fit: it gives {plural(int(by_item.sum()), 'trial')} on "
            f"{plural(int(np.count_nonzero(by_item)), 'item')}, and a fit needs {_FEWEST_TRIALS} on {FEWEST_ITEMS}. "
            "A trial is an action's chance to win over a neighbour."
        )
    firsts, lasts = (
        log.actions.times[at] for at in (log.actions.item_ptr[:-1], log.actions.item_ptr[1:] - 1)
    )
    if (firsts == lasts).all() and len(log.actions.nodes) > log.item_count:
        raise InputError(
            "The log has no usable times: all actions on an item have the same one, so none follows another."
        )


def _try_on_later_items(log: Log, rng: np.random.Generator) -> tuple[Shrinkage, Foresight | None, str]:
    """The shrinkage is chosen within the past, so the held-out items judge a model that never saw them."""
    past, held_out, by = split_by_time(log, rng)
    trials, later = count_trials(past), count_trials(held_out)
    too_few = min(trials.adoption_count, later.adoption_count) < FEWEST_ADOPTIONS
    if too_few or np.count_nonzero(later.by_item()) < FEWEST_ITEMS:
        return Shrinkage(), None, by
    del later
    shrinkage = choose_shrinkage(past, rng)
    models = {
        "default": Factors.uniform(float(IndependentCascade.p), log.graph),
        "one_p": Factors.uniform(fit_one_p(trials), log.graph),
        "factors": fit_factors(trials, shrinkage),
    }
    return shrinkage, foresee(held_out, models, rng), by


def _summarize(foresight: Foresight, by: str) -> dict[str, Any]:
    gain, *interval = foresight.gain("factors", over="one_p")
    return {
        "split": by,
        "items": foresight.losses.shape[1],
        **{str(name): scores.to_dict() for name, scores in foresight.scores.iterrows()},
        "gain": gain,
        "gain_interval": interval,
    }
