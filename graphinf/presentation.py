"""What a result shows of itself: a record, tables and sentences. The shell, a notebook and the report render those."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from graphinf.rendering.html import notebook_html

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.graph.captions import Captions
    from graphinf.graph.core import Graph

Record: TypeAlias = dict[str, Any]
"""Plain values, lists, records and tables by name. The names are output keys, which are promised."""


@dataclass(frozen=True, kw_only=True)
class Presentation:
    record: Mapping[str, Any] = field(default_factory=dict)
    """For JSON. Without one, JSON has the `rows`."""
    rows: "pd.DataFrame | None" = None
    """For CSV and its kin. Without them, those have the `record` as one row."""
    sentences: Sequence[str] = ()
    """The answer, for people."""
    tables: Mapping[str, "pd.DataFrame"] = field(default_factory=dict)
    """What people see with the sentences."""
    caveat: str | None = None
    """What even a reader of the bare figures must be told."""
    captions: "Captions | None" = None
    """What people call the nodes in any of the result's tables."""
    graph: "Graph | None" = None
    """With it, rows by node can be written as a network."""

    @property
    def paragraph(self) -> str:
        return " ".join(self.sentences)

    def captioned(self, table: "pd.DataFrame", *, for_people: bool = False) -> "pd.DataFrame":
        return table if self.captions is None else self.captions.beside(table, for_people=for_people)

    def html(self) -> str:
        return notebook_html(*filter(None, [self.paragraph]), *self.tables.values())


class Result(ABC):
    """Every other public name of a result is promised for good, so this one hook is all that the package reads."""

    @abstractmethod
    def _presentation_(self) -> Presentation: ...

    def _repr_html_(self) -> str:
        return present(self).html()


def present(result: "Result | Record | pd.DataFrame") -> Presentation:
    if isinstance(result, Result):
        return result._presentation_()
    if isinstance(result, dict):
        return Presentation(record=result)
    return Presentation(rows=result)


def record_of(result: Result, *names: str) -> Record:
    return {name: getattr(result, name) for name in names}
