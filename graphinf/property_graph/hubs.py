"""The guard against hubs: one node with k relationships in the middle of a path ties k² pairs."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from graphinf.graph.caption_choice import guess_caption, is_private_key, may_be_caption
from graphinf.runtime import InputError, option
from graphinf.runtime.limits import Limit

PATH_EDGES = Limit("GRAPHINF_MAX_PATH_EDGES", 30_000_000)
HUB_SIZES = (3000, 1000, 300, 100, 30, 10, 3)
_HUBS_NAMED = 3


def has_room(arcs: float) -> bool:
    """Estimates are rough and networks grow, so advice stays well under the limit."""
    return arcs <= PATH_EDGES.value / 2


def roomy_skip_hubs(arcs_up_to: Callable[[int], float]) -> int | None:
    """Return the largest round `skip_hubs` that leaves room, given the arcs that each would leave."""
    return next((most for most in HUB_SIZES if has_room(arcs_up_to(most))), None)


def refuse_hubs(
    name: Callable[[int], str],
    size: str,
    degrees: "pd.Series[int]",
    pairs_up_to: Callable[[int], float] | None = None,
) -> InputError:
    """`degrees` is of the nodes in the middle. `pairs_up_to` estimates the edges once busier ones are left out."""
    said = f"The path gives {size}, and the limit is {PATH_EDGES.value:,}."
    if degrees.empty:
        return InputError(f"{said} Narrow the path, or raise {PATH_EDGES.variable}.")
    hubs = degrees.nlargest(_HUBS_NAMED)
    named = ", ".join(f"{name(node)} ({count:,})" for node, count in zip(hubs.index, hubs, strict=True))
    most = _advise(degrees, pairs_up_to)
    way_out = f"Leave them out with {option('skip_hubs', most)}" if most else "Narrow the path"
    return InputError(
        f"{said} Its hubs, with their relationships: {named}. {way_out}; or, with the memory for it, "
        f"raise {PATH_EDGES.variable}."
    )


def _advise(degrees: "pd.Series[int]", pairs_up_to: Callable[[int], float] | None) -> int:
    """Return a `skip_hubs` that fits, or 0. One that only just fits would drop today's groups as soon as they grow."""

    def pairs_in_sample(most: int) -> float:
        # More hubs may lie beyond the sample.
        return np.inf if most > degrees.max() // 2 else float((degrees[degrees <= most] ** 2).sum())

    pairs = pairs_up_to or pairs_in_sample
    levels = np.unique(degrees).tolist()
    fitting = bisect_right(levels, float(PATH_EDGES.value), key=pairs)
    tight: int = levels[fitting - 1] if fitting else 0 if pairs_up_to else levels[0] - 1
    if not tight:
        return 0
    roomy = roomy_skip_hubs(pairs)
    if roomy is not None and 2 * (degrees <= roomy).sum() >= (degrees <= tight).sum():
        return roomy
    # Room under the limit is not worth most of the network.
    return next((most for most in HUB_SIZES if most > tight and pairs(most) <= PATH_EDGES.value), tight)


def describe_hub(labels: Sequence[str], properties: Mapping[str, Any], own_id: object) -> str:
    ids = (key for key in sorted(properties) if key.lower().endswith("id") and not is_private_key(key))
    sample = pd.DataFrame([{key: str(value) for key, value in properties.items() if may_be_caption(key)}])
    values = [properties[key] for key in guess_caption(sample, next(iter(labels), "")).parts or list(ids)[:1]]
    name = " ".join(map(str, values)) if len(values) > 1 else next(iter(values), None)
    return f"{':'.join(labels) or 'node'} {own_id if name is None else name!r:.60}"
