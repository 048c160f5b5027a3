"""One table in several files, as Spark and Dask write it."""

import re
from collections.abc import Callable, Iterator
from urllib.parse import unquote

import pyarrow as pa

from graphinf.graph.table_types import ArrowTable
from graphinf.io.options import PathOrFile
from graphinf.io.raw.archives import Files, open_files, prefix_errors
from graphinf.io.raw.content import Content, Joined
from graphinf.io.raw.decoding import decode_text, marked_encoding
from graphinf.io.tables.arrow import (
    check_rows_fit,
    is_parquet,
    is_typed_file,
    parquet_layout,
    read_typed_file,
    table_batches,
    to_grid,
)
from graphinf.io.tables.cells import Column
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, plural

_TEXT_PART = re.compile(r"(^|/)part-(\w-)?\d[^/]*$")
_FIRST_LINE = re.compile(rb"[^\r\n]*(\r*\n|\r)?")


def open_table(origin: "PathOrFile | ArrowTable | Files", encoding: str | None) -> Grid | bytes:
    """Return a table whose columns have types, or else the bytes of one that is yet to be parsed."""
    if isinstance(origin, ArrowTable):
        return to_grid(table_batches(origin))
    found = join_parts(origin if isinstance(origin, Files) else open_files(origin), encoding)
    if isinstance(found, Grid):
        return found
    return to_grid(read_typed_file(found)) if is_typed_file(found.head) else found.whole()


def join_parts(
    files: Files, encoding: str | None, likely_ends: Callable[[list[str]], set[int]] | None = None
) -> Grid | Content:
    """Return the table that the files are parts of, or else the one file that is meant."""
    if not files.names or (files.kind != "folder" and len(files.likeliest) == 1):
        return files.only()
    if all(is_parquet(files.head(name)) for name in files.names):
        schema, rows = _joint_layout(files)
        if likely_ends is not None:
            check_rows_fit(rows)
        grid = to_grid(_parquet_batches(files, schema), likely_ends)
        grid.remarks.append(f"from {plural(len(files.names), 'Parquet file')}")
        return grid
    if all(_TEXT_PART.search(name) and "=" not in name for name in files.names):
        return _join_text(files, encoding)
    return files.only()


def _join_text(files: Files, encoding: str | None) -> Content:
    parts = [
        Content.of_bytes(part.name, decode_text(part.whole(), encoding))
        if encoding or marked_encoding(part.head)
        else part
        for part in map(files.content, files.names)
        if part.head
    ]
    found = _FIRST_LINE.match(parts[0].head) if parts else None
    header = found[0] if found else b""
    line = header.rstrip(b"\r\n")
    repeated = re.search(rb"[A-Za-z]", header) and all(
        part.head.startswith(header) or part.head == line for part in parts
    )
    return Joined(files.names[0], parts, len(header) if repeated else 0)


def _partition(name: str) -> dict[str, str]:
    """A folder called year=2024 holds the rows that have that value."""
    pairs = re.findall(r"([^/=]+)=([^/]*)/", name)
    return {key: "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value) for key, value in pairs}


def _joint_layout(files: Files) -> tuple[pa.Schema, int]:
    schemas: list[pa.Schema] = []
    total = 0
    for name in files.names:
        with prefix_errors(name):
            schema, rows = parquet_layout(files.content(name))
        for key in _partition(name):
            schema = schema if key in schema.names else schema.append(pa.field(key, pa.string()))
        if schemas and set(schema.names) != set(schemas[0].names):
            raise InputError(
                f"{files.names[0]!r} and {name!r} have different columns, so they are not one table. Name one."
            )
        schemas.append(pa.schema([(field.name, _value_type(field.type)) for field in schema]))
        total += rows
    try:
        return pa.unify_schemas(schemas, promote_options="permissive"), total
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError) as error:
        raise InputError(f"The types of its files' columns differ ({str(error)[:120]}).") from None


def _value_type(kind: pa.DataType) -> pa.DataType:
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def _parquet_batches(files: Files, schema: pa.Schema) -> Iterator[pa.Table]:
    for name in files.names:
        with prefix_errors(name):
            for batch in read_typed_file(files.content(name)):
                columns = {key: pa.repeat(value, len(batch)) for key, value in _partition(name).items()}
                columns |= dict(zip(batch.column_names, batch.columns, strict=True))
                yield pa.table({field.name: _as_type(columns[field.name], field) for field in schema})


def _as_type(column: Column, field: pa.Field) -> Column:
    try:
        return column if _value_type(column.type) == field.type else column.cast(field.type)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        raise InputError(
            f"Its column {field.name!r} does not fit the other files' ({str(error)[:120]})."
        ) from None
