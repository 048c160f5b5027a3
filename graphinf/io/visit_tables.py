"""A table of visits, as the meetings that they give."""

from dataclasses import replace

import numpy as np
import pandas as pd

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess
from graphinf.graph.keys import KeyedNodes
from graphinf.graph.numbering import index_nodes
from graphinf.io.id_checks import suspect_ids
from graphinf.io.options import FileOptions
from graphinf.property_graph.visits import Visits, checked_visits, meetings_of
from graphinf.runtime import option


def meetings_in_table(rows: EdgeRows, options: FileOptions) -> EdgeRows:
    """The sources are people, who all stay, and the targets are places."""
    assert rows.times is not None
    assert rows.timing is not None
    ids, (people,) = index_nodes(rows.sources)
    place_ids, (places,) = index_nodes(rows.targets)
    if not options.trust_ids and (suspicion := suspect_ids(place_ids, "places")):
        rows.remarks.append(
            Guess(f"{suspicion}. Mend the file if this is a slip", {"it is none": option("trust_ids", True)})
        )

    def name_visit(row: int) -> str:
        line = "" if rows.place is None else f"{rows.place(row)}: "
        return f"{line}The visit of {ids[people[row]]} to {place_ids[places[row]]}"

    visits, timing = checked_visits(
        Visits(people, places, rows.times, rows.end_times), rows.timing, options, name_visit
    )
    meetings = meetings_of(
        visits.where(~np.isnan(rows.times)), None, timing, options, lambda place: repr(str(place_ids[place]))
    )
    return replace(meetings, keyed_nodes=KeyedNodes(pd.Series(ids)), remarks=rows.remarks)
