"""How much of the server's time a job that follows a database may take."""

import time
from collections.abc import Callable

SECONDS_SAVED_UP = 30.0


class Budget:
    """It earns a share of each second, and saves up for half a minute, so that a change after a lull is met at once.

    A look on mere suspicion waits until the savings are whole, and costs double. So traffic on other labels takes at
    most half the share, and leaves something for a change that is certain.
    """

    def __init__(self, share: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._share = share
        self._clock = clock
        self._whole_at = clock()

    def seconds_to_wait(self, *, certain: bool) -> float:
        return max(0.0, self._whole_at - (SECONDS_SAVED_UP if certain else 0) - self._clock())

    def spend(self, seconds: float, *, in_vain: bool) -> None:
        """Pay for work that has just ended. What was earned while it ran counts towards it."""
        cost = seconds * (2 if in_vain else 1)
        self._whole_at = max(self._whole_at, self._clock() - seconds) + cost / self._share
