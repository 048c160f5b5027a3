"""Read the best stored scores."""

from dataclasses import replace

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.quoting import quote
from graphinf.db.read.defaults import resolve
from graphinf.db.schema import sample_properties
from graphinf.db.scores.ownership import key_of_score
from graphinf.db.source import DatabaseSource
from graphinf.runtime import InputError, check_count, in_caller_terms, suggest


def top_scores(connection: Connection, source: DatabaseSource, by: str, count: int) -> pd.DataFrame:
    """Return the `count` nodes with the highest number in the property `by`; ties break by id."""
    check_count("n", count)
    key = source.key or key_of_score(connection, source.label, by)
    source = resolve(connection, replace(source, key=key))
    nodes, score = f"(x:{quote(source.label)})", f"x.{quote(by)}"
    # The index gives the cut-off at once; only nodes from there up are sorted by id. Comparing with a
    # number leaves out text and NaN.
    found = connection.read(
        f"MATCH {nodes} WHERE {score} >= $lowest WITH {score} AS score ORDER BY score DESC LIMIT $count "
        f"WITH min(score) AS cutoff MATCH {nodes} WHERE {score} >= cutoff "
        f"RETURN {source.key_of('x')} AS node, {score} AS score ORDER BY score DESC, node LIMIT $count",
        {"count": count, "lowest": float("-inf")},
    )
    if not found:
        known = sample_properties(connection, nodes)
        hint = " Its values are not numbers." if by in known else suggest(by, known)
        raise InputError(
            f"No {source.label} has a number in {by!r}; `{in_caller_terms('graphinf enrich', 'enrich')}` "
            f"writes scores.{hint}"
        )
    index = pd.Index([row["node"] for row in found], name="node")
    return pd.DataFrame({by: [row["score"] for row in found]}, index=index)
