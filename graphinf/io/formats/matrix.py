"""An adjacency matrix in text. The reader of edge lists tells one by its shape, and takes this name as a hint."""

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.file_format import FORMATS, TABLE_OPTIONS
from graphinf.io.formats import edgelist
from graphinf.io.options import FileOptions
from graphinf.io.raw.text import Text


@FORMATS.register("matrix", recognises=None, takes=TABLE_OPTIONS, in_batches=True)
def read(text: Text, options: FileOptions) -> EdgeRows:
    return edgelist.read(text, options)
