"""One file's bytes, read only when they are asked for, and as often as that."""

import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cached_property
from itertools import islice
from typing import IO, Any

from graphinf.io.raw.limits import check_expansion
from graphinf.runtime import InputError
from graphinf.runtime.limits import check_memory

CHUNK_BYTES = 1 << 21
HEAD_BYTES = 1 << 16
_SAMPLES = 16


@contextmanager
def damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None
    except (
        EOFError, OSError, ValueError, RuntimeError, OverflowError,
        zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError,
    ) as error:  # fmt: skip
        raise InputError(f"It cannot be unpacked, and may be damaged or cut short ({error}).") from None


class Content:
    """`open` gives the bytes as a file that can seek."""

    def __init__(self, name: str, open: Callable[[], IO[bytes]]) -> None:
        self.name = name
        self.open = open

    @classmethod
    def of_bytes(cls, name: str, data: bytes) -> "Content":
        return Content(name, lambda: io.BytesIO(data))

    @cached_property
    def head(self) -> bytes:
        head = b""
        with closing(self.chunks()) as chunks:
            while len(head) < HEAD_BYTES and (chunk := next(chunks, b"")):
                head += chunk[:HEAD_BYTES]
        return head[:HEAD_BYTES]

    def chunks(self) -> Generator[bytes, None, None]:
        with damage_reported(), self.open() as stream:
            while chunk := stream.read(CHUNK_BYTES):
                yield chunk

    def size(self) -> int:
        with damage_reported(), self.open() as stream:
            return stream.seek(0, io.SEEK_END)

    def whole(self) -> bytes:
        check_memory(self.size(), "Reading it needs")
        with damage_reported(), self.open() as stream:
            return stream.read()

    def estimate_lines(self) -> float:
        """Count in samples from all over the file, since the first ids of a sorted list are the shortest."""
        size = self.size()
        step = max(size // _SAMPLES, HEAD_BYTES)
        sample = b""
        with damage_reported(), self.open() as stream:
            for start in range(0, size, step):
                stream.seek(start)
                sample += stream.read(HEAD_BYTES)
        return sample.count(b"\n") * size / max(len(sample), 1)


class _Sequential(Content):
    """Bytes that come only from the start on. For seeking, they are all held in memory."""

    def __init__(self, name: str) -> None:
        super().__init__(name, lambda: io.BytesIO(self.whole()))

    def whole(self) -> bytes:
        return join_chunks(self.chunks())


class Compressed(_Sequential):
    """`packed_share` is the size of the outermost file over that of `packed`, which may have come out of it."""

    def __init__(
        self, name: str, packed: Content, opener: Callable[[IO[bytes]], Any], packed_share: float
    ) -> None:
        super().__init__(name)
        self._packed = packed
        self._opener = opener
        self._packed_share = packed_share

    def chunks(self) -> Generator[bytes, None, None]:
        with damage_reported(), self._packed.open() as packed:
            yield from unpacked_chunks(self._opener(packed), packed, self._packed_share)

    def estimate_lines(self) -> float:
        with damage_reported(), self._packed.open() as packed:
            chunks = unpacked_chunks(self._opener(packed), packed, self._packed_share)
            lines = sum(chunk.count(b"\n") for chunk in islice(chunks, 2))
            return lines * self._packed.size() / max(packed.tell(), 1)


class Joined(_Sequential):
    """Parts of a text, end to end. Each after the first loses its first `repeated` bytes."""

    def __init__(self, name: str, parts: Sequence[Content], repeated: int) -> None:
        super().__init__(name)
        self._parts = parts
        self._repeated = repeated

    def chunks(self) -> Generator[bytes, None, None]:
        for number, part in enumerate(self._parts):
            unwanted = self._repeated if number else 0
            last = b"\n"
            for chunk in part.chunks():
                if len(chunk) > unwanted:
                    yield (last := chunk[unwanted:])
                unwanted = max(unwanted - len(chunk), 0)
            if not last.endswith(b"\n"):
                yield b"\n"

    def estimate_lines(self) -> float:
        return sum(part.estimate_lines() for part in self._parts)


def unpacked_chunks(stream: IO[bytes], packed: IO[bytes], packed_share: float) -> Iterator[bytes]:
    """Expansion is judged against the part read so far, so that a bomb is refused early."""
    size = 0
    with stream:
        while chunk := stream.read(CHUNK_BYTES):
            size += len(chunk)
            check_expansion(size, packed.tell() * packed_share)
            yield chunk


def join_chunks(chunks: Iterator[bytes]) -> bytes:
    """Unlike `bytes.join`, this never holds them twice."""
    whole = io.BytesIO()
    whole.writelines(chunks)
    return whole.getvalue()
