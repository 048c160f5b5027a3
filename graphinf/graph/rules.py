"""The choices that turn any list of edges, from a file or a database, into a Graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

from graphinf.runtime import Flag
from graphinf.times.rules import TimeRules

Flow: TypeAlias = Literal["along", "against"]
Repeats: TypeAlias = Literal["collapse", "sum", "min"]


@dataclass(frozen=True, kw_only=True)
class GraphRules(TimeRules):
    directed: Annotated[
        bool | None,
        Flag("By default, as declared; else directed, unless every arc has an equal mirror.", common=True),
    ] = None
    flow: Annotated[
        Flow | None, Flag("`along`: u→v means u influences v. `against`: u follows v.", common=True)
    ] = None
    unweighted: Annotated[bool, Flag("Ignore weights.")] = False
    repeats: Annotated[
        Repeats | None,
        Flag(
            "Repeats of an unweighted edge `collapse` into one, or `sum` to its weight. "
            "Repeated weights add up, unless `min` keeps the least."
        ),
    ] = None
    largest_component: Annotated[bool, Flag("Keep only the largest component.")] = False
    caption: Annotated[
        str | Sequence[str] | None,
        Flag(
            "The property that people call a node by, or several, as in `name+surname`. "
            "By default guessed, and only shown to people.",
            "PROPERTY",
            list[str],
        ),
    ] = None
