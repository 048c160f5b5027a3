"""Several relations or networks in one file: naming them, and keeping those that were asked for."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphinf.graph.guesses import Guess, Remarks
from graphinf.io.options import FileOptions
from graphinf.io.tables import headings
from graphinf.io.tables.cells import NO, Column, text_column
from graphinf.runtime import InputError, option, plural, suggest
from graphinf.runtime.wording import first_few
from graphinf.written_numbers import is_number

_MOST_NAMED = 12
_MOST_SAMPLED = 50_000


def find_relation_column(columns: Mapping[str, Column], options: FileOptions) -> str | None:
    """Of some columns whose names may mean a relation, return the one that does."""
    kinds = {name: pc.unique(_as_text(columns[name][:_MOST_SAMPLED])).to_pylist() for name in columns}
    names = headings.relation_names(list(columns))
    if options.types:
        wanted = options.types[0].casefold()
        return max(names, key=lambda name: wanted in map(str.casefold, kinds[name]), default=None)
    # Many numbers are amounts; and text that seldom repeats, as a label's often does, is a remark on one edge.
    for name in names:
        found, cells = list(filter(None, kinds[name])), _as_text(columns[name])
        numbers, many = any(map(is_number, found)), len(found) > _MOST_NAMED
        seldom = 2 * len(found) > pc.sum(pc.not_equal(cells[:_MOST_SAMPLED], ""), min_count=0).as_py()
        remarks = (numbers or many or seldom) if "label" in name.casefold() else many and (numbers or seldom)
        says_whether = headings.names_the_tie(name) and not NO.isdisjoint(map(str.lower, found))
        if not (remarks or says_whether) and pc.count_distinct(cells).as_py() > 1:
            return name
    return None


def _as_text(column: Column) -> Column:
    return column.cast(pa.string()).fill_null("")


def choose_relations(
    column: Column | None, options: FileOptions, remarks: Remarks, aliases: Mapping[str, str] | None = None
) -> NDArray[np.intp] | None:
    """Return the rows of the relations that were asked for, or None for all. `aliases` gives other names for some."""
    if column is None:
        if options.types:
            raise InputError(
                f"It names no relations, so {options.types[0]!r} cannot be chosen. "
                f"If a column holds them, name it with {option('relation_column')}."
            )
        return None
    column = _as_text(column)
    counts = {each["values"]: each["counts"] for each in pc.value_counts(column).to_pylist()}
    counts |= {name: 0 for name in (aliases or {}).values() if name not in counts}
    if not options.types:
        if len(counts) > 1:
            names = [repr(name) if name else "unnamed" for name in counts]
            sizes = [f"{name} ({count:,})" for name, count in zip(names, counts.values(), strict=True)]
            remarks.append(f"relations {_listed(sizes)}")
            doubt = f"Its {len(counts):,} relations, {_listed(names)}, were read as one network"
            example = option("relation", max(counts, key=lambda name: (bool(name), counts[name])))
            remarks.append(Guess(doubt, {"": f"which to keep, as in {example}; several may be named"}))
        return None
    chosen = [_find(name, list(counts), "relation", aliases) for name in options.types]
    if others := [repr(name) for name in counts if name not in chosen]:
        remarks.append(f"kept {_listed(list(map(repr, chosen)))} and left out {_listed(others)}")
    return np.flatnonzero(np.asarray(pc.is_in(column, text_column(chosen))))


def choose_network(names: Sequence[str], options: FileOptions, remarks: Remarks) -> int:
    """Return the place of the network that was asked for, by name or by number from 1; by default, the first."""
    numbers = {str(number): name or str(number) for number, name in enumerate(names, 1)}
    shown = list(numbers.values())
    chosen = 0
    if options.network is not None:
        wanted = str(options.network)
        by_number = wanted in numbers and wanted not in shown
        chosen = int(wanted) - 1 if by_number else shown.index(_find(wanted, shown, "network"))
        if not by_number and shown.count(shown[chosen]) > 1:
            raise InputError(f"Several networks are called {wanted!r}. Choose one by its number, from 1.")
    if len(names) > 1:
        listed = _listed(list(map(repr, shown)))
        remarks.append(f"{shown[chosen]!r} of the networks {listed}")
        if options.network is None:
            doubt = f"It holds {plural(len(names), 'network')}, {listed}, and the first was read"
            remarks.append(Guess(doubt, {"": f"{option('network')} with a name, or a number from 1"}))
    return chosen


def _find(wanted: str, names: list[str], noun: str, aliases: Mapping[str, str] | None = None) -> str:
    if wanted in names:
        return wanted
    alike = {name for name in names if name.casefold() == wanted.casefold()}
    if found := alike.pop() if len(alike) == 1 else (aliases or {}).get(wanted):
        return found
    raise InputError(f"There is no {noun} {wanted!r}.{suggest(wanted, filter(None, names))}")


def _listed(items: list[str]) -> str:
    return first_few(items, _MOST_NAMED)
