"""In words: how long passing it on takes, what came from outside, and what in the log bears on p."""

from collections.abc import Iterator

from graphinf.calibration.clock import Clock
from graphinf.calibration.one_p import OneP
from graphinf.runtime import option_name, percent, plural
from graphinf.runtime.durations import DAY

_UNITS = {"day": DAY, "hour": 3600, "minute": 60, "second": 1}
_NOTABLE_SHARE = 0.25
# If a tenth of the delays take this much of the log's length, more must lie beyond its end.
_LONG_DELAY = 0.4


def describe_circumstances(fitted: OneP, *, spreads: bool) -> Iterator[str]:
    """Unless there is evidence that it `spreads`, the delays are those of coincidences, and go unmentioned."""
    trials = fitted.causes.trials
    log = trials.log
    half, most = fitted.delay(0.5), fitted.delay(0.9)
    if spreads and half is not None and most is not None:
        yield (
            f"Half of what is passed on is taken up {_within(half, log.clock)}, "
            f"and nine tenths {_within(most, log.clock)}."
        )
        length = log.clock.end - log.starts.min()
        if most > max(_LONG_DELAY * length, 3 * log.clock.tick) and log.window > length:
            yield (
                "That is much of the log's length, so a longer log would give a higher p. "
                f"To count only prompt adoptions, set {option_name('window')}."
            )
        if fitted.delay(_NOTABLE_SHARE) == 0 and len(fitted.fits) > 1:
            yield "Many neighbours act at the very same time. The interval allows for not knowing who came first."
    if fitted.is_saturated:
        yield "Hardly a trial failed, so any of them might have succeeded in time, and p may be as high as 1."
    if fitted.outside_share is not None:
        late = ", or after the window" if log.window < float("inf") else ""
        share = percent(fitted.outside_share)
        yield f"Of the actions after an item's first, {share} came from outside the network{late}."
    if log.least_size > 1:
        said = f"Items of fewer than {log.least_size:,} actions may have been left out"
        if log.allows_for_filter:
            yield f"{said}, so only what follows an item's first {log.least_size:,} is fitted."
        else:
            yield f"{said}. Too little follows that many to allow for it, so p may be too high."
    if trials.fitted_items < log.item_count:
        yield f"To save memory, a random {trials.fitted_items:,} of the {plural(log.item_count, 'item')} are fitted."


def _within(delay: float, clock: Clock) -> str:
    if delay == 0:
        return "the same day" if clock.dated and clock.tick == DAY else "at once"
    if not clock.dated:
        return f"within a time of {float(f'{delay:.3g}'):,.12g}"
    unit = next((unit for unit, seconds in _UNITS.items() if delay >= seconds), "second")
    size = delay / _UNITS[unit]
    said = f"{size:,.0f}" if size >= 10 else f"{size:.2g}"
    return f"within {said} {unit}{'' if said == '1' else 's'}"
