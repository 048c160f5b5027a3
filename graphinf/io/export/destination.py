"""Where a result goes: check the file before the work, and write it so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath

from graphinf.runtime import ExternalError, InputError

TABLE_KINDS = ("csv", "tsv", "json", "parquet", "xlsx")
NETWORK_KINDS = ("graphml", "gexf")
FIGURE_KINDS = ("png", "svg", "pdf")
PAGE_KINDS = ("html", "htm")


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that cannot be written, before any work is spent on its content."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if target.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    if _is_stream(Path(path)):
        return
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {target.parent}.")
    if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        raise InputError(f"Cannot write {path}: permission denied.")


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if the block ends well."""
    check_writable(path)
    if _is_stream(Path(path)):
        yield Path(path)
        return
    target = Path(os.path.realpath(Path(path).expanduser()))
    temporary = target.with_name(f".graphinf-{secrets.token_hex(6)}{target.suffix}")
    try:
        temporary.touch(exist_ok=False)
        if target.exists():
            shutil.copymode(target, temporary)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    except OSError as error:
        raise ExternalError(f"Cannot write {path}: {error.strerror or error}. It is as it was.") from error
    finally:
        temporary.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device is written to, never replaced."""
    return path.exists() and not path.is_file()


def kind_of(path: str | os.PathLike[str], known: tuple[str, ...]) -> str:
    kind = PurePath(path).suffix.lower()[1:]
    if kind not in known:
        suffixes = ", ".join(f".{each}" for each in known[:-1])
        raise InputError(
            f"This result cannot be written as {path}. End the name in {suffixes} or .{known[-1]}."
        )
    return kind


def check_destination(path: str | os.PathLike[str], kinds: tuple[str, ...]) -> None:
    kind_of(path, kinds)
    check_writable(path)
