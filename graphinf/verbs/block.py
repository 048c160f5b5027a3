from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from graphinf.presentation import Presentation
from graphinf.rendering.text import Passage
from graphinf.runtime import Flag, InputError, as_flag, note, option, option_name
from graphinf.runtime.declarations import CountFlag, NodesFlag
from graphinf.seeds.constraints import Constraints, Nodes
from graphinf.verbs.common.picking import MethodFlag, ModelField, Picking
from graphinf.verbs.common.request import VERBS, Shell
from graphinf.verbs.common.starts import Starts
from graphinf.verbs.common.storing import WriteFlag

if TYPE_CHECKING:
    from graphinf.analysis import Setup
    from graphinf.containment.blocking import Blocking
    from graphinf.runtime.specs import Spec

_SOURCES = "Sources; with none, a random node"
_SHOWN_TO_PEOPLE = 100


@VERBS.register(
    "block",
    place=6,
    question="Whom should I block or vaccinate, to stop it?",
    example="block lesmis -k 3 --from Myriel",
    output="nodes",
    draws=True,
)
@dataclass(frozen=True, kw_only=True)
class SelectBlocks(Picking):
    """Choose nodes to vaccinate or block, or edges to cut, so that an outbreak stays small.

    Returns:
        A `Blocking`, with what is `blocked`, and the outbreak's size `before` and `after`.

    Examples:
        >>> graph = gi.read("lesmis")
        >>> gi.block(graph, k=1, sources=["Myriel"], model="ic:p=0.2").blocked
        ['Valjean']
    """

    sources: Annotated[
        "Nodes | None",
        NodesFlag(
            "Where the outbreak starts; by default, at a random node.", spelt=("--from",), panel=_SOURCES
        ),
    ] = None
    from_top: Annotated[
        str | None, Flag("The best --top nodes by this measure.", "SPEC", panel=_SOURCES, only="shell")
    ] = None
    top: Annotated[int | None, CountFlag("How many, for --from-top.", panel=_SOURCES, only="shell")] = None
    model: ModelField = "ic"
    method: Annotated[
        "str | Spec",
        MethodFlag("`greedy` (the default), `adaptive_degree`, `netshield`, `corehd` or any measure."),
    ] = "greedy"
    edges: Annotated[bool, Flag("Cut edges, in place of blocking nodes.")] = False
    until_largest: Annotated[
        float | None,
        Flag(
            "In place of k: until no connected piece has more than this share, or number, of nodes.",
            "SHARE",
            float,
        ),
    ] = None
    runs: Annotated[int, CountFlag("Simulations that measure the outbreak.")] = 1000
    write: Annotated[
        str | None,
        WriteFlag("Store each node's place, 1 first, or its number of edges cut, in this property."),
    ] = None

    def __post_init__(self) -> None:
        from graphinf.containment.blocking import check_piece_size

        starts = self._starts()
        if self.until_largest is None:
            super().__post_init__()
            return
        check_piece_size(self.until_largest or 0)
        unused = [
            option_name(name)
            for name in ("k", "cost", "budget", "value", "audience")
            if getattr(self, name) is not None
        ]
        if self.edges:
            unused.append(option_name("edges"))
        if self.model != SelectBlocks.model:
            unused.append(option_name("model"))
        if starts is not None:
            unused.append("sources")
        if unused:
            raise InputError(
                f"{option('until_largest')} goes by the network's pieces alone, so it takes no {unused[0]}."
            )

    def _starts(self) -> Starts | None:
        starts = Starts(() if self.sources is None else self.sources, self.from_top, self.top, "top")
        return None if self.sources is None and not self.from_top else starts

    def run(self, setup: "Setup") -> "Blocking":
        return self.pick(setup, [self.method])[0]

    def pick(self, setup: "Setup", methods: "Sequence[str | Spec]") -> "list[Blocking]":
        from graphinf.containment.threat import BLOCKING_METHODS
        from graphinf.seeds.method import parse_methods

        specs = parse_methods(methods, BLOCKING_METHODS)
        attributes = self.check_methods(setup, specs)
        if self.until_largest is None:
            return self._contain(setup, specs, attributes)
        return self._dismantle(setup, specs, attributes, self.until_largest)

    def _contain(self, setup: "Setup", specs: "list[Spec]", attributes: list[str]) -> "list[Blocking]":
        import numpy as np
        import pandas as pd

        from graphinf.containment.blocking import choose_blocking
        from graphinf.containment.threat import plan_blocking, threat_of
        from graphinf.diffusion.model import parse_model
        from graphinf.diffusion.review import note_model
        from graphinf.diffusion.spreading import seed_positions

        model = parse_model(self.model)
        starts = self._starts()
        needed = {
            *attributes,
            *self.attributes,
            *model.attributes,
            *(() if starts is None else starts.attributes),
        }
        timed = self.needs_times(specs, self.model) or (starts is not None and starts.follow_time)
        with self.open(setup, sorted(needed), timed=timed) as analysis:
            graph = analysis.graph
            sources = np.empty(0, np.int32)
            if starts is not None:
                sources = seed_positions(graph, starts.resolve(analysis), "source").astype(np.int32)
            campaign = plan_blocking(graph, self, sources, cuts_edges=self.edges)
            threat = threat_of(
                graph, model, sources, campaign, setup.random_seed, cuts_edges=bool(self.edges)
            )
            note_model(graph, model, sources)
            results = [
                choose_blocking(analysis.scorer(), threat, self.model, spec, self.runs) for spec in specs
            ]
            if self.edges:
                cut = results[0].steps
                self.store(
                    analysis,
                    pd.concat([cut["source"], cut["target"]]).value_counts().rename_axis("node"),
                    "cut edges",
                )
            else:
                self.store_places(analysis, results[0], "block")
        return results

    def _dismantle(
        self, setup: "Setup", specs: "list[Spec]", attributes: list[str], size: float
    ) -> "list[Blocking]":
        from graphinf.containment.blocking import choose_dismantling
        from graphinf.seeds.campaign import plan_campaign

        constraints = Constraints(1, chosen=self.chosen, candidates=self.candidates, exclude=self.exclude)
        with self.open(setup, attributes, timed=self.needs_times(specs)) as analysis:
            analysis.warn_of_ignored_decay("Breaking a network into pieces")
            campaign = plan_campaign(analysis.graph, constraints)
            results = [choose_dismantling(analysis.scorer(), campaign, size, spec) for spec in specs]
            self.store_places(analysis, results[0], "block")
        return results

    def show(self, setup: "Setup", shell: Shell) -> None:
        self.show_picks(setup, shell, self.method)

    def passages(self, shown: Presentation) -> Iterator[Passage]:
        steps = shown.tables["steps"]
        if len(steps) > _SHOWN_TO_PEOPLE:
            note(f"The first {_SHOWN_TO_PEOPLE} of {len(steps):,}. For all, say {as_flag('format', 'csv')}.")
        yield from super().passages(replace(shown, tables={"steps": steps.head(_SHOWN_TO_PEOPLE)}))
