"""The formats of network files. A file's is told by its content first, and its name second."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath

from graphinf.io.edge_list import EdgeList
from graphinf.io.options import FileOptions
from graphinf.io.raw.archives import Content
from graphinf.io.raw.decoding import decode_text
from graphinf.io.raw.detection import refuse_other_formats
from graphinf.runtime import InputError, Registry

_HEAD_BYTES = 1 << 16


@dataclass(frozen=True)
class FileFormat:
    """One module of `formats/`. Text reaches `read` as UTF-8 with LF."""

    name: str
    read: Callable[[bytes, FileOptions], EdgeList]
    recognises: Callable[[bytes], object] | None
    """Whether a file that starts so is of this format. None if its start does not show."""
    suffix: str | None = None
    """A file of this name is of this format even if damaged. Many a .net or .mtx file is an edge list, though."""
    binary: bool = False


FORMATS = Registry("file format", FileFormat, "graphinf.io.formats")


def read_edge_list(content: Content, options: FileOptions) -> EdgeList:
    asked = None if options.file_format is None else FORMATS[options.file_format]
    if found := _recognise(content.data, binary=True):
        return found.read(content.data, options)
    if asked and asked.binary:
        raise InputError(f"It is not in the {asked.name} format.")
    text = decode_text(content.data, options.encoding)
    if not text or text.isspace():
        raise InputError("It is empty.")
    if found := asked or _recognise(text, binary=False):
        return found.read(text, options)
    suffix = PurePath(content.name).suffix.lower()
    refuse_other_formats(text[:_HEAD_BYTES], suffix)
    by_suffix = {each.suffix: each for each in FORMATS.entries.values()}
    return by_suffix.get(suffix, FORMATS["edgelist"]).read(text, options)


def _recognise(data: bytes, binary: bool) -> FileFormat | None:
    possible = (each for each in FORMATS.entries.values() if each.binary == binary)
    return next((each for each in possible if each.recognises and each.recognises(data[:_HEAD_BYTES])), None)
