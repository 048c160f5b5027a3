"""A property graph in memory: nodes with labels, relationships with types, and the properties of both."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.runtime.jit import Bools, Ints


class NotANumber(Enum):
    """A property whose value is NaN. To pandas, NaN itself means that there is no value."""

    NAN = "NaN"


NAN = NotANumber.NAN


def nan_as_gap(table: pd.DataFrame) -> pd.DataFrame:
    table = table.copy(deep=False)
    for name, column in table.items():
        if column.dtype == object and (nan := np.array([each is NAN for each in column.tolist()])).any():
            table[name] = column.mask(nan).infer_objects()
    return table


@dataclass(frozen=True, eq=False)
class PropertyGraph:
    """Nodes and relationships are numbered from 0, as are the rows of their tables of properties."""

    ids: "pd.Index[Any]"
    """What the file calls each node. It need not be a property."""
    labels: "pd.Series[Any]"
    """A tuple for each node."""
    nodes: pd.DataFrame
    tails: Ints
    heads: Ints
    types: NDArray[np.object_]
    """Empty where the file names none."""
    relationships: pd.DataFrame
    keys: dict[str, str] = field(default_factory=dict)
    """By label, the property that the file declares to be its nodes' id."""

    @property
    def label_names(self) -> list[str]:
        return list(dict.fromkeys(label for each in self.labels.unique() for label in each))

    @property
    def type_names(self) -> list[str]:
        return list(filter(None, pd.unique(self.types)))

    def has_any_label(self, labels: Iterable[str]) -> Bools:
        codes, distinct = pd.factorize(self.labels)
        wanted = set(labels)
        found: Bools = np.array([not wanted.isdisjoint(each) for each in distinct], bool)[codes]
        return found

    def has_any_type(self, types: Iterable[str]) -> Bools:
        return pd.Series(self.types, dtype=object).isin(list(types)).to_numpy(copy=True)
