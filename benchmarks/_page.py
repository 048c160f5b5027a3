"""The tables of docs/benchmarks.md. Each follows a comment that names its module."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def shown(figure):
    """Times vary by a tenth from run to run, so they and their ratios get two digits."""
    value = float(f"{figure.value:.{figure.digits}g}")
    number = f"{value:,.0f}" if value >= 100 else f"{value:g}"
    return f"{number}{figure.unit}" if figure.unit in "×%" else f"{number} {figure.unit}"


def update(module, figures):
    text = PAGE.read_text("utf-8")
    rows = [f"| {each.what} | {shown(each)} | {each.detail} |\n" for each in figures]
    table = "".join([f"<!-- {module} -->\n\n| What | Measured | Behind it |\n|---|---|---|\n", *rows])
    (found,) = re.finditer(rf"<!-- {module} -->\n(\n(\|.*\n)+)?", text)
    PAGE.write_text(text[: found.start()] + table + text[found.end() :], "utf-8")
