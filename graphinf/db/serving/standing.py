"""One node's rank and percentile, by percentile.cypher."""

from collections.abc import Hashable

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.read.defaults import find_labels
from graphinf.db.scores.ownership import scores_of
from graphinf.db.scores.partitions import stored_partitions
from graphinf.db.serving.files import ask_file
from graphinf.db.serving.lookup import find_node
from graphinf.db.serving.scores import (
    enrich_writes_scores,
    is_scored,
    not_scored,
    require_score,
    resolve_as_scored,
    warn_of_unlike_scores,
)
from graphinf.db.source import DatabaseSource
from graphinf.runtime import InputError

_COLUMNS = {"score": "Float64", "rank": "Int64", "of": "Int64", "percentile": "Float64"}


def read_standing(
    connection: Connection, asked: DatabaseSource, node: Hashable, by: str | None
) -> pd.DataFrame:
    """Return a row for the property `by`, or for each number that graphinf stored. It is null if the node has none."""
    labels = find_labels(connection, asked)
    if by is None:
        stored = {name for label in labels for name in scores_of(connection, label)}
        names = sorted(stored - {*stored_partitions(connection, labels)})
    else:
        require_score(connection, labels, by)
        names = [by]
    source = resolve_as_scored(connection, asked, labels, names)
    element_id = find_node(connection, source, node)
    rows = {}
    for name in names:
        found = ask_file(connection, "percentile", source, name, element_id)
        if found or is_scored(connection, source, name):
            warn_of_unlike_scores(connection, source, name)
            rows[name] = [found[0][column] if found else None for column in _COLUMNS]
    if not rows and by is not None:
        raise not_scored(connection, source, by)
    if not rows:
        raise InputError(f"No score of {source.title} is on record; {enrich_writes_scores()}")
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="property"), list(_COLUMNS), object)
    return table.astype(_COLUMNS)
