"""Checks on where a figure or a page will be saved, made before the work."""

from collections.abc import Sequence
from pathlib import Path

from graphinf.io.atomic import check_writable
from graphinf.runtime.errors import InputError

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
PAGE_SUFFIXES = (".html", ".htm")


def check_destination(path: Path, suffixes: Sequence[str], what: str) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot save a {what} as {path.name!r}. End the name in {' or '.join(suffixes)}.")
    check_writable(path)
