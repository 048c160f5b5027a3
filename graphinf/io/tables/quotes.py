"""How a text table writes a quote inside a cell: doubled, or after a backslash."""

import re

import numpy as np

_SEPARATORS = ",;|\t "
_CELL = rb'(?<![^%(edge)s])"(?:%(inside)s)*+"(?![^%(edge)s])'
_ESCAPE = re.compile(rb'\\(["\\])')


def quotes_are_regular(text: bytes, separators: str) -> bool:
    """Whether each quote opens a cell, closes one, or is doubled inside one."""
    codes = np.frombuffer(text, np.uint8)
    quotes = np.flatnonzero(codes == ord('"'))
    before, after = quotes[0::2] - 1, quotes[1::2] + 1
    beside = codes[np.r_[before[before >= 0], after[after < len(codes)]]]
    return len(quotes) % 2 == 0 and bool(np.isin(beside, list(f'"\n{separators}'.encode())).all())


def double_escaped_quotes(text: bytes, separator: str | None) -> bytes | None:
    r"""Rewrite Spark's and R's `\"` as `""`. Return None unless that leaves fewer quotes astray."""
    separators = _SEPARATORS if separator is None else f"{separator} \t"
    # One byte is found much faster than two.
    if b"\\" not in text or b'\\"' not in text or quotes_are_regular(text, separators):
        return None
    edge = re.escape(f"{separators}\n".encode())
    doubled, escaped = (
        re.compile(_CELL % {b"edge": edge, b"inside": inside}, re.S)
        for inside in (rb'[^"]++|""', rb'[^"\\]++|\\.')
    )
    if escaped.sub(b"", text).count(b'"') >= doubled.sub(b"", text).count(b'"'):
        return None
    return escaped.sub(lambda cell: _ESCAPE.sub(_unescape, cell[0]) if b"\\" in cell[0] else cell[0], text)


def _unescape(found: re.Match[bytes]) -> bytes:
    return b'""' if found[1] == b'"' else found[1]
