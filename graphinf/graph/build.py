"""The one builder: from any source's `EdgeRows` to arcs, by the `GraphRules`. Callers use `Graph.build`.

The ends are numbered, the weights checked and the direction settled. Then loops and repeats are merged away.
Rows with times become `Contacts` between those steps, by the window, and fade as they are merged.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from graphinf.graph.arcs import Arcs
from graphinf.graph.attributes import to_floats
from graphinf.graph.blockwise import as_positions, mark
from graphinf.graph.contacts import Contacts
from graphinf.graph.edge_rows import EdgeColumn, EdgeRows
from graphinf.graph.ids import check_unrounded, warn_of_twins
from graphinf.graph.keys import KeyedNodes
from graphinf.graph.merging import PackedRows, Simplification, merge_edges
from graphinf.graph.numbering import BadEdgeError, index_nodes
from graphinf.graph.rules import Flow, GraphRules, Repeats
from graphinf.graph.timeline import Timeline
from graphinf.runtime import InputError, option, option_name, plural, warn
from graphinf.runtime.allocators import release_freed_memory
from graphinf.runtime.durations import month_hint
from graphinf.times.intervals import settle_ends
from graphinf.times.window import Timing, Window

_FEWEST_ARCS_FOR_A_PATTERN = 10


class Built(NamedTuple):
    ids: "pd.Index[Any]"
    arcs: Arcs
    directed: bool
    weighted: bool
    simplification: Simplification
    timeline: Timeline | None


class _Numbered(NamedTuple):
    """Rows whose ends are positions among `ids`."""

    ids: "pd.Index[Any]"
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    weights: EdgeColumn | None
    one_way: bool | NDArray[np.bool_] | None
    times: NDArray[np.float64] | None = None
    end_times: NDArray[np.float64] | None = None

    def take(self, rows: NDArray[Any]) -> "_Numbered":
        columns: list[Any] = [each[rows] if isinstance(each, np.ndarray) else each for each in self[1:]]
        return _Numbered(self.ids, *columns)

    def name(self, row: int) -> str:
        return f"The edge {self.ids[self.tails[row]]} → {self.ids[self.heads[row]]}"


def build_arcs(rows: EdgeRows, rules: GraphRules) -> Built:
    """A direction in the rules overrides the declared one."""
    try:
        edges = _number_ids(rows) if rows.keyed_nodes is None else _number_keyed(rows, rows.keyed_nodes)
        _check_rules(rules, rows)
        is_unweighted = rules.unweighted and not (rows.from_path and rules.half_life is not None)
        edges = edges._replace(weights=None if is_unweighted else _checked_weights(edges))
        edges, timing = _with_settled_ends(edges, rows.timing, rules)
    except BadEdgeError as error:
        if rows.place is None:
            raise
        raise InputError(f"{rows.place(error.row)}: {error}") from None
    stated = rules.directed
    if stated is None and edges.one_way is not None:
        stated = bool(np.any(edges.one_way))
    if stated and isinstance(edges.one_way, np.ndarray) and edges.one_way.any() and not edges.one_way.all():
        two_way = np.flatnonzero(~edges.one_way & (edges.tails != edges.heads))
        edges = _with_mirrors(edges, two_way)
        rows.remarks.append(f"made two arcs of each of {plural(len(two_way), 'undirected edge')}")
    repeats = rules.repeats or "collapse"
    ids = edges.ids
    timeline, tidied = rows.timeline, Simplification()
    if timeline is not None and rows.places is not None:
        positions = np.full(np.max(rows.places, initial=-1) + 1, -1, np.int32)
        positions[rows.places[0]], positions[rows.places[1]] = edges.tails, edges.heads
        timeline = timeline.renumbered(positions)
    elif timing is not None:
        timeline, tidied = _as_contacts(edges, timing, rules, stated)
        faded = timeline.rows_of(slice(None), timeline.fading())
        if rules.half_life is not None and faded.weights is not None:
            _judge_fading(faded.weights, rules, timeline.timing)
        edges = _Numbered(ids, *faded, None)
        del faded
    release_freed_memory(len(edges.tails))
    packed = PackedRows(len(ids), edges.tails, edges.heads, edges.weights)
    del edges
    settled = not tidied.mirrored if stated is None and isinstance(timeline, Contacts) else stated
    arcs, directed, simplification = merge_edges(packed, directed=settled, rule=repeats)
    simplification = replace(
        simplification,
        loops=simplification.loops + tidied.loops,
        zero_weights=simplification.zero_weights + tidied.zero_weights,
        mirrored=simplification.mirrored or tidied.mirrored,
        faded=rules.half_life is not None,
    )
    warn_of_twins(ids)
    if directed and stated is None:
        warn_if_in_id_order(len(arcs.indices), rules, rows.keyed_nodes, lambda: _are_in_id_order(arcs))
    return Built(ids, arcs, directed, packed.weighted or repeats == "sum", simplification, timeline)


def _with_settled_ends(
    edges: _Numbered, timing: Timing | None, rules: GraphRules
) -> tuple[_Numbered, Timing | None]:
    if timing is None or edges.times is None or edges.end_times is None:
        return edges, timing
    end_times, timing = settle_ends(
        edges.times,
        edges.end_times,
        timing,
        rules,
        lambda row, fault: BadEdgeError(f"{edges.name(row)} {fault}", row),
    )
    return edges._replace(end_times=end_times), timing


def _as_contacts(
    edges: _Numbered, timing: Timing, rules: GraphRules, directed: bool | None
) -> tuple[Contacts, Simplification]:
    """Return the rows in the window, and what was dropped of them. Only mirrors at the same time undo direction."""
    assert edges.times is not None
    window = Window.of(rules, timing)
    contacts = Contacts(
        tails=edges.tails,
        heads=edges.heads,
        # These may be views of the user's table, which can change.
        weights=None if edges.weights is None else np.require(edges.weights, requirements="O"),
        times=np.require(edges.times, requirements="O"),
        timing=timing,
        window=window,
    )
    keep = window.holds(edges.times, edges.end_times)
    if edges.end_times is not None:
        keep &= edges.times < edges.end_times
        contacts = replace(
            contacts,
            times=edges.times.clip(min=window.since),
            end_times=edges.end_times.clip(max=window.until),
            weigh_their_length=edges.weights is None and not rules.unweighted,
        )
    if not (inside := np.count_nonzero(keep)) and not window.is_open:
        raise window.refusal(timing)
    keep &= edges.tails != edges.heads
    loops = inside - np.count_nonzero(keep)
    if edges.weights is not None:
        keep &= edges.weights > 0
    kept = np.count_nonzero(keep)
    contacts = contacts if kept == len(keep) else contacts.take(keep)
    mirrored = False
    if directed is False or (directed is None and contacts.may_be_mirrored):
        upright = contacts.without_direction()
        mirrored = directed is None and 2 * len(upright.times) == kept
        contacts = upright if mirrored or directed is False else contacts
    return contacts, Simplification(
        int(loops), zero_weights=int(inside - loops - kept), mirrored=bool(mirrored)
    )


def _judge_fading(weights: NDArray[np.float64], rules: GraphRules, timing: Timing) -> None:
    if 2 * (gone := len(weights) - int(np.count_nonzero(weights))) <= len(weights):
        return
    said = (
        f"With a half-life of {rules.half_life}, {gone:,} of {plural(len(weights), 'contact')} fade to nothing. "
        f"The edges' times run from {timing.span}.{month_hint(rules.half_life)}"
    )
    if gone == len(weights):
        raise InputError(said)
    warn(said)


def _number_ids(rows: EdgeRows) -> _Numbered:
    if len(rows.sources) != len(rows.targets):
        raise InputError(f"There are {len(rows.sources):,} sources for {len(rows.targets):,} targets.")
    columns = (rows.sources, rows.targets, () if rows.nodes is None else rows.nodes.index)
    for column in columns:
        check_unrounded(column)
    ids, (tails, heads, _) = index_nodes(*columns)
    return _Numbered(ids, tails, heads, rows.weights, rows.directed, rows.times, rows.end_times)


def _number_keyed(rows: EdgeRows, nodes: KeyedNodes) -> _Numbered:
    """Only the nodes' ids are sorted, and not the many more ends."""
    internal_ids = nodes.ids.index

    def find(ends: NDArray[Any]) -> NDArray[np.intp]:
        return internal_ids.get_indexer(pd.Index(ends, copy=False))

    tails = as_positions(np.asarray(rows.sources), find)
    heads = as_positions(np.asarray(rows.targets), find)
    edges = _Numbered(internal_ids, tails, heads, rows.weights, rows.directed, rows.times, rows.end_times)
    # A node that fails a filter, or was made since the nodes were read, is not part of the graph.
    if not (known := (tails >= 0) & (heads >= 0)).all():
        edges = edges.take(known)
    tails, heads = edges.tails, edges.heads
    edges = edges._replace(tails=np.empty(0, np.int32), heads=np.empty(0, np.int32))
    kept = np.full(len(nodes.ids), nodes.keep_isolated)
    if not nodes.keep_isolated:
        mark(kept, tails)
        mark(kept, heads)
    positions = np.zeros(len(kept), np.int32)
    ids, (positions[kept],) = index_nodes(nodes.ids[kept])
    tails = as_positions(tails, positions.take)
    heads = as_positions(heads, positions.take)
    return edges._replace(ids=ids, tails=tails, heads=heads)


def _check_rules(rules: GraphRules, rows: EdgeRows) -> None:
    check_choice("flow", rules.flow or "along", Flow)
    if rules.directed not in (None, True, False):
        raise InputError(f"directed must be True, False or None, not {rules.directed!r}.")
    check_choice("repeats", rules.repeats or "collapse", Repeats)
    rules.check_times()
    rules.require_edge_time(rows.unused_times)
    if rules.edge_time is not None and rows.timing is None and not rows.from_path:
        raise InputError(
            f"Its edges have no named values, so there is no {rules.edge_time!r} to take times from."
        )
    if rules.half_life is not None and rules.repeats == "min":
        raise InputError(
            f"With {option_name('half_life')}, repeats add up. Leave out {option('repeats', 'min')}."
        )


def check_choice(name: str, value: object, choices: object) -> None:
    if value not in get_args(choices):
        raise InputError(f"{name} must be {' or '.join(get_args(choices))}, not {value!r}.")


def _checked_weights(edges: _Numbered) -> NDArray[np.float64] | None:
    """Return the weights as floats, or name the first edge whose weight is no finite number from 0 up."""
    if edges.weights is None:
        return None
    given = pd.Series(edges.weights, copy=False)
    if len(given) != len(edges.tails):
        raise InputError(f"There are {len(given):,} weights for {len(edges.tails):,} edges.")
    values, bad = to_floats(given)
    if bad.any():
        row = int(np.argmax(bad))
        shown = given.iloc[row : row + 1].tolist()[0]
        raise BadEdgeError(
            f"{edges.name(row)} has weight {shown!r}; weights must be finite numbers, and not negative. "
            f"Mend it, or ignore weights with {option('unweighted', True)}.",
            row,
        )
    return values


def _with_mirrors(edges: _Numbered, rows: NDArray[np.intp]) -> _Numbered:
    return edges._replace(
        tails=np.r_[edges.tails, edges.heads[rows]],
        heads=np.r_[edges.heads, edges.tails[rows]],
        weights=None if edges.weights is None else np.r_[edges.weights, edges.weights[rows]],
        one_way=True,
        times=None if edges.times is None else np.r_[edges.times, edges.times[rows]],
        end_times=None if edges.end_times is None else np.r_[edges.end_times, edges.end_times[rows]],
    )


def _are_in_id_order(arcs: Arcs) -> bool:
    tails = np.flatnonzero(arcs.degrees())
    # Each node's heads are in order, so its first and last settle it.
    lowest = arcs.indices[arcs.indptr[tails]]
    highest = arcs.indices[arcs.indptr[tails + 1] - 1]
    return bool((lowest > tails).all() or (highest < tails).all())


def warn_if_in_id_order(
    arc_count: int, rules: GraphRules, keyed: KeyedNodes | None, are_in_order: Callable[[], bool]
) -> None:
    """`are_in_order` may pass over all nodes, so it is asked last."""
    is_guessed = rules.directed is None and rules.flow is None
    grouped = keyed is not None and keyed.grouped
    if is_guessed and not grouped and arc_count >= _FEWEST_ARCS_FOR_A_PATTERN and are_in_order():
        warn(
            "Every arc runs one way in the order of the ids, as when each tie is listed once. If ties have no "
            f"direction, say {option('directed', False)}; if they have, {option('directed', True)}."
        )
