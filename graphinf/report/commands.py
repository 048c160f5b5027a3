"""The commands that give a report's figures again. Each name in them is the one that the page uses."""

from collections.abc import Iterator
from typing import Any

from graphinf.calibration.result import FITTED
from graphinf.measures.registry import parameters_taken
from graphinf.report.findings import Findings, column_means
from graphinf.report.plan import ReportPlan
from graphinf.runtime import as_flag


def commands(found: Findings, plan: ReportPlan, *, is_stored: bool) -> Iterator[tuple[str, str]]:
    """Yield what each gives, and its line. SOURCE and LOG stand for what the report was given."""

    def line(verb: str, **options: Any) -> str:
        options["random_seed"] = found.random_seed or None
        listed = {name: each if isinstance(each, list) else [each] for name, each in options.items()}
        flags = (
            as_flag(name, each) for name, values in listed.items() for each in values if each is not None
        )
        return " ".join(["graphinf", verb, "SOURCE", *flags])

    measures = [spec.column if column_means(spec) else str(spec) for spec in found.specs]
    model: dict[str, Any] = {"model": str(found.model)}
    groups: dict[str, Any] = {}
    if found.groups is not None:
        groups = {"communities": True} if found.groups.name is None else {"group": found.groups.name}
    if found.log and found.model_is_fitted and found.log.fit.factors_recommended:
        # This is how the model gets the attributes that it names.
        if is_stored:
            yield "The model's factors, as properties", line("fit", log="LOG", write=FITTED)
        else:
            yield "The model's factors", line("fit", log="LOG", show="factors", output="factors.csv")
            model["nodes"] = "factors.csv"
    elif found.log:
        yield "The fit", line("fit", log="LOG")
    if found.log and found.log.evaluation:
        yield (
            "Measures against the log",
            line("evaluate", log="LOG", measures=measures if plan.measures else None),
        )
    if found.trend:
        yield "Who is rising", line("trend", period=found.trend.period)
    for_measures = groups if any("group" in parameters_taken(spec) for spec in found.specs) else {}
    yield "The scores", line("rank", measures=measures, **for_measures)
    # `evaluate` takes no groups.
    if not for_measures:
        yield (
            "Measures against simulation",
            line("evaluate", measures=measures, **model, runs=found.evaluation.runs),
        )
    chosen = found.selections[0]
    picks = {"k": len(chosen.seeds), **model}
    yield "The seeds", line("seeds", **picks, method=chosen.method, runs=found.side_runs, **groups)
    if groups:
        yield "Seeds for every group", line("seeds", **picks, **groups, fair=True)
    blockings, sensors, _ = found.containment
    for blocking in blockings[:1]:
        yield "Whom to block", line("block", **picks, method=blocking.method, runs=blocking.runs)
    if sensors:
        yield "Where to watch", line("sensors", **picks, method=sensors.method, runs=sensors.runs)
