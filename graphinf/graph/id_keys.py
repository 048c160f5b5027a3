"""A random stream for each node that goes by its id, so that no other node's coming or going changes it.

Algorithm: each byte of the id, in UTF-8, picks the next key from the stream of the one before.
Invariant: a key is the same in every process and on every platform.
Cost: a draw for each byte.
"""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from graphinf.runtime.jit import Ints, kernel
from graphinf.runtime.rng import bits


def id_keys(ids: "pd.Index[Any]", key: np.uint64) -> Ints:
    """An id counts as it is written, since one new id such as "al" turns all of a file's numbers into text."""
    if ids.dtype.kind in "iu" or isinstance(ids.dtype, pd.StringDtype):
        texts = pa.array(ids.array).cast(pa.large_string())
    else:
        texts = pa.array(_written(ids), pa.large_binary())
    if isinstance(texts, pa.ChunkedArray):
        texts = texts.combine_chunks()
    _, offsets, content = texts.buffers()
    bounds = np.frombuffer(offsets, np.int64)[texts.offset : texts.offset + len(texts) + 1]
    # Copies can all be written to, so that one compiled form serves.
    return _hash(np.frombuffer(content, np.uint8).copy(), bounds.copy(), key)


def _written(ids: "pd.Index[Any]") -> list[bytes]:
    """Write out ids of any kind. Of two that look alike, such as 7 and "7", the text keeps the plain form."""
    texts = [str(int(each) if isinstance(each, float) and each.is_integer() else each) for each in ids]
    for place in np.flatnonzero(pd.Index(texts, dtype=object).duplicated(keep=False)).tolist():
        if not isinstance(ids[place], str):
            texts[place] += f"\0{type(ids[place]).__name__}"
    return [text.encode(errors="surrogatepass") for text in texts]


@kernel
def _hash(content: Ints, bounds: Ints, key: np.uint64) -> Ints:
    keys = np.empty(len(bounds) - 1, np.uint64)
    for node in range(len(keys)):
        own = key
        for place in range(bounds[node], bounds[node + 1]):
            own = bits(own, content[place])
        # Without this last step, the key of "ab" would be one of the draws of "a".
        keys[node] = bits(~own, 0)
    return keys
