"""Rank one node by several measures, and take its score by the first apart."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from graphinf.evaluation.plan import default_measures
from graphinf.explanation.result import Explanation
from graphinf.graph.core import Graph
from graphinf.measures import Scorer, Terms, best_first, merge_near_ties, merits
from graphinf.measures.direction import faces_backwards
from graphinf.runtime import InputError
from graphinf.runtime.specs import Spec


def explain_node(scorer: Scorer, node: Hashable, specs: Sequence[Spec]) -> Explanation:
    graph = scorer.graph
    if isinstance(node, list | set | pd.Series | pd.Index | np.ndarray):
        raise InputError("explain takes one node: its id, or its caption.")
    position = int(graph.positions([node])[0])
    table = scorer.table(specs)
    scores, turned = dict(table.items()), dict(merits(table).items())
    in_process = Scorer(graph, random_seed=scorer.random_seed)
    usual = [spec for spec in default_measures(graph) if spec.column not in scores]
    for spec in usual:
        # A measure that nobody asked for may be undefined on this network.
        with suppress(InputError):
            scores[spec.column] = in_process.compute(spec.name, spec.arguments)
    ranks = pd.DataFrame(
        [
            {
                "measure": name,
                "score": float(each.iloc[position]),
                **_standing(turned.get(name, each), position),
            }
            for name, each in scores.items()
        ]
    )
    terms, first = scorer.terms(specs[0], position), ranks.iloc[0]
    return Explanation(
        node=graph.ids[[position]].tolist()[0],
        measure=specs[0].column,
        score=float(first["score"]),
        rank=int(first["rank"]),
        percentile=float(first["percentile"]),
        ranks=ranks,
        terms=graph.captions.beside(_tabulate(graph, position, terms)),
        adds_up=terms is not None and terms.add_up,
        rounds=None if terms is None or terms.rounds is None else graph.captions.beside(terms.rounds),
        ties=terms.ties if terms else None,
        resolved_model=scorer.resolved_model(specs[0].name, specs[0].arguments),
        _meaning=terms.meaning if terms else "",
        _backwards=[spec.column for spec in usual if faces_backwards(graph, spec.name, spec.given)],
        _graph=graph,
        _scores=scores[specs[0].column].to_numpy(np.float64),
    )


def _standing(scores: "pd.Series[Any]", position: int) -> dict[str, Any]:
    """Tied nodes share the better rank, and count half towards the percentile."""
    merged = merge_near_ties(scores)
    above, level = int((merged > merged[position]).sum()), int((merged == merged[position]).sum())
    return {
        "rank": above + 1,
        "tied": level - 1,
        "percentile": 100 * (len(merged) - above - (level - 1) / 2) / len(merged),
    }


def _tabulate(graph: Graph, position: int, terms: Terms | None) -> pd.DataFrame:
    """Return a row for each node with a part in the score, the largest first; the node's own part is one of them."""
    values = np.zeros(graph.node_count)
    if terms:
        np.add.at(values, terms.nodes, terms.values)
        values[position] += terms.own
    order = best_first(values)
    order = order[values[order] != 0]
    table = pd.DataFrame({"node": graph.ids.take(order), "value": values[order]})
    return table.assign(share=table["value"] / values.sum() if terms and terms.add_up else np.nan)
