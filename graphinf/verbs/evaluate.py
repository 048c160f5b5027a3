from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal

from graphinf.evaluation.options import OPEN_ENDED, EvaluationOptions
from graphinf.io.log_source import LogOptions
from graphinf.presentation import Presentation, present
from graphinf.rendering.text import Prose
from graphinf.runtime import Flag, InputError, as_flag, note
from graphinf.verbs.common.request import VERBS, Request, Shell

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.analysis import Setup
    from graphinf.calibration.against_log import LogEvaluation
    from graphinf.evaluation.against_spread import Evaluation


@VERBS.register(
    "evaluate",
    place=12,
    question="Which measure predicts spread best here?",
    example="evaluate lesmis",
    draws=True,
    returns_with={"log": "LogEvaluation", "log_query": "LogEvaluation"},
)
@dataclass(frozen=True, kw_only=True)
class Evaluate(EvaluationOptions, LogOptions, Request):
    """Find the measure whose ranking best predicts how far each node spreads.

    That is judged by simulation; or with a log, by the observed reach on later items.

    Returns:
        An `Evaluation`, with a `verdict`, the `best` measure and a `table`; with a log, a `LogEvaluation`.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.evaluate(graph, ["degree", "clustering"]).best
        'degree'
    """

    table: Annotated[
        Literal["verdicts", "top_spread", "within_degree", "exclusive_curves", "spreads"] | None,
        Flag("Give this table in place of the main one.", spelt=("--show",), only="shell"),
    ] = None

    def run(self, setup: "Setup") -> "Evaluation | LogEvaluation":
        return self._observe(setup) if self.names_a_log else self._simulate(setup)

    def _simulate(self, setup: "Setup") -> "Evaluation":
        from graphinf.evaluation.against_spread import Evaluation, review_models
        from graphinf.evaluation.plan import EvaluationPlan, check_rankable, default_measures, usual_measures
        from graphinf.verbs.common.judging import scores_to_judge, specs_among

        # The usual measures depend on the network's direction, so they are planned again once it is read.
        if self.measures is None:
            plan = EvaluationPlan(usual_measures(), replace(self, baseline=None), setup.random_seed)
        else:
            plan = EvaluationPlan(specs_among(self), self, setup.random_seed)
        with setup.open(plan.attributes, timed=plan.needs_times) as analysis:
            check_rankable(analysis.graph, self.top, "evaluate")
            if self.measures is None:
                plan = EvaluationPlan(default_measures(analysis.graph), self, setup.random_seed)
            evaluation = Evaluation(analysis.graph, scores_to_judge(analysis, self, plan.specs), plan)
            review_models(evaluation)
            return evaluation

    def _observe(self, setup: "Setup") -> "LogEvaluation":
        from graphinf.calibration.against_log import LogEvaluation
        from graphinf.evaluation.plan import check_rankable, default_measures, one_of
        from graphinf.evaluation.verdicts import CRITERIA
        from graphinf.measures import attributes_needed, follow_time
        from graphinf.verbs.common.judging import scores_to_judge, specs_among

        log = self.log_source()
        if self.table is not None:
            raise InputError(f"{as_flag('show')} gives tables of a simulation, so it does not go with a log.")
        if self.baseline or self.sweep or self.models != ["sir"] or self.runs is not OPEN_ENDED:
            raise InputError(
                "A log takes the place of simulation, and has its own baselines: "
                "give no model, sweep, runs or baseline."
            )
        specs = specs_among(self)
        by = one_of(self.by, CRITERIA, "criterion")
        with setup.open(attributes_needed(specs), timed=follow_time(specs)) as analysis:
            check_rankable(analysis.graph, self.top, "evaluate")
            actions = analysis.read_log(log)
            # The first of the usual measures is a baseline here.
            scores = scores_to_judge(analysis, self, specs or default_measures(analysis.graph)[1:])
            return LogEvaluation(
                actions, scores, by, self.top, setup.random_seed, learn=self.measures is None
            )

    def show(self, setup: "Setup", shell: Shell) -> None:
        result: Evaluation | LogEvaluation
        if self.names_a_log:
            result = self._observe(setup)
            shown = present(result)
            shell.give(shown, [result.table, Prose(shown.sentences)])
        else:
            result = self._simulate(setup)
            shown = present(result)
            if self.table is None:
                shell.give(shown, [shown.tables["brief"], Prose(shown.sentences, wraps=False)])
            else:
                shell.give(Presentation(rows=_further_table(result, self.table), captions=shown.captions))
        if self.table is not None or not shell.for_people:
            note(shown.paragraph)
        shell.draw(result, None if self.table in ("verdicts", "spreads") else self.table)


def _further_table(result: "Evaluation", name: str) -> "pd.DataFrame":
    import pandas as pd

    if name in ("verdicts", "spreads"):
        return result.verdicts if name == "verdicts" else result.spreads
    tables: dict[str, Callable[[str], pd.DataFrame]] = {
        "top_spread": lambda model: result.top_spread(model).reset_index(),
        "within_degree": lambda model: result.within("degree", model),
        "exclusive_curves": lambda model: result.exclusive_curves(model=model).reset_index(),
    }
    by_model = {model: tables[name](model) for model in result.spreads.columns}
    return pd.concat(by_model, names=["model", None]).droplevel(1)
