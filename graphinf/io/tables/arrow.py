"""Tables whose columns have types: Parquet and Arrow files, and the tables of Arrow, Polars and the like."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from graphinf.io.raw.limits import check_expansion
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


def read_typed_file(data: bytes) -> Any:
    """Return a Parquet or Arrow file as an Arrow table."""
    import pyarrow.parquet as pq

    with _damage_reported("The Parquet file" if is_parquet(data) else "The Arrow file"):
        if data.startswith(_ARROW_FILE):
            table = pa.ipc.open_file(pa.BufferReader(data)).read_all()
        elif data.startswith(_ARROW_STREAM):
            stream = pa.BufferReader(data)
            table = pa.ipc.open_stream(stream).read_all()
            if stream.tell() < len(data):
                raise InputError("More follows the end of its Arrow stream. Write the table as one stream.")
            if not data.endswith(_END_OF_STREAM):
                warn("The Arrow stream lacks its closing mark. Is it cut short?")
        else:
            file = pq.ParquetFile(pa.BufferReader(data))
            groups = [file.metadata.row_group(each) for each in range(file.metadata.num_row_groups)]
            # Runs of one value take no room in the file, but do in memory.
            sizes = (
                max(each.total_byte_size, _BYTES_PER_CELL * each.num_rows * each.num_columns)
                for each in groups
            )
            check_expansion(sum(sizes), len(data))
            # A long text may be stored once for many rows. Left so, it can be measured before it is spelt out.
            chunks = [group.column(at) for group in groups[:1] for at in range(group.num_columns)]
            shared = [
                each.path_in_schema
                for each in chunks
                if each.physical_type == "BYTE_ARRAY"
                and each.total_uncompressed_size < _BYTES_PER_CELL * each.num_values
            ]
            table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=shared).read()
        table.validate(full=True)
        return table


def to_grid(given: Any, *, lists: bool = False) -> Grid:
    """Nested columns are left out; with `lists`, those of plain values stay, since they may list nodes."""
    with _damage_reported("The table"):
        table = pa.table(given)
        names = ["" if name.startswith("__index_level_") else name.strip() for name in table.column_names]
        kept = {
            at: _simplify_type(column) for at, column in enumerate(table.columns) if _is_plain(column, lists)
        }
    nested = [name for at, name in enumerate(names) if at not in kept]
    listed = ", ".join(map(repr, nested))
    if not kept:
        raise InputError(
            f"It has no columns of plain values{f', only the nested {listed}' if nested else ''}."
        )
    grid = Grid(
        list(kept.values()), [names[at] for at in kept], lambda row: f"Row {row + 1:,}", nested=nested
    )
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
