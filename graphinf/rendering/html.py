"""Sentences and tables for a notebook."""

import html
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphinf.rendering.text import flatten, format_cell, format_column
from graphinf.runtime.notebook import as_text

if TYPE_CHECKING:
    import pandas as pd

_MOST_NOTEBOOK_ROWS = 60
_FRAME = "width:100%;height:640px;border:1px solid #8884"


def field_rows(fields: Mapping[str, Any]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(
        [(name, format_cell(value)) for name, value in flatten(fields)], columns=["name", "value"]
    )


def notebook_html(*parts: "str | pd.DataFrame") -> str:
    """Return sentences and tables for a notebook, with nothing in them read as HTML or as mathematics."""
    return as_text(
        "".join(f"<p>{html.escape(p)}</p>" if isinstance(p, str) else _html_table(p) for p in parts)
    )


def _html_table(rows: "pd.DataFrame") -> str:
    if rows.empty:
        return ""
    columns = []
    for name, column in rows.head(_MOST_NOTEBOOK_ROWS).items():
        cells, numeric = format_column(column.tolist())
        side = f' style="text-align:{"right" if numeric else "left"}"'
        columns.append(
            [f"<th{side}>{html.escape(str(name))}</th>", *(f"<td{side}>{html.escape(c)}</td>" for c in cells)]
        )
    head, *body = (f"<tr>{''.join(cells)}</tr>" for cells in zip(*columns, strict=True))
    more = f"<p>The first {len(body)} of {len(rows):,} rows.</p>" if len(body) < len(rows) else ""
    return f'<table class="dataframe"><thead>{head}</thead><tbody>{"".join(body)}</tbody></table>{more}'


def framed_page(path: Path) -> str | None:
    if not path.is_file():
        return None
    page = html.escape(path.read_text("utf-8"))
    frame = f'<iframe sandbox="allow-scripts allow-downloads" style="{_FRAME}" srcdoc="{page}">'
    return f"{notebook_html(f'The report is in {path}.')}{frame}</iframe>"
