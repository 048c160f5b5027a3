from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Annotated

from graphinf.graph.group_options import Audience, AudienceFlag
from graphinf.graph.table_types import PerNode
from graphinf.runtime import Flag, InputError, option_name
from graphinf.runtime.declarations import CountFlag
from graphinf.seeds.constraints import attribute_flag
from graphinf.verbs.common.picking import Picking, SeedMethodField
from graphinf.verbs.common.request import VERBS, Shell

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.analysis import Setup
    from graphinf.containment.sensors import SensorSet
    from graphinf.runtime.specs import Spec


@VERBS.register(
    "sensors",
    function="select_sensors",
    place=7,
    question="Whom should I watch, to notice an outbreak?",
    example="sensors lesmis -k 3",
    output="nodes",
    draws=True,
)
@dataclass(frozen=True)
class SelectSensors(Picking):
    """Choose nodes to watch, so as to catch the most outbreaks from a random source.

    Returns:
        A `SensorSet`, with the `sensors`, and the share of outbreaks that they catch as `detection`.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.select_sensors(graph, k=1, model="ic:p=0.1").sensors
        ['Valjean']
    """

    model: Annotated["str | Spec", Flag("How it spreads, such as `ic:p=wc` or `sir`.", "SPEC")] = "ic"
    method: SeedMethodField = "auto"
    _: KW_ONLY
    within: Annotated[
        int | None, Flag("Count only outbreaks that are caught within so many steps.", "STEPS", int)
    ] = None
    runs: Annotated[int, CountFlag("Simulations that measure the sensors.")] = 1000
    value: Annotated[
        "str | pd.Series | PerNode | None", attribute_flag("How likely each node is to be the source.")
    ] = None
    audience: Annotated[
        "Audience | None",
        AudienceFlag("Count only outbreaks that start at nodes with this value, as in `country=se`."),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        steps = self.within
        if steps is not None and (isinstance(steps, bool) or not isinstance(steps, Integral) or steps < 0):
            raise InputError(
                f"{option_name('within')} must be a whole number of steps from 0 up, not {steps!r}."
            )

    def run(self, setup: "Setup") -> "SensorSet":
        return self.pick(setup, [self.method])[0]

    def pick(self, setup: "Setup", methods: "Sequence[str | Spec]") -> "list[SensorSet]":
        from graphinf.containment.sensors import choose_sensors
        from graphinf.diffusion.model import parse_model
        from graphinf.diffusion.review import note_model
        from graphinf.seeds.campaign import plan_campaign
        from graphinf.seeds.method import parse_methods

        specs = parse_methods(methods)
        attributes = {
            *self.check_methods(setup, specs),
            *self.attributes,
            *parse_model(self.model).attributes,
        }
        with self.open(setup, sorted(attributes), timed=self.needs_times(specs, self.model)) as analysis:
            campaign = plan_campaign(analysis.graph, self)
            results = [
                choose_sensors(analysis.scorer(), campaign, self.model, self.within, spec, self.runs)
                for spec in specs
            ]
            note_model(analysis.graph, parse_model(self.model))
            self.store_places(analysis, results[0], "sensors")
        return results

    def show(self, setup: "Setup", shell: Shell) -> None:
        self.show_picks(setup, shell, self.method)
