"""Traffic with a planted change."""

import numpy as np
import pandas as pd

import graphinf as gi


def traffic(seed, size=60, periods=2, rate=40, factor=1, burst=1, growth=1, groups=1, whole_times=False):
    """Return contacts at `rate` for a mean node and period, and the middling node whose rate changes half way.

    Conversations have `burst` contacts on average. Most stay within one of the `groups`.
    """
    random = np.random.default_rng(seed)
    usual = random.lognormal(0, 0.6, size)
    usual /= usual.mean()
    star, parts = int(np.argsort(usual)[size // 2]), []
    for period in range(periods):
        activity = usual.copy()
        activity[star] *= factor if period >= periods // 2 else 1
        is_inside = np.equal.outer(np.arange(size) % groups, np.arange(size) % groups)
        rates = np.outer(activity, activity) * np.where(is_inside, 20, 1)
        rates *= rate * size / burst / (np.outer(usual, usual) * np.where(is_inside, 20, 1)).sum()
        pairs = np.repeat(
            np.arange(size**2), random.poisson(rates * growth ** (period / (periods - 1))).ravel()
        )
        lengths = random.geometric(1 / burst, len(pairs))
        times = np.repeat(random.random(len(pairs)) * 0.999, lengths) + random.random(lengths.sum()) * 0.001
        sources, targets = np.divmod(np.repeat(pairs, lengths), size)
        parts.append(
            pd.DataFrame({"source": sources, "target": targets, "at": period + times * (not whole_times)})
        )
    return gi.Graph.from_pandas(pd.concat(parts), edge_time="at", since=0, repeats="sum"), star


# The arguments of `traffic`, and the measure.
KINDS = {
    "sparse": ({"size": 150, "rate": 40}, "degree"),
    "dense": ({"size": 20, "rate": 100}, None),
    "clustered": ({"groups": 6, "rate": 80}, "pagerank"),
    "in bursts": ({"burst": 5, "rate": 400, "size": 30}, None),
    "with dates for times": ({"whole_times": True, "rate": 50}, None),
    "growing": ({"growth": 3, "rate": 50}, None),
    "six periods": ({"periods": 6, "rate": 20, "size": 30}, None),
    "many periods": ({"periods": 52, "rate": 6}, "pagerank"),
    "many shrinking periods": ({"periods": 52, "rate": 30, "growth": 0.1}, "pagerank"),
}
