"""The one retry policy: a transient failure is tried again, after pauses that treble up to half a minute."""

import math
from collections.abc import Callable

import tenacity

from graphinf.runtime.errors import TransientError
from graphinf.runtime.parallel import pause

_LONGEST_PAUSE_SECONDS = 30.0


def retries_within(seconds: float, first_pause: float) -> int:
    """Return after about how many retries the pauses add up to `seconds`."""
    return round(math.log(1 + 2 * min(seconds, 1e9) / first_pause, 3))


def pause_after_failures(count: int, first_pause: float) -> float:
    return min(first_pause * 3.0 ** min(count - 1, 10), _LONGEST_PAUSE_SECONDS) if count else 0.0


def pause_after_holding(seconds: float, earlier_pauses: int) -> float:
    """Return how long to leave alone what a failed try kept from others for `seconds`: at least twice as long."""
    least = 2 * max(seconds, 0.05)
    return max(least, pause_after_failures(earlier_pauses + 1, least))


def attempts(
    retries: int,
    first_pause: float,
    *,
    also_after: type[Exception] = TransientError,
    announce: Callable[[str], None] | None = None,
) -> tenacity.Retrying:
    """Use as `for attempt in attempts(…): with attempt: …`. The loop ends at the first success, or raises."""

    def before_pause(state: tenacity.RetryCallState) -> None:
        if announce and state.outcome:
            again = f"Trying again in {state.upcoming_sleep:.3g} s ({state.attempt_number} of {retries})."
            announce(f"{state.outcome.exception()} {again}")

    return tenacity.Retrying(
        retry=tenacity.retry_if_exception_type((TransientError, also_after)),
        stop=tenacity.stop_after_attempt(1 + retries),
        wait=lambda state: pause_after_failures(state.attempt_number, first_pause),
        sleep=pause,
        before_sleep=before_pause,
        reraise=True,
    )
