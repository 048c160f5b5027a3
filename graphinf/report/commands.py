"""The commands that give a report's figures again. Each name in them is the one that the page uses."""

import shlex
from collections.abc import Iterator

from graphinf.calibration.result import FITTED
from graphinf.measures.registry import parameters_taken
from graphinf.report.findings import Findings, column_means
from graphinf.report.plan import ReportPlan


def commands(found: Findings, plan: ReportPlan, *, is_stored: bool) -> Iterator[tuple[str, str]]:
    """Yield what each gives, and its line. SOURCE and LOG stand for what the report was given."""
    seed = ["--random-seed", found.random_seed] if found.random_seed else []

    def line(verb: str, *words: object) -> str:
        return shlex.join(map(str, ["graphinf", verb, "SOURCE", *words, *seed]))

    model, measures = (
        ["--model", str(found.model)],
        [word for spec in found.specs for word in ("-m", spec.column if column_means(spec) else spec)],
    )
    groups = []
    if found.groups is not None:
        groups = ["--communities"] if found.groups.name is None else ["--group", found.groups.name]
    if found.log and found.model_is_fitted and found.log.fit.factors_recommended:
        # This is how the model gets the attributes that it names.
        if is_stored:
            yield "The model's factors, as properties", line("fit", "--log", "LOG", "--write", FITTED)
        else:
            yield "The model's factors", line("fit", "--log", "LOG", "--show", "factors", "-o", "factors.csv")
            model += ["--nodes", "factors.csv"]
    elif found.log:
        yield "The fit", line("fit", "--log", "LOG")
    if found.log and found.log.evaluation:
        yield (
            "Measures against the log",
            line("evaluate", "--log", "LOG", *(measures if plan.measures else ())),
        )
    if found.trend:
        yield "Who is rising", line("trend", "--period", found.trend.period)
    for_measures = groups if any("group" in parameters_taken(spec) for spec in found.specs) else []
    yield "The scores", line("rank", *measures, *for_measures)
    if not for_measures:
        yield (
            "Measures against simulation",
            line("evaluate", *measures, *model, "--runs", found.evaluation.runs),
        )
    chosen = found.selections[0]
    picks = ["-k", len(chosen.seeds), *model]
    yield "The seeds", line("seeds", *picks, "--method", chosen.method, "--runs", found.side_runs, *groups)
    if groups:
        yield "Seeds for every group", line("seeds", *picks, *groups, "--fair")
    blockings, sensors, _ = found.containment
    for what, verb, result in (
        ("Whom to block", "block", blockings),
        ("Where to watch", "sensors", [sensors]),
    ):
        if result and result[0] is not None:
            yield what, line(verb, *picks, "--method", result[0].method, "--runs", result[0].runs)
