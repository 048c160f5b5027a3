"""Which format a file is in, told by its content first and its name second."""

import importlib
import re
from pathlib import PurePath

from graphinf.io.edge_list import EdgeList
from graphinf.io.options import FileOptions
from graphinf.io.raw.archives import Content
from graphinf.io.raw.decoding import decode_text
from graphinf.runtime.errors import InputError

_COMMENTS = rb"(?:\s*+[#%][^\n]*+)*+\s*+"
_GML_PAIRS = rb'(?:[A-Za-z]\w*+\s++(?:"[^"]*+"|[-+.\w]++)' + _COMMENTS + rb"){0,20}?"
_TEXT_SIGNS = {
    "mtx": rb"\s*%%?MatrixMarket",
    "pajek": _COMMENTS + rb"\*\s*(vertices|network)\b",
    "gml": _COMMENTS + _GML_PAIRS + rb"graph\s*\[",
    "json": rb'\s*(\{\s*["}]|\[\s*[\[{\]])',
}
_XML = re.compile(rb"\s*<(\?xml|!|(\w+:)?(graphml|gexf|html)\b)", re.I)
_XML_ROOT = re.compile(rb"<(?:\w+:)?(graphml|gexf)[\s>]")
_DOT = re.compile(rb"\s*(strict\s+)?(di)?graph\b[^\n{]*\s*\{", re.I)
_DL_GDF_OR_TGF = re.compile(rb"\s*(dl[\s,]+n\w*\s*=|nodedef>|(\d+ [^\d\n].*\n)++#\n\d+ \d+\s)", re.I)
_MODULES = {"matrix": "edgelist", "mtx": "matrix_market", "json": "node_link"}
_HEAD_BYTES = 1 << 16


def listed(content: Content, options: FileOptions) -> EdgeList:
    """Read the file with the reader of its format."""
    data, kind = content.data, binary_format(content.data)
    if kind is None:
        if options.file_format in ("excel", "parquet"):
            raise InputError(f"It is not in the {options.file_format} format.")
        data = decode_text(data, options.encoding)
        if not data or data.isspace():
            raise InputError("It is empty.")
        kind = options.file_format or _text_format(data[:_HEAD_BYTES], content.name)
    module = importlib.import_module(f"graphinf.io.formats.{_MODULES.get(kind, kind)}")
    edges: EdgeList = module.read(data, options)
    return edges


def binary_format(data: bytes) -> str | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        return "excel"
    return "parquet" if data.startswith((b"PAR1\x15", b"PAR1\x19")) else None


def _text_format(head: bytes, name: str) -> str:
    for kind, sign in _TEXT_SIGNS.items():
        if re.match(sign, head, re.I):
            return kind
    suffix = PurePath(name).suffix.lower()
    if _XML.match(head):
        if root := _XML_ROOT.search(head):
            return root[1].decode()
        if suffix not in (".graphml", ".gexf"):
            raise InputError(
                "It is a web page or XML, but neither GraphML nor GEXF. Did a download go wrong?"
            )
    if _DOT.match(head) or _DL_GDF_OR_TGF.match(head):
        raise InputError(
            "DOT, DL, GDF and TGF files are not read. Export the network as GraphML, GEXF or CSV."
        )
    # A damaged file of these kinds must not pass for an edge list. Many a .net or .mtx file is one.
    return suffix[1:] if suffix in (".gml", ".graphml", ".gexf", ".json") else "edgelist"
