"""The scores that `compare` and `evaluate` judge: computed from specs, or a table that the caller brings."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pandas as pd

from graphinf.graph.core import Graph, require_graph
from graphinf.measures.scorer import Scorer, parse_measures
from graphinf.runtime.errors import InputError, suggest
from graphinf.runtime.notes import plural
from graphinf.runtime.specs import Spec

Candidates: TypeAlias = str | Iterable[str | Spec] | pd.DataFrame | None


def usual_measures(graph: Graph | None = None) -> list[Spec]:
    """Return the measures that are tried when none is named: the baselines, then the papers' own."""
    degree = "degree"
    if graph is not None and graph.directed:
        degree += ":mode=in" if graph.flow == "against" else ":mode=out"
    return parse_measures([degree, "kshell", "pagerank", "katz", "ltr", "semilocal", "ep", "ira:pool=global"])


def candidate_specs(graph: Graph, measures: str | Iterable[str | Spec] | None) -> list[Spec]:
    return usual_measures(graph) if measures is None else parse_measures(measures)


def candidate_scores(graph: Graph, measures: Candidates, random_seed: int) -> pd.DataFrame:
    """Return a column of finite numbers for each measure, in the graph's node order."""
    if isinstance(measures, pd.DataFrame | pd.Series):
        return _checked(graph, pd.DataFrame(measures).rename(columns=str))
    return Scorer(graph, random_seed=random_seed).table(candidate_specs(graph, measures))


def _checked(graph: Graph, table: pd.DataFrame) -> pd.DataFrame:
    if not len(table.columns) or table.columns.has_duplicates:
        raise InputError("A table of scores needs a column for each measure, each with a name of its own.")
    aligned = graph._aligned(table, "The table of scores")
    numbers: pd.DataFrame = aligned.apply(pd.to_numeric, errors="coerce")
    for name, column in numbers.items():
        bad = ~np.isfinite(column.to_numpy(np.float64, na_value=np.nan))
        if bad.any():
            raise InputError(
                f"The column {name!r} has no finite score for node {graph.ids[bad][0]} "
                f"({plural(int(bad.sum()), 'node')} in all). Index the table by node id, and score every node."
            )
    return numbers


def check_request(graph: Graph, top: int, verb: str) -> None:
    """Refuse what neither verb can work with."""
    require_graph(graph, verb)
    if graph.node_count < 2:
        raise InputError(f"The network has {plural(graph.node_count, 'node')}; {verb} needs two to rank.")
    if top < 1:
        raise InputError(f"top must be at least 1, not {top}.")


def one_of(name: str, known: Iterable[str], kind: str) -> str:
    """Return `name`, or the column of the spec that it spells, if that is known."""
    known = list(known)
    if name in known:
        return name
    if ":" in name and "=" in name and Spec.parse(name).column in known:
        return Spec.parse(name).column
    raise InputError(f"There is no {kind} {name!r} here.{suggest(name, known)}")


def list_lengths(size: int) -> list[int]:
    """Return lengths of a top list from 1 to `size`: each at first, then evenly on a logarithmic scale."""
    lengths = np.union1d(np.arange(1, min(size, 20) + 1), np.rint(np.geomspace(1, size, 60)))
    return [int(length) for length in lengths]


def notebook_html(*parts: str | pd.DataFrame) -> str:
    """Return sentences and tables for a notebook, with nothing in them read as HTML or as mathematics."""
    from html import escape

    shown = [
        f"<p>{escape(part)}</p>"
        if isinstance(part, str)
        else part.to_html(index=False, na_rep="–", float_format="{:.4g}".format, max_rows=60)
        for part in parts
    ]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(shown)}</div>'
