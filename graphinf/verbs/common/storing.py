"""Verbs whose result can go to a node property."""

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

    def store(
        self, analysis: "Analysis", values: "pd.Series[Any] | pd.DataFrame", *, places: bool = False
    ) -> None:
        """A table's columns keep their names."""
        import pandas as pd

        if self.stores:
            table = values if isinstance(values, pd.DataFrame) else values.to_frame(self.write)
            analysis.store(table, places=places, overwrite=self.overwrite)
