from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Annotated

from graphinf.presentation import present
from graphinf.runtime import Flag, InputError, as_flag, note
from graphinf.runtime.declarations import NodesFlag
from graphinf.runtime.durations import check_length
from graphinf.seeds.constraints import Nodes
from graphinf.verbs.common.request import VERBS, Shell
from graphinf.verbs.common.storing import Storing, WriteFlag

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.diffusion.tracing import Trace

_NOT_GIVEN = ()
_SHOWN_TO_PEOPLE = 50


@VERBS.register(
    "trace",
    place=4,
    question="Who could have caught it from these nodes, or given it to them?",
    example="trace cooks-forum --edge-time at --from minty_yam",
    output="nodes",
    draws=True,
)
@dataclass(frozen=True)
class TraceFrom(Storing):
    """List who can be reached from some nodes, when, by whom and in how many hops.

    If edges have times, a route takes them in order. Without times, any path counts.

    Returns:
        A `Trace`, whose `table` has each `node` with its `time`, its `hops` and whom it was reached `via`.

    Examples:
        >>> graph = gi.read("messages.csv", edge_time="sent")
        >>> gi.trace(graph, ["ines"], start="2025-06-28").table["node"].tolist()
        ['ines', 'hana', 'omar', 'ada', 'pia']
    """

    sources: Annotated[
        "Nodes",
        NodesFlag("The nodes to trace from, by id or caption.", spelt=("--from",), default=_NOT_GIVEN),
    ]
    _: KW_ONLY
    back: Annotated[bool, Flag("Find who could have reached them, by the end of the window.")] = False
    start: Annotated[
        str | float | datetime | date | timedelta | None,
        Flag(
            "When routes may begin; by default, with the window. `own` is each source's first contact.",
            "TIME",
        ),
    ] = None
    delay: Annotated[
        str | float | timedelta | None, Flag("How long a node takes before it can pass it on.", "TIME")
    ] = None
    wait: Annotated[
        str | float | timedelta | None, Flag("For how long it then can, unless it is reached anew.", "TIME")
    ] = None
    write: Annotated[str | None, WriteFlag("Store each node's hops in this property.")] = None

    def run(self, setup: "Setup") -> "Trace":
        from graphinf.diffusion.tracing import TraceRules, trace_from

        if self.delay is not None:
            check_length("delay", self.delay, may_be_zero=True)
        if self.wait is not None:
            check_length("wait", self.wait)
        self.check_store(setup, as_flag("output"))
        with self.open(setup.in_process("trace"), timed=True) as analysis:
            result = trace_from(
                analysis.graph, self.sources, TraceRules(self.back, self.start, self.delay, self.wait)
            )
            self.store(
                analysis, result.table.set_index("node")["hops"], "trace back" if self.back else "trace"
            )
        return result

    def show(self, setup: "Setup", shell: Shell) -> None:
        if self.sources is _NOT_GIVEN:
            raise InputError(
                f"Name the nodes to trace: {as_flag('from', 'ID')} or {as_flag('from_file', 'FILE')}."
            )
        result = self.run(setup)
        shown = present(result)
        shell.give(shown, [shown.tables["trace"].head(_SHOWN_TO_PEOPLE), shown.paragraph])
        if shell.for_people and result.reached > _SHOWN_TO_PEOPLE:
            note(
                f"The first {_SHOWN_TO_PEOPLE} of {result.reached:,} rows. For all, say {as_flag('format', 'csv')}."
            )
        shell.draw(result)
