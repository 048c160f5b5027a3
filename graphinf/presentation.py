"""What a result shows of itself: a record, tables and sentences. The shell, a notebook and the report render those."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from graphinf.rendering.html import notebook_html

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.graph.captions import Captions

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
    by_node: "pd.DataFrame | None" = None
    """For a network's file, to put on its nodes. Without it, that has the `rows` of a result that is a bare table."""

    @property
    def paragraph(self) -> str:
        return " ".join(self.sentences)

    def captioned(self, table: "pd.DataFrame", *, for_people: bool = False) -> "pd.DataFrame":
        return table if self.captions is None else self.captions.beside(table, for_people=for_people)

    def html(self) -> str:
        return notebook_html(*filter(None, [self.paragraph]), *self.tables.values())


class Result(ABC):
    """Every other public name of a result is promised for good, so one hook is all that the package reads."""

    def to_dict(self) -> dict[str, Any]:
        """Return what `--format json` prints, as plain values. A table is a list of records.

        A simulation's `resolved_model` is a spec that can be given again, with a default chance rounded to four
        digits. Picks have their `guarantee`, if any.
        """
        from graphinf.rendering.json_data import json_data

        record: dict[str, Any] = json_data(present(self).record)
        return record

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
