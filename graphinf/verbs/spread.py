from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Annotated

from graphinf.graph.attribute_names import attribute_names
from graphinf.graph.group_options import AudienceField, Grouping, audience_text, conditions_of
from graphinf.graph.table_types import PerNode
from graphinf.presentation import Presentation, present
from graphinf.rendering.text import Passage
from graphinf.runtime import Flag, InputError, as_flag, note, plural
from graphinf.runtime.declarations import CountFlag, NodesFlag
from graphinf.seeds.constraints import Nodes
from graphinf.verbs.common.picking import ModelField
from graphinf.verbs.common.request import VERBS, Shell
from graphinf.verbs.common.shares import share_passages
from graphinf.verbs.common.starts import Starts
from graphinf.verbs.common.storing import Storing, WriteFlag

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.analysis import Setup
    from graphinf.diffusion.results import Spread

_SEEDS = "Seeds"
_NOT_GIVEN = ()
_SHOWN_TO_PEOPLE = 30


@VERBS.register(
    "spread",
    place=4,
    question="How far would it spread from these nodes?",
    example="spread lesmis --from Valjean --model ic:p=0.1",
    output="nodes",
    draws=True,
)
@dataclass(frozen=True)
class SimulateSpread(Storing, Grouping):
    """Simulate what a set of seeds reaches: the mean, its standard error, and the curve by step or time.

    Returns:
        A `Spread`, with the `mean` number of nodes reached, the `curve` by step, and each node's `probability`.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> round(gi.spread(graph, ["Valjean"], "ic:p=0.1").mean)
        10
    """

    seeds: Annotated[
        "Nodes",
        NodesFlag(
            "The nodes that start it, by id or caption. One that is given twice counts once.",
            spelt=("--from",),
            panel=_SEEDS,
            default=_NOT_GIVEN,
        ),
    ]
    model: ModelField = "ic"
    _: KW_ONLY
    from_top: Annotated[
        str | None, Flag("The best -k nodes by this measure.", "SPEC", panel=_SEEDS, only="shell")
    ] = None
    k: Annotated[int | None, CountFlag("How many, for --from-top.", panel=_SEEDS, only="shell")] = None
    runs: Annotated[int, CountFlag("How many runs to average. The `threshold` model runs once.")] = 1000
    trace: Annotated[bool, Flag("Also give the first run: who reached whom, and when.")] = False
    without: Annotated[
        "Nodes", NodesFlag("Nodes that are immune. They neither catch it nor pass it on.")
    ] = ()
    value: Annotated[
        "str | pd.Series | PerNode | None",
        Flag(
            "How much each node counts.",
            "ATTRIBUTE",
            in_python="A node attribute's name, or a Series, a dict or a table by node id.",
        ),
    ] = None
    audience: AudienceField = None
    per_node: Annotated[bool, Flag("Give each node's chance of being reached.", only="shell")] = False
    write: Annotated[str | None, WriteFlag("Store each node's chance of being reached in this property.")] = (
        None
    )

    def run(self, setup: "Setup") -> "Spread":
        from graphinf.diffusion.model import parse_model
        from graphinf.diffusion.review import note_model, review_model
        from graphinf.graph.audience import values_of

        starts = Starts(self.seeds, self.from_top, self.k, "k")
        self.check_store(setup, f"{as_flag('per_node')} -o FILE")
        model = parse_model(self.model)
        timed = model.follows_time or starts.follow_time
        audience = audience_text(self.audience)
        attributes = [
            *model.attributes,
            *starts.attributes,
            *self.group_attributes(),
            *conditions_of(audience),
            *attribute_names(self.value),
        ]
        with self.open(setup, sorted(set(attributes)), timed=timed) as opened:
            analysis, graph = opened.grouped(self, audience), opened.graph
            values = (
                None if self.value is None and audience is None else values_of(graph, self.value, audience)
            )
            immune = graph.ids.take(graph.positions(self.without, "immune node"))
            result = analysis.spread(
                starts.resolve(analysis), self.model, self.runs, self.trace, immune, values
            )
            if len(immune):
                # Little spread is then the point, and no fault of the model.
                note_model(graph, model, graph.locate(result.seeds))
                note(f"{plural(len(immune), 'node')} neither caught it nor passed it on.")
            else:
                review_model(
                    graph, model, graph.locate(result.seeds).tolist(), result.mean, values, are_given=True
                )
            self.store(analysis, result.probability, "spread")
        return result

    def show(self, setup: "Setup", shell: Shell) -> None:
        self._check_flags(shell)
        result = self.run(setup)
        shown = present(result)
        tables = [shown.tables["curve"]] + ([] if result.trace is None else [result.trace])
        if self.per_node:
            chances = shown.captioned(
                result.probability.sort_values(ascending=False, kind="stable").reset_index()
            )
            shown = replace(shown, record={**shown.record, "per_node": chances}, rows=chances)
            tables.append(chances)
        shell.give(shown, _passages(shown, tables))
        shell.draw(result)

    def _check_flags(self, shell: Shell) -> None:
        if self.trace and self.per_node and shell.format != "json" and not shell.for_people:
            raise InputError(
                f"{as_flag('trace')} and {as_flag('per_node')} are two tables. "
                f"Ask for one, or add {as_flag('format', 'json')}."
            )
        if self.seeds is _NOT_GIVEN and not self.from_top and self.k is None:
            raise InputError(
                f"Name the seeds: {as_flag('from', 'ID')}, {as_flag('from_file', 'FILE')}, "
                f"or {as_flag('from_top', 'SPEC')} {as_flag('k', 'N')}."
            )


def _passages(shown: Presentation, tables: "Sequence[pd.DataFrame]") -> Iterator[Passage]:
    yield shown.sentences[0]
    if "groups" in shown.tables:
        yield from share_passages(shown.tables["groups"], shown.sentences[1:])
    for rows in tables:
        yield shown.captioned(rows.head(_SHOWN_TO_PEOPLE), for_people=True)
        if len(rows) > _SHOWN_TO_PEOPLE:
            note(
                f"The first {_SHOWN_TO_PEOPLE} of {len(rows):,} rows. For all, say {as_flag('format', 'csv')}."
            )
