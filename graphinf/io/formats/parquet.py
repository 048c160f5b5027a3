"""Parquet tables, and Arrow's own files (also called Feather) and streams."""

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.file_format import FORMATS, TABLE_OPTIONS
from graphinf.io.options import FileOptions
from graphinf.io.raw.content import Content
from graphinf.io.tables.arrow import (
    check_rows_fit,
    is_parquet,
    is_typed_file,
    parquet_layout,
    read_typed_file,
    to_grid,
)
from graphinf.io.tables.edge_columns import likely_ends, read_edges


@FORMATS.register("parquet", recognises=is_typed_file, binary=True, in_batches=True, takes=TABLE_OPTIONS)
def read(content: Content, options: FileOptions) -> EdgeRows:
    if is_parquet(content.head):
        check_rows_fit(parquet_layout(content)[1])
    return read_edges(to_grid(read_typed_file(content), lambda names: likely_ends(names, options)), options)
