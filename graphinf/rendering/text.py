"""Tables and records laid out for people: aligned, rounded for reading, and safe to print."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from graphinf.runtime import printable

if TYPE_CHECKING:
    import pandas as pd

_MISSING = "-"
_SIGNIFICANT = 4
_MOST_DECIMALS = 8


class Prose(NamedTuple):
    """Lines with no gap between them. Those that `wraps` are broken to fit a terminal."""

    lines: Sequence[str]
    wraps: bool = True


Passage: TypeAlias = "str | Prose | pd.DataFrame | Mapping[str, Any]"
"""What a terminal shows between two blank lines. A mapping is a name and a value on each line."""


def table_text(columns: Sequence[tuple[str, list[Any]]], bold: bool = False) -> str:
    """Lay out named columns: numbers to the right, text to the left, nothing cut off."""
    padded = []
    for name, values in columns:
        cells, numeric = format_column(values)
        padded.append(_pad([printable(name), *cells], numeric))
    lines = ["  ".join(cells).rstrip() for cells in zip(*padded, strict=True)]
    if bold and lines:
        lines[0] = f"\x1b[1m{lines[0]}\x1b[0m"
    return "\n".join(lines)


def format_column(values: list[Any]) -> tuple[list[str], bool]:
    """Return the cells, and whether they are numbers."""
    present = [value for value in values if not _is_missing(value)]
    numeric = bool(present) and all(map(_is_number, present))
    decimals = _choose_decimals(present) if numeric else None
    return [format_cell(value, decimals) for value in values], numeric


def pairs_text(fields: Mapping[str, Any]) -> str:
    flat = dict(flatten(fields))
    names = _pad([printable(name) for name in flat], right=False)
    cells = map(format_cell, flat.values())
    return "\n".join(f"{name}  {cell}" for name, cell in zip(names, cells, strict=True))


def flatten(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the fields of nested records under dotted names."""
    for name, value in fields.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _pad(cells: list[str], right: bool) -> list[str]:
    from rich.cells import cell_len

    widths = [len(cell) if cell.isascii() else cell_len(cell) for cell in cells]
    widest = max(widths, default=0)
    gaps = (" " * (widest - width) for width in widths)
    return [gap + cell if right else cell + gap for cell, gap in zip(cells, gaps, strict=True)]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_missing(value: Any) -> bool:
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _choose_decimals(numbers: list[Any]) -> int:
    """Choose decimals that show four digits of a typical number."""
    sizes = sorted(abs(each) for each in numbers if math.isfinite(each) and abs(each) >= 10**-_MOST_DECIMALS)
    if all(size == round(size) for size in sizes):
        return 0
    return min(max(_SIGNIFICANT - 1 - math.floor(math.log10(sizes[len(sizes) // 2])), 1), _MOST_DECIMALS)


def format_cell(value: Any, decimals: int | None = None) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    if _is_missing(value):
        return _MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        decimals = _choose_decimals([value]) if decimals is None else decimals
        lost = value and (abs(value) >= 1e15 or not round(value, decimals))
        return f"{value:.{_SIGNIFICANT - 1}e}" if lost else f"{value + 0:.{decimals}f}"
    if isinstance(value, list | tuple):
        return ", ".join(map(format_cell, value)) or _MISSING
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return printable(str(value))
