"""Fit the independent cascade to a log, from start to end."""

from typing import Any

import numpy as np
import pandas as pd

from graphinf.calibration.circumstances import describe_circumstances
from graphinf.calibration.evidence import weigh_evidence
from graphinf.calibration.factors import Factors, Shrinkage, choose_shrinkage, fit_factors
from graphinf.calibration.held_out import Foresight, foresee
from graphinf.calibration.log import FEWEST_ITEMS, Log, split_by_time
from graphinf.calibration.one_p import fit_one_p
from graphinf.calibration.outcomes import later_outcomes
from graphinf.calibration.result import Fit
from graphinf.calibration.trials import Trials, count_trials
from graphinf.diffusion.models.ic import IndependentCascade
from graphinf.runtime import InputError, option, plural
from graphinf.runtime.rng import stream_key
from graphinf.runtime.specs import Spec

_FEWEST_TRIALS = 30
# A lower log-loss by less than this share is not worth a model with two numbers a node.
_LEAST_GAIN = 0.005


def fit_log(log: Log, random_seed: int, prefix: str | None = None) -> Fit:
    """With a `prefix`, the factors will be stored under it, so the recommended model may name them."""
    rng = np.random.default_rng(stream_key(random_seed, "fit"))
    trials = count_trials(log, rng)
    _require_enough(trials)
    evidence = weigh_evidence(trials, random_seed)
    one = fit_one_p(trials)
    shrinkage, foresight, by = _try_on_later_items(log, rng)
    factors = fit_factors(one, shrinkage)
    held_out = None if foresight is None else _summarize(foresight, by)
    names = [f"{prefix}_{side}" if prefix else side for side in Shrinkage._fields]
    factor_model = str(Spec("ic", {"p": f"{factors.p:.4g}", "sender": names[0], "receiver": names[1]}))
    recommended = held_out is not None and evidence.found and _factors_pay(held_out)
    return Fit(
        p=one.p,
        interval=one.interval(),
        median_delay=one.delay(0.5),
        outside_share=one.outside_share,
        model=factor_model if recommended and prefix else f"ic:p={one.p:.4g}",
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
            "trials": int(trials.by_item.sum()),
            "adoptions": trials.adoption_count,
        },
        _graph=log.graph,
        _evidence=evidence,
        _circumstances=list(describe_circumstances(one, spreads=evidence.found)),
        _coincidence_share=one.coincidence_share or 0,
    )


def _require_enough(trials: Trials) -> None:
    by_item, log = trials.by_item, trials.log
    if np.count_nonzero(by_item) < FEWEST_ITEMS or by_item.sum() < _FEWEST_TRIALS:
        other = "against" if log.graph.flow == "along" else "along"
        if log.graph.directed and log.graph.upstream.degrees()[log.actions.nodes].sum() >= _FEWEST_TRIALS:
            hint = f" If things spread {other} the arcs, say {option('flow', other)}."
        else:
            hint = ""
        raise InputError(
            f"The log is too small to fit: it gives {plural(int(by_item.sum()), 'trial')} on "
            f"{plural(int(np.count_nonzero(by_item)), 'item')}, and a fit needs {_FEWEST_TRIALS} on {FEWEST_ITEMS}. "
            f"A trial is an action's chance to win over a neighbour.{hint}"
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
    shrinkage = choose_shrinkage(past, rng)
    law = fit_one_p(count_trials(past, rng))
    if (outcomes := later_outcomes(law, held_out, rng)) is None:
        return Shrinkage(), None, by
    models = {
        "default": Factors.uniform(float(IndependentCascade.p), log.graph),
        "one_p": Factors.uniform(law.p, log.graph),
        "factors": fit_factors(law, shrinkage),
    }
    return shrinkage, foresee(outcomes, models), by


def _factors_pay(held_out: dict[str, Any]) -> bool:
    return bool(
        held_out["gain_interval"][0] > 0 and held_out["gain"] >= _LEAST_GAIN * held_out["one_p"]["log_loss"]
    )


def _summarize(foresight: Foresight, by: str) -> dict[str, Any]:
    gain, *interval = foresight.gain("factors", over="one_p")
    return {
        "split": by,
        "items": foresight.losses.shape[1],
        **{str(name): scores.to_dict() for name, scores in foresight.scores.iterrows()},
        "gain": gain,
        "gain_interval": interval,
    }
