"""Checks on where a figure or a page will be saved, made before the work."""

from collections.abc import Sequence
from pathlib import Path

from graphinf.errors import InputError

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
PAGE_SUFFIXES = (".html", ".htm")


def check_destination(path: Path, suffixes: Sequence[str], what: str) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot save a {what} as {path.name!r}. End the name in {' or '.join(suffixes)}.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file for the {what}.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to save the {what} in. Make it first.")
