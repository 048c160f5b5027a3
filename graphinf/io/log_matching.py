"""From a log's table to its actions on a network."""

from typing import Any, NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa

from graphinf.calibration.log import Actions, Log, assemble_log
from graphinf.graph.core import Graph
from graphinf.graph.guesses import tell
from graphinf.io.id_checks import suspect_ids, suspect_strangers
from graphinf.io.log_source import LogSource
from graphinf.io.logs import LogTable
from graphinf.io.tables.cells import is_placeholder, plain_integers
from graphinf.runtime import InputError, option, percent, plural, warn
from graphinf.runtime.jit import Floats, Ints

# A log this small is refused for its size, whatever its items.
_FEW_ACTIONS = 5


def match_log(graph: Graph, table: LogTable, source: LogSource, *, trust_ids: bool = False) -> Log:
    """Keep each node's first action on an item, and say what was understood."""
    window, times = source.window_for(table.times), table.times.values
    items, item_names = _number_items(table.items)
    codes, named = pd.factorize(table.nodes)
    positions = _locate(graph, named, table.name)
    doubts = [] if trust_ids else _doubt_ids(graph, items, item_names, pd.Index(named)[positions < 0])
    whole = (items >= 0) & (codes >= 0) & ~np.isnan(times)
    known = whole & (positions >= 0)[codes]
    if not known.any():
        raise InputError(f"No row of {table.name} has an item, a time and a node of the network.")
    numbers = np.where(positions >= 0, positions, graph.node_count + np.arange(len(positions))).astype(
        np.int32
    )
    actions = _first_actions(items[whole], numbers[codes[whole]], times[whole])
    log = assemble_log(graph, actions, window, end=float(np.nanmax(times)), dated=table.times.clock.dated)
    count = len(log.actions.nodes)
    if log.item_count == count > _FEW_ACTIONS and np.ptp(log.actions.nodes):
        _refuse_lone_actions(table, count)

    outside = int((whole & ~known).sum())
    said = [
        f"Read {table.name}: {plural(count, 'action')} on {plural(log.item_count, 'item')}, {table.times.span}",
        f"{plural(int(known.sum()) - count, 'repeat')} dropped",
        f"{plural(int((positions < 0).sum()), 'node')} not in the network"
        + (f", with {plural(outside, 'action')}" if outside else ""),
    ]
    tell("; ".join(said), table.remarks)
    for doubt in doubts:
        warn(
            f"In {table.name}, {doubt[0].lower()}{doubt[1:]}. Ids are kept as given, so mend it if this is a slip."
        )
    if not whole.all():
        warn(
            f"Left out {plural(int((~whole).sum()), 'row')} of {table.name} without an item, a node or a time."
        )
    if 2 * outside > whole.sum():
        example = str(named[positions < 0][0])
        warn(
            f"{percent(outside / whole.sum())} of the actions are by nodes outside the network, such as {example!r}."
        )
    return log


def _first_actions(items: Ints, nodes: Ints, times: Floats) -> Actions:
    pairs = items.astype(np.int64) * (int(nodes.max()) + 1) + nodes
    order = np.argsort(pairs)
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    del pairs
    times = np.minimum.reduceat(times[order], firsts)
    items, nodes = items[order[firsts]], nodes[order[firsts]]
    order = np.lexsort((times, items))
    sizes = np.bincount(items)
    return Actions(np.r_[0, np.cumsum(sizes[sizes > 0])], nodes[order], times[order])


def _refuse_lone_actions(table: LogTable, count: int) -> NoReturn:
    example = str(table.items.dropna().iloc[0])[:60]
    raise InputError(
        f"No item in {table.name} has actions by two nodes of the network, so nothing can have spread. Its "
        f"{count:,} items are like {example!r}. Name the column of what was passed on with {option('item_column')}."
    )


def _doubt_ids(graph: Graph, items: Ints, names: "pd.Index[str]", strangers: "pd.Index[Any]") -> list[str]:
    text = pa.array(names.array)
    doubts: list[str | None] = [suspect_strangers(strangers, graph.ids)]
    if (integers := plain_integers(text)) is not None:
        doubts.append(suspect_ids(pd.Index(np.sort(integers)), "items"))
        return list(filter(None, doubts))
    if (missing := np.asarray(is_placeholder(text))).any():
        rows = plural(int(np.r_[missing, False][items].sum()), "row")
        doubts.append(
            f"The item of {rows} is like {names[missing][0]!r}, which is read as a name and not as a gap"
        )
    doubts.append(suspect_ids(names[~missing], "items"))
    return list(filter(None, doubts))


def _number_items(items: "pd.Series[Any]") -> tuple[Ints, "pd.Index[Any]"]:
    """Number them in the order of their text, so that no result depends on the order of rows or the kind of table."""
    codes, distinct = pd.factorize(items)
    places, names = pd.factorize(pd.Index(distinct).astype("str"), sort=True)
    return np.r_[places, -1].astype(np.int32)[codes], pd.Index(names)


def _by_name(graph: Graph, texts: "pd.Series[Any]", named: Any) -> Any:
    unique = texts.drop_duplicates(keep=False)
    return np.r_[graph.locate(unique.index), -1][pd.Index(unique).get_indexer(pd.Index(named).astype("str"))]


def _locate(graph: Graph, named: Any, name: str) -> Any:
    positions = graph.locate(pd.Index(named))
    if (unknown := positions < 0).any():
        # A column of integers with a gap is often saved as 2.0.
        positions[unknown] = graph.locate(
            pd.Index(named)[unknown].astype("str").str.replace(r"^(-?\d{1,15})\.0$", r"\1", regex=True)
        )
    if len(named) and (positions < 0).all():
        by_name = (_by_name(graph, texts, named) for texts in (graph.captions.texts, graph.captions.aliases))
        positions = max(by_name, key=lambda found: (found >= 0).sum())
    if (positions < 0).all():
        like = (
            f" Its nodes are like {str(named[0])!r}, and the network's like {str(graph.ids[0])!r}."
            if len(named)
            else ""
        )
        raise InputError(f"No node in {name} is a node of the network.{like}")
    return positions
