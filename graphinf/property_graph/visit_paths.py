"""A path of two hops as visits: the node in the middle is the place."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from graphinf.graph.edge_rows import EdgeRows
from graphinf.property_graph.multiplying import DegreesOf
from graphinf.property_graph.path_pattern import PathPattern
from graphinf.property_graph.pattern import Pattern
from graphinf.property_graph.timed_paths import TimedRelationships
from graphinf.property_graph.trails import Steps
from graphinf.property_graph.visits import Visits, checked_visits, meetings_of
from graphinf.runtime import InputError, note, option_name, plural
from graphinf.runtime.jit import Bools

_EXAMPLE = "(:Person)-[:VISITS]->(:Place)<-[:VISITS]-(:Person)"


def check_visit_path(path: PathPattern, source: Pattern) -> None:
    if len(path.hops) != 2 or not path.has_independent_hops:
        asked = option_name("linger" if source.edge_end is None else "edge_end")
        raise InputError(f"With {asked}, a path is two plain hops that meet in a place, as in {_EXAMPLE}.")


def meet_on_path(
    path: PathPattern,
    source: Pattern,
    hops: list[Steps],
    is_end: Bools,
    degrees_of: DegreesOf,
    name: Callable[[int], str],
    timed: TimedRelationships,
) -> EdgeRows:
    """The hops are `within` the window. The rows' ends are among the hops' nodes."""
    sides = [hops[0]] if path.is_symmetric else [hops[0], hops[1].turned()]
    people, relationships, places, _ = map(np.concatenate, zip(*sides, strict=True))
    found = timed.numbers.get_indexer(pd.Index(relationships))
    if (found < 0).any():
        hop = path.hops[int(np.argmax(found < 0) >= len(hops[0].tails))]
        raise InputError(f"Both hops of a visit need times, and {hop.text} has no {timed.timing.name!r}.")
    keep = is_end[people]
    if source.skip_hubs is not None:
        degrees = degrees_of(np.unique(places))
        hubs = degrees.index[degrees > source.skip_hubs]
        keep &= ~np.isin(places, hubs)
        note(f"Left out the visits to {plural(len(hubs), 'hub')}.")
    gives = (np.arange(len(people)) < len(hops[0].tails))[keep]
    ends = None if timed.end_times is None else timed.end_times[found]
    visits = Visits(people, places, timed.times[found], ends).where(keep)
    visits, timing = checked_visits(
        visits,
        timed.timing,
        source,
        lambda row: f"The visit of {name(visits.people[row])} to {name(visits.places[row])}",
    )
    takers = None if path.is_symmetric else visits.where(~gives)
    return meetings_of(visits.where(gives), takers, timing, source, name)
