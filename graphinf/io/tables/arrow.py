"""Tables whose columns have types: Parquet and Arrow files, and the tables of Arrow, Polars and the like."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph import blockwise
from graphinf.graph.blockwise import blocks
from graphinf.graph.capacity import check_capacity
from graphinf.io.raw.content import CHUNK_BYTES, Content
from graphinf.io.raw.limits import check_expansion
from graphinf.io.tables.batches import join_batches
from graphinf.io.tables.cells import Column, is_list, is_text, text_column
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, warn
from graphinf.runtime.limits import check_memory

_BYTES_PER_CELL = 4
_COPIES = 2
_ARROW_FILE = b"ARROW1\0\0"
_ARROW_STREAM = b"\xff\xff\xff\xff"
_END_OF_STREAM = _ARROW_STREAM + bytes(4)


def is_parquet(data: bytes) -> bool:
    return data.startswith((b"PAR1\x15", b"PAR1\x19"))


def is_typed_file(data: bytes) -> bool:
    return is_parquet(data) or data.startswith((_ARROW_FILE, _ARROW_STREAM))


def read_typed_file(content: Content) -> Iterator[pa.Table]:
    """Yield a Parquet or Arrow file in batches: at least one, which may be empty."""
    what = "The Parquet file" if is_parquet(content.head) else "The Arrow file"
    with _damage_reported(what), content.open() as file:
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        if content.head.startswith(_ARROW_FILE):
            reader = pa.ipc.open_file(file)
            batches = _in_tables(reader.schema, map(reader.get_batch, range(reader.num_record_batches)))
        elif content.head.startswith(_ARROW_STREAM):
            batches = _stream_batches(file, size)
        else:
            batches = _parquet_batches(file, size)
        for batch in batches:
            batch.validate(full=True)
            yield batch


def parquet_layout(content: Content) -> tuple[pa.Schema, int]:
    """Return the columns, and the number of rows."""
    import pyarrow.parquet as pq

    with _damage_reported("The Parquet file"), content.open() as file:
        parquet = pq.ParquetFile(file)
        return parquet.schema_arrow, parquet.metadata.num_rows


def check_rows_fit(rows: int) -> None:
    check_capacity(rows, 0, weighted=False, subject=f"Its {rows:,} rows")


def _in_tables(schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.Table]:
    is_empty = True
    for batch in batches:
        for block in blocks(len(batch)):
            is_empty = False
            yield pa.Table.from_batches([batch[block]])
    if is_empty:
        yield schema.empty_table()


def _stream_batches(file: IO[bytes], size: int) -> Iterator[pa.Table]:
    reader = pa.ipc.open_stream(file)
    yield from _in_tables(reader.schema, reader)
    if file.tell() < size:
        raise InputError("More follows the end of its Arrow stream. Write the table as one stream.")
    file.seek(size - len(_END_OF_STREAM))
    if file.read() != _END_OF_STREAM:
        warn("The Arrow stream lacks its closing mark. Is it cut short?")


def _parquet_batches(file: IO[bytes], size: int) -> Iterator[pa.Table]:
    import pyarrow.parquet as pq

    metadata = pq.read_metadata(file)
    groups = [metadata.row_group(each) for each in range(metadata.num_row_groups)]
    # Runs of one value take no room in the file, but do in memory.
    sizes = (max(each.total_byte_size, _BYTES_PER_CELL * each.num_rows * each.num_columns) for each in groups)
    check_expansion(sum(sizes), size)
    # A long text may be stored once for many rows. Left so, it can be measured before it is spelt out.
    chunks = [group.column(at) for group in groups[:1] for at in range(group.num_columns)]
    shared = [
        each.path_in_schema
        for each in chunks
        if each.physical_type == "BYTE_ARRAY"
        and each.total_uncompressed_size < _BYTES_PER_CELL * each.num_values
    ]
    parquet = pq.ParquetFile(file, read_dictionary=shared, buffer_size=CHUNK_BYTES, pre_buffer=False)
    # Arrow cannot put a nested column's dictionaries from two groups in one batch.
    batches = (
        batch
        for group in range(len(groups))
        for batch in parquet.iter_batches(blockwise.BLOCK_ROWS, [group], use_threads=False)
    )
    return _in_tables(parquet.schema_arrow, batches)


def table_batches(given: Any) -> Iterator[pa.Table]:
    """Yield a table of Arrow, Polars, DuckDB or pandas in batches, as it comes."""
    if isinstance(given, pd.DataFrame):
        # Arrow would give a period's number.
        periods = [name for name, kind in given.dtypes.items() if isinstance(kind, pd.PeriodDtype)]
        given = given.assign(**{str(name): given[name].dt.start_time for name in periods})
    with _damage_reported("The table"):
        reader = pa.RecordBatchReader.from_stream(
            pa.table(given) if isinstance(given, pd.DataFrame) else given
        )
        yield from _in_tables(reader.schema, reader)


def to_grid(batches: Iterable[pa.Table], likely_ends: Callable[[list[str]], set[int]] | None = None) -> Grid:
    """Nested columns are left out. A table with `likely_ends` is one of edges, and its lists may list nodes."""
    batches = iter(batches)
    first = next(batches)
    names = ["" if name.startswith("__index_level_") else name.strip() for name in first.column_names]
    kept = [at for at, column in enumerate(first.columns) if _is_plain(column, likely_ends is not None)]
    nested = [name for at, name in enumerate(names) if at not in kept]
    listed = ", ".join(map(repr, nested))
    if not kept:
        raise InputError(
            f"It has no columns of plain values{f', only the nested {listed}' if nested else ''}."
        )
    names = [names[at] for at in kept]
    simple = ([_simplify_type(batch[at]) for at in kept] for batch in chain([first], batches))
    with _damage_reported("The table"):
        columns = join_batches(simple, len(kept), None if likely_ends is None else likely_ends(names))
    grid = Grid(columns, names, lambda row: f"Row {row + 1:,}", nested=nested)
    if nested:
        grid.remarks.append(f"left out the nested {listed}")
    return grid


def _is_plain(column: Column, lists: bool) -> bool:
    return not pa.types.is_nested(column.type.value_type if lists and is_list(column) else column.type)


@contextmanager
def _damage_reported(what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{what} is damaged or cut short ({str(error)[:120]!r}).") from None


def _simplify_type(column: Column) -> Column:
    if is_list(column):
        views = pa.types.is_string_view(column.type.value_type) or pa.types.is_null(column.type.value_type)
        return column.cast(pa.large_list(pa.large_string())) if views else column
    if pa.types.is_dictionary(column.type):
        parts = [(_simplify_type(chunk.dictionary), chunk.indices) for chunk in column.chunks]
        parts = [
            (values.cast(pa.large_string()) if is_text(values) else values, rows) for values, rows in parts
        ]
        sizes = (
            pc.sum(pc.binary_length(values).take(rows)).as_py() or 0
            for values, rows in parts
            if is_text(values)
        )
        check_memory(_COPIES * sum(sizes), "Its text needs")
        chunks = [values.take(rows) for values, rows in parts]
        column = pa.chunked_array(
            [c for each in chunks for c in pa.chunked_array(each).chunks] or [text_column([])]
        )
    if pa.types.is_string_view(column.type) or pa.types.is_null(column.type):
        column = column.cast(pa.large_string())
    binary = (
        pa.types.is_binary,
        pa.types.is_large_binary,
        pa.types.is_binary_view,
        pa.types.is_fixed_size_binary,
    )
    if any(is_kind(column.type) for is_kind in binary) or isinstance(column.type, pa.BaseExtensionType):
        column = pa.chunked_array([[_as_text(value) for value in column.to_pylist()]], pa.string())
    return column.fill_null("") if is_text(column) else column


def _as_text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return "" if value is None else str(value)
