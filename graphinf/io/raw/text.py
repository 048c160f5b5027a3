"""A text as UTF-8 with LF, in blocks of whole lines, so that a table need never be held whole."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice

from graphinf.io.raw import content
from graphinf.io.raw.content import HEAD_BYTES, Content, join_chunks
from graphinf.io.raw.decoding import marked_encoding, normalize_utf8
from graphinf.io.raw.limits import LINE_BYTES

PREAMBLE = re.compile(rb"(?:[ \t]*+(?:[#%][^\n]*+)?\n)*+")

_MOST_LINES_GIVEN_BACK = 1000


class IrregularTextError(Exception):
    """What was met can only be understood from the whole file, which must be read again whole."""


class Text:
    def __init__(self, read: Callable[[], Iterator[bytes]], held: bytes | None = None) -> None:
        self._read = read
        self.held = held
        """All of it, if it is in memory."""

    @classmethod
    def of_bytes(cls, text: bytes) -> "Text":
        """Take text that has been decoded."""
        size = content.CHUNK_BYTES
        return cls(lambda: _in_lines(text[at : at + size] for at in range(0, len(text), size)), text)

    @classmethod
    def streamed(cls, source: Content) -> "Text":
        """This, or any later reading, raises `IrregularTextError` unless the file is plain UTF-8."""
        if marked_encoding(source.head) not in (None, "utf-8"):
            raise IrregularTextError
        return cls(lambda: map(_decoded, _in_lines(_without_long_lines(source.chunks()))))

    @cached_property
    def _first_blocks(self) -> list[bytes]:
        first = []
        beyond_preamble = 0
        for block in self._read():
            first.append(block)
            preamble = None if beyond_preamble else PREAMBLE.match(block)
            beyond_preamble += len(block) - (preamble.end() if preamble else 0)
            if beyond_preamble >= HEAD_BYTES:
                break
        return first

    @property
    def head(self) -> bytes:
        """The comments at the top, and a good many lines after them."""
        return b"".join(self._first_blocks)

    def blocks(self) -> Iterator[bytes]:
        yield from self._first_blocks
        yield from islice(self._read(), len(self._first_blocks), None)

    def whole(self) -> bytes:
        return join_chunks(self.blocks()) if self.held is None else self.held


def _without_long_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    open_line, most = 0, LINE_BYTES.value
    for chunk in chunks:
        start = -open_line
        while len(chunk) - start > most:
            if (end := chunk.rfind(b"\n", max(start, 0), start + most + 1)) < 0:
                raise IrregularTextError
            start = end + 1
        open_line = len(chunk) - (chunk.rfind(b"\n") + 1 or -open_line)
        yield chunk


def _in_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        rest += chunk
        if cut := _last_row_end(rest):
            block, rest = rest[:cut], rest[cut:]
            yield block
    if rest:
        yield rest


def _last_row_end(text: bytes) -> int:
    """Return the end of the last line; or of an earlier one, if that one ends inside quotes."""
    last = cut = text.rfind(b"\n") + 1
    quotes = text.count(b'"', 0, cut) if b'"' in text else 0
    for _ in range(_MOST_LINES_GIVEN_BACK):
        if quotes % 2 == 0:
            return cut or last
        earlier = text.rfind(b"\n", 0, text.rfind(b'"', 0, cut)) + 1
        quotes -= text.count(b'"', earlier, cut)
        cut = earlier
    return last


def _decoded(block: bytes) -> bytes:
    # Whether a backslash escapes a quote is told from all the quotes. One byte is found much faster than two.
    if b"\0" in block or (b"\\" in block and b'\\"' in block):
        raise IrregularTextError
    try:
        return normalize_utf8(block)
    except UnicodeDecodeError:
        raise IrregularTextError from None
