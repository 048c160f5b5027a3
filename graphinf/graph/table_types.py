"""The kinds of table that callers may give. `--help` imports this, so it stays light."""

from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias, runtime_checkable


@runtime_checkable
class ArrowTable(Protocol):
    """A table of Arrow, Polars, DuckDB or pandas."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


PerNode: TypeAlias = Mapping[Any, Any] | ArrowTable
"""Values by node id that are not pandas': a dict, or a table with a column of ids."""
