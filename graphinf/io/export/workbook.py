"""A table as an Excel workbook."""

import math
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.cell import WriteOnlyCell

from graphinf.io.export.networks import check_xml_text
from graphinf.runtime import InputError

_MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_EXACT_DIGITS = 15


def write_workbook(table: pd.DataFrame, path: Path) -> None:
    if len(table) >= _MOST_ROWS:
        raise InputError(f"A sheet holds {_MOST_ROWS - 1:,} rows, not {len(table):,}. Write CSV or Parquet.")
    columns = [[_storable(value) for value in (name, *column.tolist())] for name, column in table.items()]
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("graphinf")
    sheet.freeze_panes = "A2"
    for row in zip(*columns, strict=True):
        sheet.append([_text_cell(sheet, value) if isinstance(value, str) else value for value in row])
    book.save(path)


def _storable(value: Any) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, int) and abs(value) < 10**_EXACT_DIGITS:
        return value
    text = check_xml_text(str(value))
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"A cell holds {_LONGEST_TEXT:,} characters, not {len(text):,}. Write CSV or JSON.")
    return text


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    # openpyxl takes what starts with = for a formula, and #N/A for an error.
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True
    return cell
