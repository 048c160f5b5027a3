"""Numbering many ids that are text. Integer hashes stand in for them, which is several times as fast."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

_BLOCK_ROWS = 1 << 18
_LONGEST_HASHED = 128
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)


def index_text(columns: Sequence["pd.Index[Any]"]) -> tuple["pd.Index[Any]", list[NDArray[np.int32]]]:
    """Return the distinct ids in ascending order, and each column as positions among them. None may be missing."""
    factored = [factorize_text(_to_arrow(column)) for column in columns]
    distinct, joint = factorize_text(pa.chunked_array([names for names, _ in factored]))
    order = np.asarray(pc.sort_indices(distinct))
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order))
    places = np.split(place[joint], np.cumsum([len(names) for names, _ in factored])[:-1])
    ids = pd.Index(distinct.take(order).to_pandas(), name="node")
    return ids, [own.take(codes) for own, (_, codes) in zip(places, factored, strict=True)]


def _to_arrow(column: "pd.Index[Any]") -> Any:
    if column.empty:
        return pa.chunked_array([], pa.large_string())
    text = pa.array(column.array).cast(pa.large_string())
    return text if isinstance(text, pa.ChunkedArray) else pa.chunked_array([text])


def factorize_text(text: Any) -> tuple[Any, NDArray[np.int32]]:
    """Return the distinct cells of chunked large strings, in order of appearance, and each cell's place there."""
    blocks = [
        chunk[at : at + _BLOCK_ROWS] for chunk in text.chunks for at in range(0, len(chunk), _BLOCK_ROWS)
    ]
    if blocks and pc.max(pc.binary_length(text)).as_py() <= _LONGEST_HASHED:
        codes = pd.factorize(np.concatenate([_hashes(block) for block in blocks]))[0].astype(np.int32)
        # Codes count up in order of first appearance.
        highest = np.maximum.accumulate(codes)
        distinct = text.filter(np.r_[True, highest[1:] != highest[:-1]]).combine_chunks()
        parts = np.split(codes, np.cumsum([len(block) for block in blocks])[:-1])
        if all(distinct.take(part).equals(block) for part, block in zip(parts, blocks, strict=True)):
            return distinct, codes
    # Long ids, or two that share a hash.
    encoded = text.combine_chunks().dictionary_encode()
    return encoded.dictionary, np.asarray(encoded.indices)


def _hashes(block: Any) -> NDArray[np.uint64]:
    _, offsets, content = block.buffers()
    bounds = np.frombuffer(offsets, np.int64)[block.offset : block.offset + len(block) + 1]
    starts, lengths = bounds[:-1] - bounds[0], np.diff(bounds)
    padded = content[bounds[0] : bounds[-1]].to_pybytes() + bytes(_LONGEST_HASHED + 8)
    # The eight bytes from each position on, as one integer.
    words: NDArray[np.uint64] = np.ndarray(len(padded) - 7, "<u8", padded, strides=1)
    hashes = lengths.astype(np.uint64) * _MIXER
    for at in range(0, int(lengths.max()), 8):
        mixed = (hashes ^ (words[starts + at] & _FIRST_BYTES[np.clip(lengths - at, 0, 8)])) * _MIXER
        hashes = np.where(lengths > at, mixed ^ (mixed >> np.uint64(32)), hashes)
    return hashes
