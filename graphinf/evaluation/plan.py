"""What `compare` and `evaluate` will judge, and how: the measures or a caller's scores, and the models."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from graphinf.diffusion.model import parse_model
from graphinf.evaluation.options import EvaluationOptions
from graphinf.evaluation.sweeps import Variant, expand
from graphinf.evaluation.verdicts import CRITERIA
from graphinf.graph.core import Graph
from graphinf.graph.given_tables import as_node_table
from graphinf.measures import attributes_needed, follow_time, parse_measures
from graphinf.measures.direction import faces_backwards, followers_mode, following_flow
from graphinf.runtime import InputError, check_count, note, plural, suggest
from graphinf.runtime.specs import Spec
from graphinf.runtime.wording import in_series


class EvaluationPlan:
    """The measures and models, with sweeps expanded. Making one checks every name and parameter, before any work."""

    def __init__(self, measures: list[Spec], options: EvaluationOptions, random_seed: int) -> None:
        models = list(map(Spec.parse, options.models))
        if not models:
            raise InputError("Name at least one model, such as sir or ic:p=0.1.")
        check_count("runs", options.runs)
        varied_measures, varied_models = expand(measures, models, options.sweep)
        self.measures = {each.spec.column: each for each in varied_measures}
        self.specs = parse_measures([each.spec for each in varied_measures]) if measures else []
        self.attributes = attributes_needed(self.specs)
        self.models: dict[str, Variant] = {}
        for each in varied_models:
            self.attributes += parse_model(each.spec).attributes
            namesake = self.models.setdefault(each.spec.alias or str(each.spec), each)
            if namesake.spec != each.spec:
                raise InputError(f"Two models are called {each.spec.alias!r}. Rename one.")
        self.needs_times = follow_time(self.specs) or any(parse_model(each).follows_time for each in models)
        self.by = one_of(options.by, CRITERIA, "criterion")
        self.baseline = options.baseline
        if options.baseline and measures:
            self.baseline = one_of(options.baseline, self.measures, "measure")
        self.runs, self.top, self.random_seed = options.runs, options.top, random_seed


def usual_measures(graph: Graph | None = None) -> list[Spec]:
    """Return the measures that are tried when none is named: the baselines, then the papers' own.

    Those that face against the flow keep their names and meanings, and come again at the end, following it.
    """
    degree = f"degree:mode={followers_mode(graph)}" if graph is not None and graph.directed else "degree"
    specs = parse_measures(
        [degree, "kshell", "pagerank", "katz", "ltr", "semilocal", "ep", "ira:pool=global"]
    )
    backwards = [
        each for each in specs if graph is not None and faces_backwards(graph, each.name, each.given)
    ]
    # To state the direction spares a warning about what nobody asked for.
    kept = [
        Spec(each.name, {"direction": "stored"}, each.column) if each in backwards else each for each in specs
    ]
    return [*kept, *map(following_flow, backwards)]


def describe_turned(graph: Graph) -> str | None:
    """Say why some of the usual measures come twice, if they do."""
    names = [each.column for each in usual_measures(graph) if faces_backwards(graph, each.name, each.given)]
    if not names:
        return None
    return (
        f"{in_series(names)} read the arcs as stored, and so credit a node for being influenced. "
        f"Their twins, such as {names[0]}_flow, credit the influencer."
    )


def default_measures(graph: Graph) -> list[Spec]:
    """Return the usual measures for a table that people will read, with a note on any twins."""
    if (twins := describe_turned(graph)) is not None:
        note(twins)
    return usual_measures(graph)


def check_scores(graph: Graph, scores: object) -> pd.DataFrame:
    """Return a caller's scores as a column of finite numbers for each measure, in the graph's node order."""
    unnamed = "0" if isinstance(scores, pd.Series) else "score"
    table = as_node_table(scores, graph.ids, "The table of scores", unnamed=unnamed)
    table = graph.captions.removed_from(table).rename(columns=str)
    if not len(table.columns) or table.columns.has_duplicates:
        raise InputError("A table of scores needs a column for each measure, each with a name of its own.")
    aligned = graph.align(table, "The table of scores")
    numbers: pd.DataFrame = aligned.apply(pd.to_numeric, errors="coerce")
    for name, column in numbers.items():
        bad = ~np.isfinite(column.to_numpy(np.float64, na_value=np.nan))
        if bad.any():
            raise InputError(
                f"The column {name!r} has no finite score for node {graph.ids[bad][0]} "
                f"({plural(int(bad.sum()), 'node')} in all). Index the table by node id, and score every node."
            )
    return numbers


def check_rankable(graph: Graph, top: int, verb: str) -> None:
    """Refuse what neither verb can work with."""
    if graph.node_count < 2:
        raise InputError(f"The network has {plural(graph.node_count, 'node')}; {verb} needs two to rank.")
    check_count("top", top)


def one_of(name: str, known: Iterable[str], kind: str) -> str:
    """Return `name`, or the column of the spec that it spells, if that is known."""
    known = list(known)
    if name in known:
        return name
    if ":" in name and "=" in name and Spec.parse(name).column in known:
        return Spec.parse(name).column
    raise InputError(f"There is no {kind} {name!r} here.{suggest(name, known)}")
