"""What the guard against hubs asks of the database."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.read.nodes import by_internal_id
from graphinf.neo4j_names import any_of
from graphinf.property_graph.hubs import describe_hub
from graphinf.runtime.jit import Ints


def degree_of(variable: str, types: Sequence[str]) -> str:
    return f"COUNT {{ ({variable})-[{any_of(types)}]-() }}"


def read_degrees(connection: Connection, internal_ids: Ints, types: Sequence[str]) -> "pd.Series[int]":
    found = connection.read_columns_by_ids(
        by_internal_id(()), internal_ids.astype(np.int64), nodes="id(n)", degrees=degree_of("n", types)
    )
    return pd.Series(found["degrees"], np.array(found["nodes"], np.int64)).astype(int)


def name_hub(connection: Connection, internal_id: int) -> str:
    found = connection.read(
        f"{by_internal_id(())} RETURN labels(n) AS labels, properties(n) AS has, elementId(n) AS element",
        {"_ids": [int(internal_id)]},
    )
    return next((describe_hub(n["labels"], n["has"], n["element"]) for n in found), "a node that is gone")
