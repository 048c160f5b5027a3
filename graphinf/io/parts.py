"""One table in several files, as Spark and Dask write it."""

import re
from urllib.parse import unquote

import pyarrow as pa

from graphinf.io.options import ArrowTable, PathOrFile
from graphinf.io.raw.archives import Content, Files, open_files, prefix_errors
from graphinf.io.raw.decoding import decode_text
from graphinf.io.tables.arrow import is_parquet, is_typed_file, read_typed_file, to_grid
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, plural

_TEXT_PART = re.compile(r"(^|/)part-(\w-)?\d[^/]*$")


def open_table(origin: "PathOrFile | ArrowTable | Files", encoding: str | None) -> Grid | bytes:
    """Return a table whose columns have types, or else the bytes of one that is yet to be parsed."""
    if isinstance(origin, ArrowTable):
        return to_grid(origin)
    found = join_parts(origin if isinstance(origin, Files) else open_files(origin), encoding)
    if isinstance(found, Grid):
        return found
    return to_grid(read_typed_file(found.data)) if is_typed_file(found.data) else found.data


def join_parts(files: Files, encoding: str | None, *, lists: bool = False) -> Grid | Content:
    """Return the table that the files are parts of, or else the one file that is meant."""
    if not files.names or (files.kind != "folder" and len(files.likeliest) == 1):
        return files.only()
    if all(is_parquet(files.head(name)) for name in files.names):
        grid = to_grid(_join_parquet(files), lists=lists)
        grid.remarks.append(f"from {plural(len(files.names), 'Parquet file')}")
        return grid
    if all(_TEXT_PART.search(name) and "=" not in name for name in files.names):
        decoded = (decode_text(files.content(name).data, encoding) for name in files.names)
        first, *others = [text.removesuffix(b"\n") + b"\n" for text in decoded if text] or [b""]
        header = first[: first.find(b"\n") + 1]
        if re.search(rb"[A-Za-z]", header) and all(text.startswith(header) for text in others):
            others = [text.removeprefix(header) for text in others]
        return Content(files.names[0], b"".join([first, *others]))
    return files.only()


def _join_parquet(files: Files) -> pa.Table:
    tables: list[pa.Table] = []
    for name in files.names:
        with prefix_errors(name):
            table = read_typed_file(files.content(name).data)
        # A folder called year=2024 holds the rows that have that value.
        for key, value in re.findall(r"([^/=]+)=([^/]*)/", name):
            if key not in table.column_names:
                text = "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
                table = table.append_column(key, pa.repeat(text, len(table)))
        if tables and set(table.column_names) != set(tables[0].column_names):
            raise InputError(
                f"{files.names[0]!r} and {name!r} have different columns, so they are not one table. Name one."
            )
        tables.append(table)
    try:
        return pa.concat_tables(tables, promote_options="permissive")
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError) as error:
        raise InputError(f"The types of its files' columns differ ({str(error)[:120]}).") from None
