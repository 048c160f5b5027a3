"""Parquet tables."""

import pyarrow as pa

from graphinf.io.edge_list import EdgeList
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.archives import check_expansion
from graphinf.io.tables.cells import Column, is_text
from graphinf.io.tables.edge_columns import read_edges
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError

_BYTES_PER_CELL = 4


def is_parquet(data: bytes) -> bool:
    return data.startswith((b"PAR1\x15", b"PAR1\x19"))


@FORMATS.register("parquet", recognises=is_parquet, binary=True)
def read(data: bytes, options: FileOptions) -> EdgeList:
    return read_edges(read_parquet(data), options)


def read_parquet(data: bytes) -> Grid:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        groups = [file.metadata.row_group(each) for each in range(file.metadata.num_row_groups)]
        # Runs of one value take no room in the file, but do in memory.
        sizes = (
            max(each.total_byte_size, _BYTES_PER_CELL * each.num_rows * each.num_columns) for each in groups
        )
        check_expansion(sum(sizes), len(data))
        table = file.read()
        table.validate(full=True)
        names = [name.strip() for name in table.column_names]
        kept = [at for at, field in enumerate(table.schema) if not pa.types.is_nested(field.type)]
        columns = [_simplify_type(table.column(at)) for at in kept]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"The Parquet file is damaged or cut short ({str(error)[:120]!r}).") from None
    if not columns:
        raise InputError("It has no columns of plain values.")
    names = ["" if names[at].startswith("__index_level_") else names[at] for at in kept]
    return Grid(columns, names, lambda row: f"Row {row + 1:,}")


def _simplify_type(column: Column) -> Column:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_string_view(column.type) or pa.types.is_null(column.type):
        column = column.cast(pa.large_string())
    if pa.types.is_binary(column.type) or isinstance(column.type, pa.BaseExtensionType):
        column = pa.chunked_array([[_as_text(value) for value in column.to_pylist()]], pa.string())
    return column.fill_null("") if is_text(column) else column


def _as_text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return "" if value is None else str(value)
