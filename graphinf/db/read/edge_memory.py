"""The relationships that were last read, so that the next read fetches only the buckets that changed.

A relationship's hash covers its ends and its weight to nine digits. It is squared under two moduli, since under one
the sum would be a quadratic that some exchanges of edges leave as it is.
"""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.db.connection import Connection
from graphinf.db.read.buckets import in_buckets, sums_here, sums_on_server
from graphinf.db.schema import stored_counts
from graphinf.db.source import ResolvedSource
from graphinf.graph.edge_rows import EdgeRows
from graphinf.neo4j_names import any_of, quote
from graphinf.runtime import plural, spans, warn
from graphinf.runtime.jit import Ints
from graphinf.runtime.parallel import in_background

_PER_SOURCE = 1_000_003
_PER_TARGET = 7_919
_MODULI = (2_147_483_647, 2_147_483_629)
_STEPS_PER_LOG = 2**30
_ZERO_WEIGHT = 2**41
_BAD_WEIGHT = 2**42
_ROWS_AT_ONCE = 1 << 20


class EdgeMemory:
    def __init__(self) -> None:
        self._rows: EdgeRows | None = None
        self._sums = pd.DataFrame()
        self._doubted = False
        self._asked: Future[pd.DataFrame] | None = None

    def doubt(self) -> None:
        """Have the next read be whole, and say what the checksums would have missed."""
        self._doubted = True

    def ask(self, connection: Connection, source: ResolvedSource) -> None:
        """Have the server work out its checksums, while the caller reads the nodes."""
        weighted = bool(source.weight or source.type_weights)
        if self._rows is not None and (self._rows.weights is not None) != weighted:
            self._rows = None
        trusted = self._rows is not None and not self._doubted
        self._asked = in_background(partial(_server_sums, connection, source)) if trusted else None

    def refreshed(self, nodes: Ints, read: Callable[[Ints], tuple[EdgeRows, int]]) -> tuple[EdgeRows, int]:
        """After `ask`, give what `read(nodes)` would: their relationships, and how many of those have a weight."""
        held = self._rows
        if held is None or self._asked is None:
            rows, weighed = read(nodes)
            if _are_numbers(rows):
                sums = _sums(rows)
                if held is not None:
                    _warn_of_misses(held, rows, _differing(self._sums, sums))
                self._rows, self._sums, self._doubted = rows, sums, False
            return rows, weighed
        there = self._asked.result()
        weighed = int(there.pop("weighed").sum())
        changed = _differing(self._sums, there)
        if not len(changed):
            return held, weighed
        fresh, _ = read(nodes[in_buckets(nodes, changed)])
        rows = EdgeRows.from_batches([_where(held, ~in_buckets(held.sources, changed)), fresh])
        if _are_numbers(rows):
            self._rows = rows
            self._sums = pd.concat([self._sums.drop(changed, errors="ignore"), _sums(fresh)])
        return rows, weighed


def _server_sums(connection: Connection, source: ResolvedSource) -> pd.DataFrame:
    tie = f"-[r{any_of(source.types)}]->"
    label = any_of(source.labels)
    # Testing the ends' labels is half the work, and most types tie only one kind of node.
    patterns = [f"(){tie}()", f"({label}){tie}()", f"(){tie}({label})"]
    if (
        source.where is None
        and len(source.labels) == 1
        and len(set(stored_counts(connection, patterns))) == 1
    ):
        match = f"MATCH (n){tie}(b)"
    else:
        match = f"MATCH (n{label}) WHERE {source.condition} MATCH (n){tie}(b{label})"
    weight = "null" if source.weight is None else f"r.{quote(source.weight)}"
    code = "0"
    if source.weight or source.type_weights:
        factor = "coalesce($_factors[type(r)], 1.0)" if source.type_weights else "1"
        usual = "" if source.type_weights else "WHEN w = 1 THEN 0 "
        code = (
            f"CASE {usual}WHEN w = 0 OR {factor} = 0 THEN {_ZERO_WEIGHT} WHEN w IS NULL OR (w > 0 AND w < $_infinity) "
            f"THEN toInteger(log(coalesce(w, 1) * {factor}) * {_STEPS_PER_LOG}) ELSE {_BAD_WEIGHT} END"
        )
    first, second = _MODULI
    clauses = (
        f"{match} WITH id(n) AS node, b, r, {weight} AS w "
        f"WITH node, w, (node * {_PER_SOURCE} + id(b) * {_PER_TARGET} + {code} + {second}) % {first} AS x "
        f"WITH node, w, x * x % {first} AS y"
    )
    parameters = {**(source.parameters or {}), "_factors": source.type_weights, "_infinity": np.inf}
    return sums_on_server(connection, clauses, parameters, hash=f"sum(y * y % {second})", weighed="count(w)")


def _sums(rows: EdgeRows) -> pd.DataFrame:
    hashes = np.empty(len(rows.sources), np.int64)
    first, second = _MODULI
    for start, stop in spans(len(hashes), _ROWS_AT_ONCE):
        part = _where(rows, slice(start, stop))
        code = 0 if part.weights is None else _weight_codes(part.weights)
        sources, targets = part.sources.astype(np.int64), part.targets.astype(np.int64)
        x = (sources * _PER_SOURCE + targets * _PER_TARGET + code + second) % first
        y = x * x % first
        hashes[start:stop] = y * y % second
    return sums_here(rows.sources, hash=hashes)


def _weight_codes(weights: NDArray[np.float64]) -> NDArray[np.int64]:
    """The server's logarithm may round another way, about once in a million. That bucket is then always read."""
    sound = (weights > 0) & (weights < np.inf)
    codes = (np.log(np.where(sound, weights, 1)) * _STEPS_PER_LOG).astype(np.int64)
    return np.where(sound, codes, np.where(weights == 0, _ZERO_WEIGHT, _BAD_WEIGHT))


def _differing(one: pd.DataFrame, other: pd.DataFrame) -> "pd.Index[int]":
    buckets = one.index.union(other.index)
    one, other = (each[["hash"]].reindex(buckets, fill_value=0) for each in (one, other))
    return buckets[(one != other).any(axis=1)]


def _are_numbers(rows: EdgeRows) -> bool:
    return rows.weights is None or rows.weights.dtype != object


def _where(rows: EdgeRows, keep: NDArray[np.bool_] | slice) -> EdgeRows:
    weights = None if rows.weights is None else rows.weights[keep]
    return replace(rows, sources=rows.sources[keep], targets=rows.targets[keep], weights=weights)


def _warn_of_misses(held: EdgeRows, whole: EdgeRows, changed: "pd.Index[int]") -> None:
    def digests(rows: EdgeRows) -> pd.DataFrame:
        rows = _where(rows, ~in_buckets(rows.sources, changed))
        table = pd.DataFrame({"source": rows.sources, "target": rows.targets}, dtype=np.int64)
        table["weight"] = rows.weights
        return sums_here(rows.sources, hash=pd.util.hash_pandas_object(table, index=False).to_numpy() >> 32)

    if missed := len(_differing(digests(held), digests(whole))):
        warn(
            f"A full read found changes in {plural(missed, 'place')} that the checksums had missed, such as a "
            "weight's tenth digit. The scores now follow them."
        )
