"""From a path or a stream to the bytes of one file. Compression and archives are undone in memory."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from graphinf.io.options import PathOrFile
from graphinf.io.raw.limits import EXPANSION
from graphinf.runtime import InputError, option, suggest

_CHUNK = 1 << 20
_MOST_LAYERS = 4
# Small files may compress as well as they like.
_ALWAYS_ALLOWED = 640_000
_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_NOT_OPENED = {b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf\x27\x1c": "7-Zip", b"Rar!\x1a\x07": "RAR"}
_PAPERWORK = re.compile(r"(^|/)(\.[^/]+$|__MACOSX/|(readme|licen[cs]e|meta\.)[^/]*$)|\.(md|pdf|html?)$", re.I)
_NETWORK = re.compile(r"(^|/)out\.|edge|\.(gml|graphml|gexf|net|paj|mtx)$", re.I)


class Content(NamedTuple):
    name: str
    data: bytes


def name_of(origin: PathOrFile) -> str:
    if isinstance(origin, str | os.PathLike):
        return "standard input" if origin == "-" else os.fspath(origin)
    return str(getattr(origin, "name", "the stream"))


def unpack(origin: PathOrFile, member: str | None = None) -> Content:
    """Return the innermost file, with its own name."""
    content = Content(name_of(origin), _read_bytes(origin))
    packed_size = len(content.data)
    try:
        for _ in range(_MOST_LAYERS + 1):
            inner = _unpack_layer(content, member, packed_size)
            if inner is None:
                return content
            content = inner
    except InputError:
        raise
    except (
        EOFError, OSError, ValueError, RuntimeError, OverflowError,
        zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError,
    ) as error:  # fmt: skip
        raise InputError(f"It cannot be unpacked, and may be damaged or cut short ({error}).") from None
    raise InputError(f"It is packed more than {_MOST_LAYERS} times over. Unpack it first.")


def check_expansion(size: int, packed_size: float) -> None:
    EXPANSION.check(size / max(packed_size, _ALWAYS_ALLOWED), "It unpacks to too many times its size")


def _read_bytes(origin: PathOrFile) -> bytes:
    if origin == "-":
        origin = getattr(sys.stdin, "buffer", sys.stdin)
    if not isinstance(origin, str | os.PathLike):
        if not hasattr(origin, "read"):
            raise InputError("Expected a path or an open file. For a DataFrame, use Graph.from_pandas.")
        data = origin.read()
        return data.encode() if isinstance(data, str) else bytes(data)
    path = Path(origin).expanduser()
    try:
        if path.is_dir():
            raise InputError("It is a folder. Name a file in it.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError("There is no such file.") from None
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None


def _unpack_layer(content: Content, member: str | None, packed_size: int) -> Content | None:
    name, data = content
    packed = io.BytesIO(data)
    for magic, opener in _COMPRESSIONS.items():
        if re.match(magic, data):
            inner = re.sub(r"\.(gz|bz2|xz)$", "", name, flags=re.I)
            return Content(inner, _read_all(opener(packed), packed, packed_size))
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _unzip(packed, member, packed_size)
    if data[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in data[:257]:
        with tarfile.open(fileobj=packed, mode="r:") as tar:
            files = {each.name: each for each in tar if each.isfile()}
            chosen = _choose_member(list(files), member)
            return Content(chosen, _read_all(tar.extractfile(files[chosen]), packed, packed_size))
    for magic, kind in _NOT_OPENED.items():
        if data.startswith(magic):
            raise InputError(f"It is packed with {kind}. Unpack it first, or use gz, bz2, xz, zip or tar.")
    return None


def _unzip(packed: io.BytesIO, member: str | None, packed_size: int) -> Content | None:
    with zipfile.ZipFile(packed) as archive:
        names = [each.filename for each in archive.infolist() if not each.is_dir()]
        if "[Content_Types].xml" in names:
            check_expansion(sum(each.file_size for each in archive.infolist()), packed_size)
            return None
        if "mimetype" in names and "content.xml" in names:
            raise InputError("It is an OpenDocument file. Save it as .xlsx or CSV.")
        chosen = _choose_member(names, member)
        entry = archive.getinfo(chosen)
        if entry.flag_bits & 1:
            raise InputError("The archive has a password. Unpack it first.")
        check_expansion(entry.file_size, packed_size)
        return Content(chosen, _read_all(archive.open(entry), packed, packed_size))


def _read_all(stream: Any, packed: io.BytesIO, packed_size: int) -> bytes:
    """Read to the end. Expansion is judged against the part read so far, so that a bomb is refused early."""
    whole = io.BytesIO()
    share = packed_size / len(packed.getvalue())
    with stream:
        while chunk := stream.read(_CHUNK):
            whole.write(chunk)
            check_expansion(whole.tell(), packed.tell() * share)
    return whole.getvalue()


def _choose_member(names: list[str], member: str | None) -> str:
    if member is not None:
        found = [name for name in names if name == member]
        found = found or [name for name in names if PurePosixPath(name).name == member]
        if len(found) != 1:
            raise InputError(f"The archive has no single file {member!r}.{suggest(member, names)}")
        return found[0]
    files = [name for name in names if not _PAPERWORK.search(name)]
    if not files:
        raise InputError("The archive holds no network file.")
    networks = [name for name in files if _NETWORK.search(name)] or files
    if len(networks) > 1:
        listed = ", ".join(map(repr, networks[:8]))
        raise InputError(f"The archive holds several files ({listed}). Choose one with {option('member')}.")
    return networks[0]
