"""How a user names groups and an audience. `--help` imports this, so it stays light."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from graphinf.graph.attribute_names import attribute_names
from graphinf.graph.table_types import PerNode
from graphinf.runtime import Flag, InputError, option, option_name

if TYPE_CHECKING:
    import pandas as pd

GROUPS_PANEL = "Groups"

Audience: TypeAlias = str | Iterable[str] | Mapping[str, Any]
AudienceFlag = partial(
    Flag,
    metavar="ATTRIBUTE=VALUE",
    kind=list[str],
    in_shell="Repeat it for more values, or to ask for another attribute too.",
    in_python="A list gives more values, or asks for another attribute too.",
    panel=GROUPS_PANEL,
)
AudienceField: TypeAlias = Annotated[
    "Audience | None", AudienceFlag("Count only the nodes with this value, as in `country=se`.")
]

_BETWEEN_CONDITIONS = re.compile(r",(?=[^,=]+=)")


@dataclass(frozen=True, kw_only=True)
class Grouping:
    group: Annotated[
        "str | pd.Series | PerNode | None",
        Flag(
            "Go by the groups that this node attribute names.",
            "ATTRIBUTE",
            in_python="Or a Series, a dict or a table by node id.",
            panel=GROUPS_PANEL,
        ),
    ] = None
    communities: Annotated[bool, Flag("Go by detected communities.", panel=GROUPS_PANEL)] = False

    @property
    def has_groups(self) -> bool:
        return self.group is not None or bool(self.communities)

    def group_attributes(self) -> list[str]:
        """Check what needs no graph, and return the attributes to read."""
        if self.group is not None and self.communities:
            raise InputError(f"Say {option_name('group')} or {option('communities', True)}, not both.")
        return attribute_names(self.group)


def conditions_of(audience: Audience | None) -> dict[str, list[str]]:
    """Return the values that count, by attribute. A node must have one of each attribute's."""
    if audience is None:
        return {}
    if isinstance(audience, Mapping):
        pairs = [
            (str(name), str(each)) for name, values in audience.items() for each in _listed(values) or [""]
        ]
    else:
        texts = [part for each in _listed(audience) for part in _BETWEEN_CONDITIONS.split(str(each))]
        pairs = [(name, value) for name, _, value in (text.partition("=") for text in texts)]
    conditions: dict[str, list[str]] = {}
    for name, value in pairs or [("", "")]:
        if not name.strip() or not value.strip():
            raise InputError(
                f"An audience is an attribute and its value, as in {option('audience', 'country=se')}, "
                f"not {name or value!r:.60}."
            )
        conditions.setdefault(name.strip().removeprefix("@"), []).append(value)
    return conditions


def audience_text(audience: Audience | None) -> str | None:
    """Return the one form that a spec holds."""
    conditions = conditions_of(audience).items()
    return ",".join(f"{name}={value}" for name, values in conditions for value in values) or None


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
