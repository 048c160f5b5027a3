"""From a path or a stream to its files. Compression is undone as they are read, and archives in memory."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from graphinf.io.options import PathOrFile
from graphinf.io.raw.content import Compressed, Content, damage_reported, join_chunks, unpacked_chunks
from graphinf.io.raw.limits import check_expansion
from graphinf.runtime import InputError, option, suggest

_MOST_LAYERS = 4
_HEAD_BYTES = 1 << 12
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_NOT_OPENED = {b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf\x27\x1c": "7-Zip", b"Rar!\x1a\x07": "RAR"}
_PAPERWORK = re.compile(r"(^|/)(\.[^/]+$|__MACOSX/|(readme|licen[cs]e|meta\.)[^/]*$)|\.(md|pdf|html?)$", re.I)
# What Spark and Hadoop write beside their parts.
_MARKERS = re.compile(r"(^|/)_(SUCCESS|(common_)?metadata|started_|committed_|temporary/)")
_NETWORK = re.compile(r"(^|/)out\.|edge|\.(gml|graphml|gexf|net|paj|mtx|sif|cyjs)$", re.I)


class Files:
    """The files of a folder or an archive, without the paperwork. Any other origin is one file."""

    def __init__(
        self,
        names: list[str],
        open_one: Callable[[str], Any],
        unpack_one: Callable[[str], Content],
        kind: str,
    ) -> None:
        self.names, self.kind = names, kind
        self._open, self._unpack = open_one, unpack_one

    @classmethod
    def of_one(cls, content: Content) -> "Files":
        return cls([content.name], lambda _: io.BytesIO(content.head), lambda _: content, "file")

    def content(self, name: str) -> Content:
        with damage_reported():
            return self._unpack(name)

    def head(self, name: str) -> bytes:
        with damage_reported(), self._open(name) as stream:
            head: bytes = stream.read(_HEAD_BYTES)
        packed = any(re.match(magic, head) for magic in _COMPRESSIONS)
        return self.content(name).head[:_HEAD_BYTES] if packed else head

    @property
    def likeliest(self) -> list[str]:
        """Those that may be the network, if it is one file."""
        return [name for name in self.names if self.kind == "archive" and _NETWORK.search(name)] or self.names

    def only(self) -> Content:
        if self.kind == "folder":
            raise InputError(
                "It is a folder, and its files are not the parts of one table. Name a file in it."
            )
        if not self.names:
            raise InputError("The archive holds no network file.")
        if len(self.likeliest) > 1:
            listed = ", ".join(map(repr, self.likeliest[:8]))
            raise InputError(
                f"The archive holds several files ({listed}). Choose one with {option('member')}."
            )
        return self.content(self.likeliest[0])


def name_of(origin: object) -> str:
    if isinstance(origin, str | os.PathLike):
        return "standard input" if origin == "-" else str(os.fspath(origin))
    return str(getattr(origin, "name", "the stream")) if hasattr(origin, "read") else "the table"


@contextmanager
def prefix_errors(name: str | None) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(f"{name or 'It'} needs more memory than this process has.") from None
    except InputError as error:
        if name is None:
            raise
        message = str(error)
        if message.startswith(("Line ", "Row ", "Edge ", "Node ")):
            raise InputError(f"{name}, {message[0].lower()}{message[1:]}") from None
        raise InputError(f"{name}: {message}") from None


def unpack(origin: PathOrFile, member: str | None = None) -> Content:
    """Return the innermost file, with its own name."""
    return open_files(origin, member).only()


def open_files(origin: PathOrFile, member: str | None = None) -> Files:
    with damage_reported():
        if isinstance(origin, str | os.PathLike) and origin != "-" and Path(origin).expanduser().is_dir():
            return _open_folder(Path(origin).expanduser(), member)
        content = _open_content(origin)
        return _Unpacker(member, content.size()).open(content, _MOST_LAYERS)


def _open_content(origin: PathOrFile) -> Content:
    name = name_of(origin)
    if isinstance(origin, str) and origin == "-":
        origin = getattr(sys.stdin, "buffer", sys.stdin)
    if not isinstance(origin, str | os.PathLike):
        if not hasattr(origin, "read"):
            hints = {"collect": " Call its collect() first.", "adjacency": " Use Graph.from_networkx."}
            hint = next((text for method, text in hints.items() if hasattr(origin, method)), "")
            raise InputError(
                f"Expected a path, an open file or a table, not a {type(origin).__name__}.{hint}"
            )
        data = origin.read()
        return Content.of_bytes(name, data.encode() if isinstance(data, str) else bytes(data))
    path = Path(origin).expanduser().absolute()
    try:
        with path.open("rb") as stream:
            # A pipe can be read only once.
            if not path.is_file() or not path.stat().st_size:
                return Content.of_bytes(name, stream.read())
    except FileNotFoundError:
        raise InputError("There is no such file.") from None
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None
    return Content(name, lambda: path.open("rb"))


def _open_folder(folder: Path, member: str | None) -> Files:
    def listed(inside: Path) -> Iterator[str]:
        for each in sorted(inside.iterdir()):
            if each.is_file():
                yield each.relative_to(folder).as_posix()
            elif "=" in each.name and not each.is_symlink():
                yield from listed(each)

    if member is not None:
        return open_files(folder / _find_member(list(listed(folder)), member))
    if (folder / "_delta_log").exists():
        raise InputError("It is a Delta table, whose files include old versions. Write it as plain Parquet.")
    names = _without_paperwork(list(listed(folder)))
    return Files(names, lambda name: (folder / name).open("rb"), lambda name: unpack(folder / name), "folder")


class _Unpacker:
    def __init__(self, member: str | None, packed_size: int) -> None:
        self._member, self._packed_size = member, packed_size
        self._unzipped: dict[str, int] = {}

    def open(self, content: Content, layers: int) -> Files:
        if layers < 0:
            raise InputError(f"It is packed more than {_MOST_LAYERS} times over. Unpack it first.")
        for magic, opener in _COMPRESSIONS.items():
            if re.match(magic, content.head):
                inner = re.sub(r"\.(gz|bz2|xz)$", "", content.name, flags=re.I)
                packed = content if layers == _MOST_LAYERS else Content.of_bytes(inner, content.whole())
                return self.open(
                    Compressed(inner, packed, opener, self._packed_size / packed.size()), layers - 1
                )
        for magic, kind in _NOT_OPENED.items():
            if content.head.startswith(magic):
                raise InputError(
                    f"It is packed with {kind}. Unpack it first, or use gz, bz2, xz, zip or tar."
                )
        if not (_is_tar(content.head) or content.head.startswith(_ZIP_MARKS)):
            return Files.of_one(content)
        data = content.whole()
        stream = io.BytesIO(data)
        if (archive := self._list(data, stream)) is None:
            return Files.of_one(Content.of_bytes(content.name, data))
        names, open_one = archive

        def open_member(member: str) -> Files:
            chunks = unpacked_chunks(open_one(member), stream, self._packed_size / len(data))
            return self.open(Content.of_bytes(member, join_chunks(chunks)), layers - 1)

        if self._member is not None:
            return open_member(_find_member(names, self._member))
        if len(names := _without_paperwork(names)) == 1:
            return open_member(names[0])
        return Files(names, open_one, lambda member: open_member(member).only(), "archive")

    def _list(self, data: bytes, packed: io.BytesIO) -> tuple[list[str], Callable[[str], Any]] | None:
        """Return an archive's files, and a way to open each."""
        if _is_tar(data):
            tar = tarfile.TarFile(fileobj=packed)
            files = {each.name: each for each in tar if each.isfile()}
            return list(files), lambda name: tar.extractfile(files[name])
        archive = zipfile.ZipFile(packed)
        names = [each.filename for each in archive.infolist() if each.filename[-1:] not in ("", "/")]
        if "[Content_Types].xml" in names:
            check_expansion(sum(each.file_size for each in archive.infolist()), self._packed_size)
            return None
        if "mimetype" in names and "content.xml" in names:
            raise InputError("It is an OpenDocument file. Save it as .xlsx or CSV.")

        def open_entry(name: str) -> Any:
            entry = archive.getinfo(name)
            if entry.flag_bits & 1:
                raise InputError("The archive has a password. Unpack it first.")
            self._unzipped[name] = entry.file_size
            check_expansion(sum(self._unzipped.values()), self._packed_size)
            return archive.open(entry)

        return names, open_entry


def _is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in head[:257]


def _without_paperwork(names: list[str]) -> list[str]:
    return [name for name in names if not (_PAPERWORK.search(name) or _MARKERS.search(name))]


def _find_member(names: list[str], member: str) -> str:
    found = [name for name in names if name == member]
    found = found or [name for name in names if PurePosixPath(name).name == member]
    if len(found) != 1:
        raise InputError(f"It has no single file {member!r}.{suggest(member, names)}")
    return found[0]
