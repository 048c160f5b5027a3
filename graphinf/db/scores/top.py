"""Read the best stored scores."""

from dataclasses import replace

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.quoting import quote
from graphinf.db.read.defaults import resolve
from graphinf.db.schema import sample_properties
from graphinf.db.scores.ownership import SEED_PLACES, key_and_spec
from graphinf.db.source import DatabaseSource
from graphinf.graph.ids import exact_index
from graphinf.measures.ranking import describe_ties
from graphinf.runtime import InputError, check_count, in_caller_terms, suggest, warn


def top_scores(connection: Connection, source: DatabaseSource, by: str, count: int) -> pd.DataFrame:
    """Return the `count` nodes with the best number in the property `by`; ties break by id."""
    check_count("n", count)
    key, spec = key_and_spec(connection, source.label, by)
    source = resolve(connection, replace(source, key=source.key or key))
    nodes, score = f"(x:{quote(source.label)})", f"x.{quote(by)}"
    order, worst, as_good = ("ASC", "max", "<=") if spec == SEED_PLACES else ("DESC", "min", ">=")
    # The index gives the cut-off at once; only nodes from there up are sorted by id. Comparing with a
    # number leaves out text and NaN.
    scored = f"MATCH {nodes} WHERE {score} >= -Infinity"
    found = connection.read(
        f"{scored} WITH {score} AS score ORDER BY score {order} LIMIT $count "
        f"WITH {worst}(score) AS cutoff MATCH {nodes} WHERE {score} {as_good} cutoff "
        f"RETURN {source.key_of('x')} AS node, {score} AS score ORDER BY score {order}, node LIMIT $count",
        {"count": count},
    )
    if not found:
        known = sample_properties(connection, nodes)
        hint = " Its values are not numbers." if by in known else suggest(by, known)
        raise InputError(
            f"No {source.label} has a number in {by!r}; `{in_caller_terms('graphinf enrich', 'enrich')}` "
            f"writes scores.{hint}"
        )
    if len(found) > 1 and (last := found[-1]["score"]) == found[-2]["score"]:
        counting = f"{scored} RETURN count(*) AS total, count(CASE WHEN {score} = $last THEN 1 END) AS tied"
        if ties := describe_ties(by, last, **connection.read(counting, {"last": last})[0]):
            warn(ties)
    index = exact_index([row["node"] for row in found]).rename("node")
    return pd.DataFrame({by: [row["score"] for row in found]}, index=index)
