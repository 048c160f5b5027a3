"""From bytes in any encoding, with any line ends, to UTF-8 with LF."""

import codecs
import re
import unicodedata

from graphinf.runtime import InputError, note, option, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BYTES_BEYOND_CHANCE = 3
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")


def decode_text(data: bytes, encoding: str | None = None, *, verbatim: bool = False) -> bytes:
    """With `verbatim`, accents and line ends stay as they are written, since they may be parts of values."""
    if encoding and _is_plainly_unicode(data, encoding):
        encoding = None
    encoding = encoding or marked_encoding(data)
    if encoding is not None:
        data = _recode(data, encoding)
    elif not data.isascii():
        data = _utf8_or_western(data)
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(
            f"Line {line:,} is not text. The file is damaged, of an unknown format, or needs {option('encoding')}."
        )
    if not verbatim:
        return normalize_utf8(data)
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    return data if b"\n" in data else data.replace(b"\r", b"\n")


def normalize_utf8(data: bytes) -> bytes:
    """Whole lines come out the same, whether they are given together or apart."""
    if not data.isascii():
        # Files joined end to end keep their marks.
        data = compose_accents(data.replace(codecs.BOM_UTF8, b"").decode()).encode()
    if b"\r" in data:
        # Python's csv module, used carelessly on Windows, ends lines with CR CR LF.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")


def compose_accents(text: str) -> str:
    """Join letters and their accents, which macOS stores apart."""
    return unicodedata.normalize("NFC", text)


def _is_plainly_unicode(data: bytes, named: str) -> bool:
    """One flag covers the edges and the nodes, of which only one may be in a code page."""
    if named.lower().startswith("utf"):
        return False
    try:
        extra_bytes = len(data) - len(data.decode())
    except UnicodeDecodeError:
        extra_bytes = 0
    if plainly := data.startswith(tuple(_MARKS)) or extra_bytes >= _BYTES_BEYOND_CHANCE:
        note(f"A file is plainly Unicode, so {option('encoding')} {named} was not applied to it.")
    return plainly


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(min(len(data), 2000) // 16, 8 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = _XML_DECLARATION.match(data)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Some are utf-8, utf-16 and cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line:,} is not valid {encoding}. Name the encoding with {option('encoding')}."
        ) from None


def _utf8_or_western(data: bytes) -> bytes:
    try:
        data.decode()
    except UnicodeDecodeError as error:
        start = error.start
    else:
        return data
    valid = data.decode(errors="ignore")
    # A code page makes a valid sequence only by chance, so more of them than of faults means damaged UTF-8.
    if len(valid.encode()) - len(valid) >= len(data) - len(valid.encode()):
        return _recode(data, "utf-8")
    text = _recode(data, "cp1252")
    word = re.split(rb"[\s,;\"]", data[max(start - 20, 0) : start])[-1]
    word += re.split(rb"[\s,;\"]", data[start : start + 20])[0]
    warn(
        f"The text is not UTF-8, so it was read as Windows-1252, which gives {word.decode('cp1252')!r}. "
        f"If that is wrong, name the code page with {option('encoding')}."
    )
    return text
