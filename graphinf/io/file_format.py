"""The formats of network files. A file's is told by its content first, and its name second."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from graphinf.graph.capacity import check_capacity
from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.neo4j.assembling import PropertyFile
from graphinf.io.options import FileOptions
from graphinf.io.raw.content import HEAD_BYTES, Content
from graphinf.io.raw.decoding import decode_text
from graphinf.io.raw.detection import is_json, refuse_other_formats
from graphinf.io.raw.limits import check_text_fits
from graphinf.io.raw.text import IrregularTextError, Text
from graphinf.runtime import InputError, Registry, option_name

RELATION_OPTIONS = frozenset(("types", "relation_column"))
TABLE_OPTIONS = RELATION_OPTIONS | {"two_mode", "list_separator", "drop_missing"}
PATTERN_OPTIONS = RELATION_OPTIONS | {"label", "key", "path", "type_weights"}


@dataclass(frozen=True)
class FileFormat:
    """One module of `formats/`. Text reaches `read` as UTF-8 with LF."""

    name: str
    read: Callable[[Any, FileOptions], EdgeRows | PropertyFile]
    recognises: Callable[[bytes], object] | None
    """Whether a file that starts so is of this format. None if its start does not show."""
    suffix: str | None = None
    """A file of this name is of this format even if damaged. Many a .net or .mtx file is an edge list, though."""
    binary: bool = False
    in_batches: bool = False
    """Whether `read` takes a `Text`, or if binary a `Content`, in place of the bytes."""
    takes: Collection[str] = ()
    """Which of the options that choose a part of a file it honours."""
    yields_to_columns: bool = False
    """Whether it is a plain table too, and is read as one if the user says how."""
    memory: Mapping[bytes, int] = field(default_factory=dict)
    """The least that reading takes, in bytes for each match of a pattern."""


FORMATS = Registry("file format", FileFormat, "graphinf.io.formats")


def read_content(content: Content, options: FileOptions) -> EdgeRows | PropertyFile:
    if found := _binary_format(content, options):
        return _read(found, content if found.in_batches else content.whole(), options)
    if options.encoding is None and not options.whole:
        with suppress(IrregularTextError):
            streamed = Text.streamed(content)
            if (found := _text_format(content.name, streamed.head, options)).in_batches:
                _check_lines_fit(content.estimate_lines())
                return _read(found, streamed, options)
    text = decode_text(content.whole(), options.encoding, verbatim=options.whole)
    if not (found := _text_format(content.name, text, options)).in_batches:
        return _read(found, text, options)
    _check_lines_fit(text.count(b"\n"))
    return _read(found, Text.of_bytes(text), options)


def _read(found: FileFormat, data: bytes | Text | Content, options: FileOptions) -> EdgeRows | PropertyFile:
    check_options(options, found.takes, f"a file in the {found.name} format")
    if isinstance(data, bytes):
        check_text_fits(data, found.memory)
    return found.read(data, options)


def _check_lines_fit(lines: float) -> None:
    check_capacity(int(lines), 0, weighted=False, subject=f"Its roughly {float(f'{lines:.2g}'):,.0f} lines")


def check_options(options: FileOptions, takes: Collection[str], what: str) -> None:
    """No flag that would choose another graph is dropped in silence."""
    for name in sorted(TABLE_OPTIONS | PATTERN_OPTIONS | {"network"}):
        drops_untimed = name == "drop_missing" and options.edge_time is not None
        if getattr(options, name) and name not in takes and not drops_untimed:
            for_labels = " Only Neo4j's own files have labels." if name in ("label", "path") else ""
            shown = "relation" if name == "types" else name
            raise InputError(f"{option_name(shown)} does not apply to {what}.{for_labels}")


def _binary_format(content: Content, options: FileOptions) -> FileFormat | None:
    asked = None if options.file_format is None else FORMATS[options.file_format]
    found = _recognise(content.head, [each for each in FORMATS.entries.values() if each.binary])
    if asked and asked.binary and not found:
        raise InputError(f"It is not in the {asked.name} format.")
    return found


def _text_format(name: str, head: bytes, options: FileOptions) -> FileFormat:
    if not head or head.isspace():
        raise InputError("It is empty.")
    if options.file_format is not None:
        asked = FORMATS[options.file_format]
        # A list of lists in JSON may be either.
        return FORMATS["json"] if asked.name in ("edgelist", "matrix") and is_json(head[:100]) else asked
    formats = [
        each
        for each in FORMATS.entries.values()
        if not (each.binary or (each.yields_to_columns and options.describes_table))
    ]
    if found := _recognise(head, formats):
        return found
    suffix = re.sub(r"\.(jsonl|ndjson|cyjs|jgf)", ".json", PurePath(name).suffix.lower())
    refuse_other_formats(head[:HEAD_BYTES], suffix)
    return {each.suffix: each for each in formats}.get(suffix, FORMATS["edgelist"])


def _recognise(data: bytes, formats: list[FileFormat]) -> FileFormat | None:
    return next((each for each in formats if each.recognises and each.recognises(data[:HEAD_BYTES])), None)
