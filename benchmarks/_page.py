"""The tables of docs/benchmarks.md. Each follows a comment that names its module."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
MOST_CASES = 4


def number(figure):
    """Times vary by a tenth from run to run, so they and their ratios get two digits."""
    value = float(f"{figure.value:.{figure.digits}g}")
    return f"{value:,.0f}" if value >= 100 else f"{value:g}"


def shown(figure):
    return f"{number(figure)}{figure.unit}" if figure.unit in "×%" else f"{number(figure)} {figure.unit}"


def row(figures):
    """The cases of one measurement share a row, which gives their range."""
    low, *_ = ordered = sorted(figures, key=lambda each: each.value)
    high = ordered[-1]
    if not low.case:
        return f"| {low.what} | {shown(low)} | {low.detail} |\n"
    span = shown(high) if number(low) == number(high) else f"{number(low)} to {shown(high)}"
    sign = low.unit if low.unit in "×%" else ""
    cases = "; ".join(f"{each.case}: {number(each)}{sign}" for each in figures)
    if len(figures) > MOST_CASES:
        cases = f"{len(figures)} cases. Lowest: {low.case}. Highest: {high.case}."
    return f"| {low.what} | {span} | {cases} |\n"


def update(module, figures):
    text, rows = PAGE.read_text("utf-8"), {}
    for place, each in enumerate(figures):
        if each.on_page:
            rows.setdefault(each.what if each.case else place, []).append(each)
    head = f"<!-- {module} -->\n\n| What | Measured | Behind it |\n|---|---|---|\n"
    (found,) = re.finditer(rf"<!-- {module} -->\n(\n(\|.*\n)+)?", text)
    table = head + "".join(map(row, rows.values()))
    PAGE.write_text(text[: found.start()] + table + text[found.end() :], "utf-8")
