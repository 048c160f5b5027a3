from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated

from graphinf.evaluation.options import Sweep
from graphinf.presentation import Presentation
from graphinf.rendering.text import Passage
from graphinf.runtime import InputError, as_flag, option, option_name
from graphinf.runtime.declarations import CountFlag, SweepFlag
from graphinf.seeds.constraints import GroupConstraints
from graphinf.verbs.common.picking import ModelField, Picking, SeedMethodField
from graphinf.verbs.common.request import VERBS, Shell
from graphinf.verbs.common.shares import share_passages

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.runtime.specs import Spec
    from graphinf.seeds.selection import SeedSet


@VERBS.register(
    "seeds",
    function="select_seeds",
    place=5,
    question="Whom should I seed, to reach the most?",
    example="seeds lesmis -k 3 --model ic:p=0.1",
    output="nodes",
    draws=True,
)
@dataclass(frozen=True)
class SelectSeeds(Picking, GroupConstraints):
    """Choose the nodes that together spread furthest, and say how far that is and how near the optimum.

    Returns:
        A `SeedSet`, with the `seeds` in the order chosen, their `spread` in fresh runs, and the `guarantee`.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> chosen = gi.select_seeds(graph, k=2, model="ic:p=0.1")
        >>> chosen.seeds, round(chosen.spread)
        (['Valjean', 'Gavroche'], 14)
    """

    model: ModelField = "ic"
    method: SeedMethodField = "auto"
    _: KW_ONLY
    runs: Annotated[int, CountFlag("Simulations that measure the seeds.")] = 1000
    sweep: Annotated[
        "Sweep | None",
        SweepFlag(
            "Say what the seeds lose under other values of the model.",
            in_shell="As in `p=0.01,0.05,0.2`.",
            in_python='As in `{"p": [0.01, 0.2]}`.',
        ),
    ] = None

    def run(self, setup: "Setup") -> "SeedSet":
        return self.pick(setup, [self.method])[0]

    def pick(self, setup: "Setup", methods: "Sequence[str | Spec]") -> "list[SeedSet]":
        from graphinf.diffusion.model import parse_model
        from graphinf.evaluation.sweeps import vary_model
        from graphinf.runtime.specs import Spec
        from graphinf.seeds.campaign import plan_campaign, with_groups
        from graphinf.seeds.method import measures_among, parse_methods
        from graphinf.seeds.selection import choose_seeds, review_seeds
        from graphinf.seeds.sensitivity import sweep_seeds

        specs = parse_methods(methods)
        self.check_groups()
        self._check_fair(specs)
        attributes = {
            *self.check_methods(setup, specs),
            *self.attributes,
            *self.group_attributes(),
            *parse_model(self.model).attributes,
        }
        if self.sweep and len(specs) > 1:
            raise InputError(
                f"{as_flag('sweep')} tries the seeds of one method. Give {as_flag('method')} once."
            )
        other_models = vary_model(Spec.parse(self.model), self.sweep) if self.sweep else []
        attributes.update(name for other, _ in other_models for name in parse_model(other).attributes)
        with self.open(setup, sorted(attributes), timed=self.needs_times(specs, self.model)) as opened:
            analysis = opened.grouped(self, self.audience)
            campaign = with_groups(plan_campaign(analysis.graph, self), analysis.groups, self, self.k)
            analysis.note_engines(measures_among(specs))
            # Each method gets a scorer of its own, so that its time includes all its work.
            results = [
                choose_seeds(analysis.scorer(), campaign, self.model, spec, self.runs) for spec in specs
            ]
            review_seeds(analysis.graph, campaign, results)
            if other_models:
                results = [
                    sweep_seeds(analysis.scorer(), campaign, results[0], other_models, specs[0], self.runs)
                ]
            self.store_places(analysis, results[0], "seeds")
        return results

    def _check_fair(self, methods: "list[Spec]") -> None:
        if self.fair and (others := [each.name for each in methods if each.name != "auto"]):
            raise InputError(
                f"{option_name('fair')} goes with the method auto, and not {others[0]}. Quotas, such as "
                f"{option('min_per_group', 1)}, go with any."
            )
        if self.fair and self.sweep:
            raise InputError(
                f"{option_name('sweep')} compares total spread, so it does not go with {option_name('fair')}."
            )

    def show(self, setup: "Setup", shell: Shell) -> None:
        self.show_picks(setup, shell, self.method, "sweep" if self.sweep else None)

    def passages(self, shown: Presentation) -> Iterator[Passage]:
        yield from super().passages(shown)
        if self.has_groups:
            yield from share_passages(shown.tables["groups"], shown.sentences[1 : -1 if self.sweep else None])
        if self.sweep:
            yield shown.tables["sweep"][
                ["model", "spread", "best_spread", "loss", "loss_stderr", "shared_seeds"]
            ]
            yield shown.sentences[-1]
