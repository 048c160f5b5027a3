"""Which columns of a table are the source and the target: by the user's word, by their names, or by a guess."""

import math
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphinf.graph.guesses import Guess
from graphinf.io.options import FileOptions
from graphinf.io.tables import headings
from graphinf.io.tables.cells import NO, YES, Column, is_empty, is_list, is_placeholder, kind_of_time
from graphinf.io.tables.grid import Grid
from graphinf.runtime import InputError, option
from graphinf.written_numbers import is_integer, is_number

Ends = tuple[int, int]

_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|\d{4}/\d\d?/\d\d?)([ T].*)?|\d\d?:\d\d(:\d\d)?")
_TIME = re.compile(r"\d[-/:]\d|\d\.\d+\.\d|\b(19|20)\d\d$")
_MOSTLY = 0.8
_UNIX_TIME = re.compile(r"1\d{9}(\d{3}|\.\d+)?")
_FRACTION = re.compile(r"[-+]?\d*[.,]0*[1-9]\d*([eE][-+]?0?\d)?")
_OPEN_BRACKET = re.compile(r"[(\[][^)\]]*")
_ROWS_COMPARED = 50_000
_SMALLEST_MATRIX = 4
# A column of a few small integers is more likely ratings than nodes, whatever it shares with another.
_MOST_RATINGS = 10
_SHORTEST_TICK = 5
_PLACE = re.compile("(place|location|room|venue|site|ward|building|shop|store|event)(id|name)?")


def choose_ends(grid: Grid, options: FileOptions) -> Ends:
    source, target, *claimed = (
        None if wanted is None else headings.named_column(wanted, grid.names, len(grid.columns))
        for wanted in options.named_columns
    )
    times = [at for at in claimed[-2:] if at is not None]
    free = [at for at in range(len(grid.columns)) if at not in (source, target, *claimed)]
    if grid.names:
        free.sort(key=lambda at: (not headings.may_be_end(grid.names[at]), is_list(grid.columns[at])))
    unstated = source is None and target is None and len(free) > 1
    named = _named_ends(grid, free) if unstated else headings.end_columns(grid.names)
    free.sort(key=lambda at: named.index(at) if named and at in named else 2)
    chosen = [free.pop(0) if end is None and free else end for end in (source, target)]
    if None in chosen and times and len(grid.columns) < 3:
        raise InputError("It has two columns, and an edge with a time needs three.")
    if None in chosen and len(set(times)) == 2 and len(grid.columns) < 4:
        raise InputError("It has three columns, and an edge with a time and an end needs four.")
    if (
        chosen[0] is None
        or chosen[1] is None
        or chosen[0] == chosen[1]
        or set(chosen) & set(claimed)
        or any(claimed.count(at) > 1 for at in times)
    ):
        raise InputError(
            "The source, the target, the weight, the time and the relation must be different columns."
        )
    ends = chosen[0], chosen[1]
    if unstated and not named and len(grid):
        _judge_guess(grid, ends, free, options)
    if options.has_visits:
        first, second = (
            _PLACE.fullmatch(headings.normalize(grid.names[end] if grid.names else "")) for end in ends
        )
        if unstated and first and not second:
            doubt = f"Column {grid.title(ends[0])} is where people are expected, but it seems to hold places"
            raise _guess(grid, doubt, (ends[1], ends[0]), ends).refusal()
        grid.remarks.append(
            f"people from column {grid.title(ends[0])}, and places from {grid.title(ends[1])}"
        )
    elif grid.names and (ends != (0, 1) or not headings.end_columns(grid.names)):
        grid.remarks.append(f"edges run from column {grid.title(ends[0])} to {grid.title(ends[1])}")
    return ends


def doubt_nested_ends(grid: Grid, options: FileOptions) -> None:
    """Other columns must not pass for the ends because those hold maps or records."""
    if not grid.nested:
        return
    names = [*grid.names, *grid.nested]
    if options.names_ends:
        wanted = {str(each).casefold() for each in (options.source_column, options.target_column)}
        ends = [name for name in grid.nested if name.casefold() in wanted]
    else:
        pair = headings.end_columns(names) or headings.numbered_pair(names, any_stem=False)
        ends = [names[at] for at in pair or () if at >= len(grid.names)]
        if pair is None and len(grid.columns) < 2:
            ends = list(grid.nested)
        elif pair is None:
            doubt = (
                f"Its nested columns, {', '.join(map(repr, grid.nested))}, were left out and cannot be ends"
            )
            grid.remarks.append(Guess(doubt, {"others are the ends": _end_flags()}))
    if ends:
        raise InputError(
            f"Its ends seem to be in {' and '.join(map(repr, ends))}, whose cells are maps or records. Give each "
            f"end's id a plain column, and name those with {_end_flags()}."
        )


def _end_flags() -> str:
    return f"{option('source_column')} and {option('target_column')}"


def _guess(grid: Grid, doubt: str, ends: Ends, others: Ends) -> Guess:
    def flags(pair: Ends) -> str:
        source, target = (grid.names[at] if grid.names and grid.names[at] else at + 1 for at in pair)
        return f"{option('source_column', source)} and {option('target_column', target)}"

    return Guess(doubt, {"so": flags(ends), "not": flags(others)})


def _titles(grid: Grid, ends: Ends) -> str:
    return f"{grid.title(ends[0])} and {grid.title(ends[1])}"


def _named_ends(grid: Grid, free: list[int]) -> Ends | None:
    """Take the pair that is named as the ends. Two likely columns before it, or another such pair, raise a doubt."""
    names = grid.names
    numbered = headings.numbered_pair(names)
    found = [*headings.end_pairs(names), numbered, headings.pair_by_roles(names)]
    pairs = [pair for pair in dict.fromkeys(found) if pair and set(pair) <= set(free)]
    if not pairs:
        return None
    timeless = [pair for pair in pairs if not _is_span_of_time(grid, pair, beside_numbered=numbered in pairs)]
    ends, *rivals = timeless or pairs
    rest = [at for at in free if at not in ends and headings.may_be_end(names[at])]
    if len(rest) < 2:
        return ends
    first, before = (rest[0], rest[1]), rest[1] < min(ends)
    if not timeless and (before or (_are_times(grid, ends) and _share_nodes(grid, first))):
        doubt = f"Columns {_titles(grid, ends)} look like times, so the ends may be {_titles(grid, first)}"
        raise _guess(grid, doubt, first, ends).refusal()
    if headings.are_plain_ends(names, ends):
        rivals = [pair for pair in rivals if pair == numbered and pair < ends]
    elif (
        before
        and (ends == numbered or headings.names_nodes(names[ends[0]]))
        and not _share_nodes(grid, first)
    ):
        rivals += [] if ends == numbered and _share_nodes(grid, ends) else [first]
    elif before:
        ends, rivals = first, [ends]
    if rivals:
        doubt = f"Columns {_titles(grid, ends)} were taken for the ends, and not {_titles(grid, rivals[0])}"
        grid.remarks.append(_guess(grid, doubt, ends, rivals[0]))
    return ends


def _is_span_of_time(grid: Grid, ends: Ends, *, beside_numbered: bool) -> bool:
    """Whether two columns look like when each tie began and ended. One that lasts has no end."""
    if not (words := set(map(headings.normalize, (grid.names[at] for at in ends)))) <= {
        "start",
        "end",
        "from",
        "to",
    }:
        return False
    if _are_times(grid, ends) or (beside_numbered and "start" in words):
        return True
    rows = [
        (float(a), float(b))
        for a, b in zip(*map(grid.sample, ends), strict=True)
        if is_integer(a) and is_integer(b)
    ]
    in_order = sum(start <= end for start, end in rows) > _MOSTLY * len(grid.sample(0))
    return in_order and (beside_numbered or "start" in words)


def _are_times(grid: Grid, ends: Ends) -> bool:
    cells = grid.sample(ends[0])
    numbers = np.array([cell for cell in cells if is_integer(cell)], float)
    dated = (
        len(numbers) if len(numbers) and kind_of_time(numbers) else sum(bool(_TIME.search(c)) for c in cells)
    )
    return dated > _MOSTLY * len(cells)


def _judge_guess(grid: Grid, ends: Ends, spare: list[int], options: FileOptions) -> None:
    """The ends are the first two columns that may be. Refuse that if the cells speak against it, or else warn."""
    if all(map(_OPEN_BRACKET.fullmatch, grid.sample(ends[0]))):
        raise InputError("Its edges stand in brackets, as Python prints them. Write them as CSV or JSON.")
    spare = [at for at in spare if not is_list(grid.columns[at])]
    if grid.names and not options.has_visits:
        _check_headed(grid, ends)
    elif not grid.names and spare and options.weight_column is None and not options.unweighted:
        _check_bare(grid, ends, spare[0])
    if any(is_list(grid.columns[end]) for end in ends):
        return
    others = [at for at in spare if not grid.names or headings.may_be_end(grid.names[at])]
    if others and options.weight_column is None and (likelier := _likelier_ends(grid, *ends, others[0])):
        doubt = (
            f"Columns {_titles(grid, likelier)} look more like the ends of edges than {_titles(grid, ends)}"
        )
        refusal = _guess(grid, doubt, likelier, ends).refusal()
        if ends[0] not in likelier and options.edge_time is None:
            column = grid.names[ends[0]] if grid.names and grid.names[ends[0]] else ends[0] + 1
            raise InputError(
                f"{refusal} If column {grid.title(ends[0])} holds times, say {option('edge_time', column)}."
            )
        raise refusal
    if grid.names:
        others += [at for at in spare if headings.normalize(grid.names[at]) == "id" and at < ends[0]]
    # Without a header, the first two columns are the ends by the custom of edge lists, if they share nodes at all.
    elif len(grid) < 2 or options.two_mode or _share_nodes(grid, ends, least=0):
        return
    of_words = not any(is_number(cell) for end in ends for cell in grid.sample(end))
    backwards = grid.names and headings.role_of(grid.names[ends[0]], of_attributes=True) == "target"
    if backwards or any(
        _may_hold_ids(grid, at) and not (of_words and _is_numeric(grid, at)) for at in others
    ):
        doubt = (
            f"No two columns are named as the ends, so columns {_titles(grid, ends)} were taken for the ends"
        )
        way_out = f"which they are, with {_end_flags()}"
        grid.remarks.append(Guess(doubt, {"": way_out}))


def _check_bare(grid: Grid, ends: Ends, third: int) -> None:
    one, two, three = (any(map(is_number, grid.sample(at))) for at in (*ends, third))
    if one and not two and not three:
        doubt = "It has no header, and its first column may not be a node"
        raise _guess(grid, doubt, (ends[1], third), ends).refusal()
    if grid.separator == " " and not (one or two or three):
        doubt = f"{grid.place(0)} has more than two words, so it is not plain which are the ends"
        way_out = f"which, with {_end_flags()}; or quote names with spaces"
        raise Guess(doubt, {"": way_out}).refusal()


def _check_headed(grid: Grid, ends: Ends) -> None:
    loops = sum(source == target for source, target in zip(*map(grid.sample, ends), strict=True))
    mostly_loops = len(grid.columns) > 3 and loops > len(grid.sample(0)) / 2
    end_names = {headings.normalize(grid.names[end]) for end in ends}
    as_edges = {"its rows are edges": _end_flags()}
    if mostly_loops or end_names & {"weight", "count", "date"}:
        doubt = f"Its header names no source and target, and {_titles(grid, ends)} do not look like them"
        raise Guess(doubt, as_edges | {"it is a matrix": option("file_format", "matrix")}).refusal()
    square = len(grid) >= _SMALLEST_MATRIX and len(grid.columns) - len(grid) in (0, 1)
    if square and sum(_is_numeric(grid, at) for at in range(len(grid.columns))) == len(grid):
        doubt = "It is a square of numbers, like a matrix whose first column lacks the labels. Put them there"
        raise Guess(doubt, as_edges).refusal()


def _is_numeric(grid: Grid, position: int) -> bool:
    return all(map(is_number, grid.sample(position)))


def _has_fractions(grid: Grid, position: int) -> bool:
    return any(map(_FRACTION.fullmatch, grid.sample(position)))


def _may_hold_ids(grid: Grid, position: int) -> bool:
    cells = grid.sample(position)
    truths = {cell.lower() for cell in cells} <= YES | NO
    return (
        all(cells)
        and not truths
        and not _has_fractions(grid, position)
        and not any(map(_DATE.fullmatch, cells))
    )


def _likelier_ends(grid: Grid, first: int, second: int, third: int) -> Ends | None:
    """Look for rows like `time ann bob`, `ann knows bob` and `ann 0.5 bob`."""
    if all(map(_DATE.fullmatch, grid.sample(first))) or _is_clock(grid, first, second, third):
        return second, third
    if _share_nodes(grid, (first, second)):
        return None
    one, two, three = (_distinct(grid.columns[at]) for at in (first, second, third))
    after = _count_shared(two, three)
    if after and all(map(_UNIX_TIME.fullmatch, grid.sample(first))) and 2 * len(three) >= len(two):
        return second, third
    ratings = _is_numeric(grid, third) and len(three) <= _MOST_RATINGS
    if after >= 0.5 * max(len(two), len(three)) and not ratings:
        return second, third
    words = [not any(map(is_number, grid.sample(at))) for at in (first, second, third)]
    around = _count_shared(one, three) >= 0.3 * len(three)
    alike = around or (not grid.names and words[0] == words[2] and _may_hold_ids(grid, third))
    is_verb = words[1] and len(two) < len(three) and alike and (around or 2 * len(two) <= len(grid))
    is_fraction = (
        _is_numeric(grid, second) and _has_fractions(grid, second) and not _has_fractions(grid, first)
    )
    is_weight = (is_fraction and alike) or (words == [True, False, True] and around)
    return (first, third) if is_verb or is_weight else None


def _is_clock(grid: Grid, *positions: int) -> bool:
    """Whether the first column ticks, as in lists of contacts, or rises far apart from two that lie together."""
    samples = [grid.sample(at) for at in positions]
    if not all(is_integer(cell) for sample in samples for cell in sample):
        return False
    times, ones, others = ([int(cell) for cell in sample] for sample in samples)
    if len(set(times)) < 2 or times != sorted(times):
        return False
    if max(others) <= _MOST_RATINGS < max(ones):
        return False
    tick = math.gcd(*times)
    if tick >= _SHORTEST_TICK and math.gcd(*ones) < tick and len(set(times)) > 2 and len(set(others)) > 1:
        return True
    together = 2 * (max(ones + others) - min(ones + others)) < max(times + ones) - min(times + ones)
    return together and max(others) > _MOST_RATINGS and set(times).isdisjoint(ones)


def _share_nodes(grid: Grid, ends: Ends, least: float = 0.2) -> bool:
    if any(is_list(grid.columns[at]) for at in ends):
        return False
    one, two = (_distinct(grid.columns[at]) for at in ends)
    return _count_shared(one, two) >= max(least * min(len(one), len(two)), 1)


def _distinct(column: Column) -> Column:
    values = pc.unique(column[:_ROWS_COMPARED]).cast(pa.string())
    return values.filter(pc.invert(pc.or_(is_empty(values), is_placeholder(values))))


def _count_shared(some: Column, others: Column) -> int:
    return int(pc.sum(pc.is_in(some, others), min_count=0).as_py())
