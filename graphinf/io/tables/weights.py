"""Which column of a table, or which named value of an edge, holds the weights."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.graph.edge_rows import EdgeRows
from graphinf.graph.guesses import Guess, Remarks
from graphinf.io.options import FileOptions
from graphinf.io.tables import headings
from graphinf.io.tables.cells import (
    NO,
    PLACEHOLDERS,
    YES,
    is_empty,
    is_text,
    kind_of_time,
    parse_numbers,
    text_column,
)
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, option, plural, suggest
from graphinf.runtime.wording import first_few

_MOST_NAMED = 5
_RISES_PER_FALL = 5


class NamedValues(NamedTuple):
    """The values that edges have by name, in a format's own words."""

    edge: str
    value: str

    def unknown(self, wanted: str | int, names: Sequence[str]) -> InputError:
        return InputError(f"No {self.edge} has the {self.value} {wanted!r}.{suggest(wanted, names)}")

    def find(self, wanted: str | int, names: Sequence[str]) -> str:
        """Case matters only between names that differ in nothing else."""
        alike = [name for name in names if name.casefold() == str(wanted).casefold()]
        if not alike:
            raise self.unknown(wanted, names)
        return str(wanted) if wanted in alike else alike[0]

    def choose_weight(
        self,
        wanted: str | int | None,
        names: Sequence[str],
        usual: Iterable[str],
        amounts: Iterable[str],
        remarks: Remarks,
    ) -> str | None:
        """Return the name that is wanted, or else the first usual one. With neither, remark on an unused amount."""
        if wanted is not None:
            return self.find(wanted, names)
        name = next(iter(usual), None)
        if name is None and (unused := next(iter(amounts), None)) is not None:
            remarks.append(
                f"ignored the {self.edge}s' {unused!r} ({option('weight_column')} takes it for weights)"
            )
        return name


EDGE_ATTRIBUTES = NamedValues("edge", "attribute")
RELATIONSHIP_PROPERTIES = NamedValues("relationship", "property")


def remark_on_weights(name: str, lacking: int, remarks: Remarks) -> None:
    if name.casefold() != "weight":
        remarks.append(f"weights from {name!r}")
    if lacking:
        remarks.append(f"gave weight 1 to {plural(lacking, 'edge')} without one")


def add_weights(edge_rows: EdgeRows, grid: Grid, spare: list[int], options: FileOptions) -> int | None:
    """Return the column that was taken."""
    if options.weight_column is not None:
        chosen: int | None = headings.named_column(options.weight_column, grid.names, len(grid.columns))
    elif grid.names:
        found = headings.weight_column([grid.names[at] for at in spare], grid.weight_names)
        chosen = None if found is None else spare[found]
    else:
        chosen = next(iter(spare), None)
    why = ""
    if chosen is not None:
        named = grid.names and headings.normalize(grid.names[chosen]).startswith("weight")
        stated = options.weight_column is not None
        values = _parse_truths(grid, chosen) if stated else None
        if values is None:
            values = parse_numbers(grid.columns[chosen], options.decimal, grid.separator, grid.place)
        trusted = stated or ((named or grid.weight_names) and any(grid.sample(chosen)))
        why = "" if trusted else _why_not_weights(values)
        if not (why or trusted or grid.names or chosen) and counts_up(values):
            why = "times or row numbers, by the look of it; "
        elif (
            not (why or trusted or grid.names)
            and grid.overflow
            and pc.any(is_empty(grid.columns[chosen])).as_py()
        ):
            why = "some rows lack it; "
            doubt = f"Not every row has column {chosen + 1}, so it was not taken for weights"
            edge_rows.remarks.append(Guess(doubt, {"that is right": option("unweighted", True)}))
        elif why and grid.names and not np.isnan(values).all():
            doubt = f"Column {grid.title(chosen)} looks like times, so it was not taken for weights"
            edge_rows.remarks.append(Guess(doubt, _ways_out(grid.names[chosen])))
        if not why:
            _check_numbers(values, grid, chosen, edge_rows)
            edge_rows.weights = values
            spare = [position for position in spare if position != chosen]
            if not (trusted or grid.names):
                edge_rows.remarks += doubt_weights(values, f"Column {chosen + 1}", chosen + 1)
            if not named:
                edge_rows.remarks.append(f"weights from column {grid.title(chosen)}")
    spare = [position for position in spare if not grid.names or grid.names[position]]
    if spare:
        titles = first_few(list(map(grid.title, spare)), _MOST_NAMED)
        remark = f"ignored column{'s' if spare[1:] else ''} {titles}"
        if edge_rows.weights is None:
            remark += f" ({why}{option('weight_column')} takes one for weights)"
        edge_rows.remarks.append(remark)
    return None if edge_rows.weights is None else chosen


def doubt_weights(values: NDArray[np.float64], title: str, column: str | int) -> Remarks:
    """Doubt numbers that are weights only by their place, if they drop edges or may be times."""
    rises = (values[1:] > values[:-1]).sum() > max(_RISES_PER_FALL * (values[1:] < values[:-1]).sum(), 1)
    if zeros := len(values) - int(np.count_nonzero(values)):
        reason = f"which drops {plural(zeros, 'row')} where it is 0"
    elif rises:
        reason = "but it keeps rising, as times do"
    else:
        return []
    as_times = {"it holds times": option("edge_time", column)} if rises and isinstance(column, int) else {}
    return [Guess(f"{title} has no name and was taken for weights, {reason}", _ways_out(column, as_times))]


def _ways_out(column: str | int, others: dict[str, str] | None = None) -> dict[str, str]:
    return {
        "it holds weights": option("weight_column", column),
        **(others or {}),
        "not": option("unweighted", True),
    }


def _parse_truths(grid: Grid, position: int) -> NDArray[np.float64] | None:
    """Read a column of yes and no as 1 and 0."""
    column = grid.columns[position]
    words = any(cell.isalpha() and cell.lower() in YES for cell in grid.sample(position))
    # A weight that is left blank is a slip, but a tie that is left blank is none.
    if not is_text(column) or not (words or (grid.names and not headings.is_weight(grid.names[position]))):
        return None
    cells = pc.utf8_lower(column)
    if not pc.all(pc.is_in(cells, text_column(list(YES | NO)))).as_py() or not any(grid.sample(position)):
        return None
    return np.asarray(pc.is_in(cells, text_column(list(YES))), np.float64)


def counts_up(values: NDArray[np.float64]) -> bool:
    return bool(
        len(values) > 1
        and values[0] < values[-1]
        and (np.diff(values) >= 0).all()
        and (values % 1 == 0).all()
    )


def _why_not_weights(values: NDArray[np.float64]) -> str:
    """Say why a column is not taken for weights unasked, if it is not."""
    known = values[~np.isnan(values)] if np.isnan(values).any() else values
    if not len(known):
        return "no numbers; " if len(values) else ""
    return f"{kind}, by the look of it; " if (kind := kind_of_time(known)) else ""


def _check_numbers(values: NDArray[np.float64], grid: Grid, position: int, edge_rows: EdgeRows) -> None:
    if not np.isnan(values).any():
        return
    row = int(np.argmax(np.isnan(values)))
    cell = grid.columns[position][row].as_py()
    fault = "no weight" if cell in ("", None) else f"weight {cell!r}, which is not a number"
    source = edge_rows.sources[row]
    target = edge_rows.targets[row]
    way_out = f"ignore weights with {option('unweighted', True)}"
    if source in PLACEHOLDERS or target in PLACEHOLDERS:
        way_out = f"leave out rows with a missing end with {option('drop_missing', True)}"
    raise InputError(f"{grid.place(row)}: The edge {source} → {target} has {fault}. Mend it, or {way_out}.")
