"""Excel workbooks."""

from graphinf.io.edge_list import EdgeList
from graphinf.io.file_format import FORMATS
from graphinf.io.options import FileOptions
from graphinf.io.raw.detection import is_workbook
from graphinf.io.tables.edge_rows import read_sheet


@FORMATS.register("excel", recognises=is_workbook, binary=True)
def read(data: bytes, options: FileOptions) -> EdgeList:
    from graphinf.io.tables.workbook import choose_sheet

    return read_sheet(choose_sheet(data, options.sheet, "edges"), options)
