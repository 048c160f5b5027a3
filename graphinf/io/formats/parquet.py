"""Parquet tables."""

from graphinf.io.edge_list import EdgeList
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import is_parquet
from graphinf.io.tables.edge_columns import edges_of


@FORMATS.register("parquet", recognises=is_parquet, binary=True)
def read(data: bytes, options: FileOptions) -> EdgeList:
    from graphinf.io.tables.parquet import grid_of

    return edges_of(grid_of(data), options)
