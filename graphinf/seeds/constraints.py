"""What limits a choice of nodes: the one declaration of what Python and the command line take."""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import TYPE_CHECKING, Annotated, TypeAlias

from graphinf.graph.attribute_names import attribute_names
from graphinf.graph.group_options import GROUPS_PANEL, AudienceField, Grouping, conditions_of
from graphinf.graph.table_types import PerNode
from graphinf.runtime import Flag, InputError, check_count, option, option_name
from graphinf.runtime.declarations import CountFlag, NodesFlag

if TYPE_CHECKING:
    import pandas as pd

Nodes: TypeAlias = Iterable[Hashable]

_PANEL = "The campaign"


def attribute_flag(help: str) -> Flag:
    in_python = "A node attribute's name, or a Series, a dict or a table by node id."
    return Flag(help, "ATTRIBUTE", panel=_PANEL, in_python=in_python)


@dataclass(frozen=True)
class Constraints:
    """A campaign as the user gave it, by node id. Making one checks what needs no graph."""

    k: Annotated[int | None, Flag("How many to choose. With a budget, it may be left out.", "N", int)] = None
    _: KW_ONLY
    chosen: Annotated[
        "Nodes",
        NodesFlag(
            "Nodes that you have chosen already. They count towards neither k nor the budget.", panel=_PANEL
        ),
    ] = ()
    candidates: Annotated[
        "Nodes | None", NodesFlag("Choose only among these nodes.", spelt=("--candidate",), panel=_PANEL)
    ] = None
    exclude: Annotated["Nodes", NodesFlag("Never choose these nodes.", panel=_PANEL)] = ()
    cost: Annotated["str | pd.Series | PerNode | None", attribute_flag("What it costs to choose a node.")] = (
        None
    )
    budget: Annotated[
        float | None, Flag("What the new picks may cost in all.", "AMOUNT", float, panel=_PANEL)
    ] = None
    value: Annotated["str | pd.Series | PerNode | None", attribute_flag("How much each node counts.")] = None
    audience: AudienceField = None

    def __post_init__(self) -> None:
        # They may be read twice, which would find an iterator used up.
        for name in ("chosen", "candidates", "exclude", "audience"):
            if isinstance(nodes := getattr(self, name), Iterator):
                object.__setattr__(self, name, list(nodes))
        if self.k is not None:
            check_count("k", self.k)
        elif self.budget is None:
            raise InputError(f"Say how many to choose with {option('k')}, or give a cost and a budget.")
        if self.budget is None:
            if self.cost is not None:
                raise InputError(
                    f"A cost needs a budget: say how much they may cost in all with {option('budget')}."
                )
        elif not (isinstance(self.budget, Real) and 0 <= self.budget < math.inf):
            raise InputError(
                f"{option_name('budget')} must be a finite number from 0 up, not {self.budget!r}."
            )
        elif self.cost is None:
            raise InputError(
                f"A budget needs a cost: name the node attribute that holds it with {option('cost')}."
            )

    @property
    def attributes(self) -> list[str]:
        return [*attribute_names(self.cost, self.value), *conditions_of(self.audience)]


@dataclass(frozen=True, kw_only=True)
class GroupConstraints(Grouping):
    """What a choice of seeds owes to groups."""

    fair: Annotated[
        bool, Flag("Raise the share that is reached of the worst served group.", panel=GROUPS_PANEL)
    ] = False
    min_per_group: Annotated[
        int | None, CountFlag("The fewest seeds in each group, chosen ones included.", panel=GROUPS_PANEL)
    ] = None
    max_per_group: Annotated[int | None, CountFlag("The most, likewise.", panel=GROUPS_PANEL)] = None

    def check_groups(self) -> None:
        least, most = self.min_per_group, self.max_per_group
        for name, given in {"fair": self.fair or None, "min_per_group": least, "max_per_group": most}.items():
            if given is not None and not self.has_groups:
                raise InputError(
                    f"{option_name(name)} needs groups. Name their attribute with {option('group')}, or say "
                    f"{option('communities', True)}."
                )
            if given is not None and name != "fair":
                check_count(name, given)
        if least is not None and most is not None and least > most:
            raise InputError(
                f"{option('min_per_group', least)} is more than {option('max_per_group', most)}."
            )
