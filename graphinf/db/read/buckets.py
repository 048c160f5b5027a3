"""Finding what changed with no help from the application: by checksums over buckets of neighbouring internal ids.

The server sums what it has, and the client sums what it remembers. Only a bucket whose sums differ is read again.
Nothing else is assumed of a memory, so it may outlive a connection, a restart, or the database itself.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import Connection
from graphinf.runtime.jit import Ints

BUCKET_SIZE = 64


def sums_on_server(
    connection: Connection, clauses: str, parameters: Mapping[str, Any], /, **aggregates: str
) -> pd.DataFrame:
    """Return a column for each aggregate, by bucket. The rows of `clauses` have an internal id as `node`."""
    sums = ", ".join(f"{aggregate} AS {name}" for name, aggregate in aggregates.items())
    found = connection.read_columns(
        f"{clauses} WITH node / {BUCKET_SIZE} AS bucket, {sums}",
        parameters,
        bucket="bucket",
        **{name: name for name in aggregates},
    )
    return pd.DataFrame(found).astype({"bucket": np.int64}).set_index("bucket")


def sums_here(nodes: NDArray[np.int64], **terms: NDArray[Any]) -> pd.DataFrame:
    """Return each bucket's `size`, and the sum of each kind of term."""
    grouped = pd.DataFrame(terms, copy=False).groupby(nodes // BUCKET_SIZE)
    return grouped.sum().assign(size=grouped.size())


def in_buckets(nodes: Ints, buckets: "pd.Index[int]") -> NDArray[np.bool_]:
    return np.isin(nodes // BUCKET_SIZE, buckets.to_numpy(np.int64))


def ids_in(buckets: "pd.Index[int]") -> NDArray[np.int64]:
    return np.add.outer(buckets.to_numpy(np.int64) * BUCKET_SIZE, np.arange(BUCKET_SIZE)).ravel()
