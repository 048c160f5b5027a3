"""Verbs whose result can go to a node property."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from graphinf.db.source import DatabaseSource
from graphinf.runtime import Flag, InputError, option, option_name
from graphinf.verbs.common.request import Request

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.analysis import Analysis, Setup

WriteFlag = partial(Flag, metavar="PROPERTY", only="database")


@dataclass(frozen=True, kw_only=True)
class Storing(Request):
    write: Annotated[str | None, WriteFlag("Store each pick's place, 1 first, in this node property.")] = None
    overwrite: Annotated[bool, Flag("Replace a property that graphinf did not write.", only="database")] = (
        False
    )

    @property
    def stores(self) -> bool:
        return self.write is not None

    def check_store(self, setup: "Setup", for_a_file: str) -> None:
        if self.overwrite and not self.stores:
            raise InputError(f"{option_name('overwrite')} goes with {option('write', 'PROPERTY')}.")
        if self.stores and not isinstance(setup.source, DatabaseSource):
            raise InputError(
                f"{option_name('write')} stores in Neo4j, so it needs {option_name('label')}. "
                f"For a file, say {for_a_file}."
            )

    def open(
        self, setup: "Setup", attributes: Sequence[str] = (), *, timed: bool = False
    ) -> "AbstractContextManager[Analysis]":
        if self.write in attributes:
            raise InputError(
                f"The property {self.write!r} would be both read and written, so each run would feed on the last. "
                f"Give {option_name('write')} another name."
            )
        return setup.open(attributes, self.stores, timed=timed)

    def store(self, analysis: "Analysis", values: "pd.Series[Any] | pd.DataFrame", meaning: str) -> None:
        """A table's columns keep their names. A later write with another `meaning` is warned of."""
        import pandas as pd

        if self.stores:
            table = values if isinstance(values, pd.DataFrame) else values.to_frame(self.write)
            analysis.store(table, meaning, overwrite=self.overwrite)
