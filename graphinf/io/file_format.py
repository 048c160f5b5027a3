"""The formats of network files. A file's is told by its content first, and its name second."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath

from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.neo4j.assembling import PropertyFile
from graphinf.io.options import FileOptions
from graphinf.io.raw.archives import Content
from graphinf.io.raw.decoding import decode_text
from graphinf.io.raw.detection import is_json, refuse_other_formats
from graphinf.io.raw.limits import check_text_fits
from graphinf.runtime import InputError, Registry, option_name

_HEAD_BYTES = 1 << 16

RELATION_OPTIONS = frozenset(("types", "relation_column"))
TABLE_OPTIONS = RELATION_OPTIONS | {"two_mode", "list_separator", "drop_missing"}
PATTERN_OPTIONS = RELATION_OPTIONS | {"label", "key", "path", "type_weights"}


@dataclass(frozen=True)
class FileFormat:
    """One module of `formats/`. Text reaches `read` as UTF-8 with LF."""

    name: str
    read: Callable[[bytes, FileOptions], EdgeRows | PropertyFile]
    recognises: Callable[[bytes], object] | None
    """Whether a file that starts so is of this format. None if its start does not show."""
    suffix: str | None = None
    """A file of this name is of this format even if damaged. Many a .net or .mtx file is an edge list, though."""
    binary: bool = False
    takes: Collection[str] = ()
    """Which of the options that choose a part of a file it honours."""
    yields_to_columns: bool = False
    """Whether it is a plain table too, and is read as one if the user says how."""
    memory: Mapping[bytes, int] = field(default_factory=dict)
    """The least that reading takes, in bytes for each match of a pattern."""


FORMATS = Registry("file format", FileFormat, "graphinf.io.formats")


def read_content(content: Content, options: FileOptions) -> EdgeRows | PropertyFile:
    found, data = _identify(content, options)
    check_options(options, found.takes, f"a file in the {found.name} format")
    check_text_fits(data, found.memory)
    return found.read(data, options)


def check_options(options: FileOptions, takes: Collection[str], what: str) -> None:
    """No flag that would choose another graph is dropped in silence."""
    for name in sorted(TABLE_OPTIONS | PATTERN_OPTIONS | {"network"}):
        if getattr(options, name) and name not in takes:
            for_labels = " Only Neo4j's own files have labels." if name in ("label", "path") else ""
            shown = "relation" if name == "types" else name
            raise InputError(f"{option_name(shown)} does not apply to {what}.{for_labels}")


def _identify(content: Content, options: FileOptions) -> tuple[FileFormat, bytes]:
    asked = None if options.file_format is None else FORMATS[options.file_format]
    formats = list(FORMATS.entries.values())
    if found := _recognise(content.data, [each for each in formats if each.binary]):
        return found, content.data
    if asked and asked.binary:
        raise InputError(f"It is not in the {asked.name} format.")
    text = decode_text(content.data, options.encoding, verbatim=options.whole)
    if not text or text.isspace():
        raise InputError("It is empty.")
    if asked:
        # A list of lists in JSON may be either.
        in_json = asked.name in ("edgelist", "matrix") and is_json(text[:100])
        return FORMATS["json"] if in_json else asked, text
    formats = [
        each for each in formats if not (each.binary or (each.yields_to_columns and options.describes_table))
    ]
    if found := _recognise(text, formats):
        return found, text
    suffix = re.sub(r"\.(jsonl|ndjson|cyjs|jgf)", ".json", PurePath(content.name).suffix.lower())
    refuse_other_formats(text[:_HEAD_BYTES], suffix)
    return {each.suffix: each for each in formats}.get(suffix, FORMATS["edgelist"]), text


def _recognise(data: bytes, formats: list[FileFormat]) -> FileFormat | None:
    return next((each for each in formats if each.recognises and each.recognises(data[:_HEAD_BYTES])), None)
