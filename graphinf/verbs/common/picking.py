"""Verbs that choose nodes: by one method in Python, and in the shell by several, to compare them."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, TypeAlias, cast

from graphinf.presentation import Presentation, present
from graphinf.rendering.text import Passage
from graphinf.runtime import Flag, InputError, as_flag, option
from graphinf.seeds.constraints import Constraints
from graphinf.verbs.common.request import Shell
from graphinf.verbs.common.storing import Storing

if TYPE_CHECKING:
    from graphinf.analysis import Analysis, Setup
    from graphinf.runtime.specs import Spec
    from graphinf.seeds.picks import Picks

MethodFlag = partial(Flag, metavar="SPEC", kind=list[str], in_shell="Repeat it to compare methods.")
ModelField: TypeAlias = Annotated[
    "str | Spec",
    Flag("How it spreads, such as `ic:p=0.1`, `sir:beta=0.1,gamma=0.5`, `lt` or `temporal:p=0.1`.", "SPEC"),
]
SeedMethodField: TypeAlias = Annotated[
    "str | Spec",
    MethodFlag(
        "`auto` (the default), `ris`, `degree_discount`, `prdd`, `prkatz`, `voterank` or any measure. "
        "The first two prove how near the best possible their picks are."
    ),
]


@dataclass(frozen=True)
class Picking(Constraints, Storing):
    @abstractmethod
    def pick(self, setup: "Setup", methods: "Sequence[str | Spec]") -> "Sequence[Picks]":
        """Return a result for each method."""

    def check_methods(self, setup: "Setup", methods: "list[Spec]") -> list[str]:
        """Refuse methods that do not go with the setup, and return the attributes that they read."""
        from graphinf.analysis import IN_NEO4J
        from graphinf.measures import attributes_needed
        from graphinf.seeds.method import measures_among

        self.check_store(setup, as_flag("output"))
        if self.stores and len(methods) > 1:
            raise InputError(
                f"{as_flag('write')} stores the choice of one method. Give {as_flag('method')} once."
            )
        measures = measures_among(methods)
        if setup.engine in IN_NEO4J and len(measures) < len(methods):
            raise InputError(
                f"The {setup.engine} engine computes only measures. For other methods, use {option('engine', 'local')}."
            )
        return attributes_needed(measures)

    def needs_times(self, methods: "list[Spec]", *models: "str | Spec") -> bool:
        from graphinf.diffusion.model import parse_model
        from graphinf.measures import follow_time
        from graphinf.seeds.method import measures_among

        return follow_time(measures_among(methods)) or any(parse_model(each).follows_time for each in models)

    def store_places(self, analysis: "Analysis", picks: "Picks", verb: str) -> None:
        self.store(analysis, picks.steps.set_index("node")["k"], verb)

    def show_picks(
        self, setup: "Setup", shell: Shell, method: "str | Spec", figure: str | None = None
    ) -> None:
        from graphinf.seeds.picks import side_by_side

        # A repeated flag arrives as a list, and its default does not.
        results = self.pick(setup, [method] if isinstance(method, str) else cast(list[str], method))
        if len(results) == 1:
            shown = present(results[0])
            shell.give(shown, self.passages(shown))
        else:
            shown = side_by_side(results)
            shell.give(shown, [*shown.tables.values(), *shown.sentences])
        shell.draw(results, figure)

    def passages(self, shown: Presentation) -> Iterator[Passage]:
        """What people see of one method's picks."""
        yield shown.tables["steps"]
        yield shown.sentences[0]
