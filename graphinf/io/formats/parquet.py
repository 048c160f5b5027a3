"""Parquet tables, and Arrow's own files (also called Feather) and streams."""

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.file_format import FORMATS, TABLE_OPTIONS
from graphinf.io.options import FileOptions
from graphinf.io.tables.arrow import is_typed_file, read_typed_file, to_grid
from graphinf.io.tables.edge_columns import read_edges


@FORMATS.register("parquet", recognises=is_typed_file, binary=True, takes=TABLE_OPTIONS)
def read(data: bytes, options: FileOptions) -> EdgeRows:
    return read_edges(to_grid(read_typed_file(data), lists=True), options)
