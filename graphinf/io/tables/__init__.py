"""From rows and columns, in text, a workbook or Parquet, to edges."""
