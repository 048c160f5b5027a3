"""Whom the seeds serve and whom they miss, group by group."""

from typing import Any

import numpy as np
import pandas as pd

from graphinf.graph.partition import GROUP, Partition
from graphinf.report.charts.style import FAINT, GROUP_COLORS
from graphinf.report.findings import Findings
from graphinf.report.wording import capitalized, isolated
from graphinf.runtime import percent, plural
from graphinf.written_numbers import is_number

MOST_GROUPS = 30
# In standard errors. The lowest of many shares is low by chance, too.
_CLEAR_BY = 4
# A group is missed if it gets less than this part of what the others do.
_FAIR_PART = 0.8


def group_name(groups: Partition, code: int) -> str:
    if code == groups.count:
        return "no group"
    label = str(groups.labels[code])
    if groups.name is None:
        return f"community {label}"
    # A number or a truth value means nothing without its attribute.
    return isolated(f"{groups.name} {label}" if is_number(label) or label in ("true", "false") else label)


def group_colors(found: Findings) -> dict[int, str]:
    """Return a colour for each of the groups that have the most nodes in the drawing, by code."""
    assert found.groups is not None
    counts = np.bincount(found.groups.codes[found.layout.nodes], minlength=found.groups.count + 1)[:-1]
    codes = [int(code) for code in np.argsort(-counts, kind="stable")[: len(GROUP_COLORS)] if counts[code]]
    return dict(zip(sorted(codes), GROUP_COLORS, strict=False))


def node_colors(found: Findings) -> list[str] | None:
    if found.groups is None:
        return None
    colors = group_colors(found)
    return [colors.get(code, FAINT) for code in found.groups.codes[found.layout.nodes].tolist()]


def legend(found: Findings) -> list[tuple[str, str]]:
    if (groups := found.groups) is None:
        return []
    colors = group_colors(found)
    entries = [(group_name(groups, code), color) for code, color in colors.items()]
    if rest := set(groups.codes[found.layout.nodes].tolist()) - set(colors):
        entries.append(("no group" if rest == {groups.count} else "all others", FAINT))
    return entries


def _shares(found: Findings) -> pd.DataFrame:
    """The largest groups by code, the worst served first. Every node counts, so each group has its row."""
    shares = found.selections[0].groups
    assert shares is not None
    return shares[shares[GROUP].notna()].head(MOST_GROUPS).sort_values("share", kind="stable")


def group_rows(found: Findings) -> list[dict[str, Any]]:
    if (groups := found.groups) is None:
        return []
    leaders, colors = groups.best_of_each(found.by_spread.best_first, 1), group_colors(found)
    shares = _shares(found)
    return [
        {
            "name": group_name(groups, code),
            "color": colors.get(code, FAINT),
            "leader": isolated(found.graph.name_of(leaders[code])),
            "bar": row["share"] / (shares["share"].max() or 1),
            **{key: row[key] for key in ("size", "seeds", "share")},
        }
        for code, row in zip(shares.index.tolist(), shares.to_dict("records"), strict=True)
    ]


def least_served(found: Findings) -> tuple[str, str]:
    """Return a headline and a sentence, from the rows that the page shows."""
    groups, shares = found.groups, _shares(found)
    assert groups is not None
    low, high = shares.iloc[0], shares.iloc[-1]
    worst, best = (group_name(groups, int(code)) for code in shares.index[[0, -1]])
    if len(shares) == 1:
        return (
            "No group stands out",
            f"There is only {worst}, and the seeds reach {percent(low['share'])} of it.",
        )
    among = groups.counted(len(shares))
    among = f"the {among}" if len(shares) == groups.count else f"the largest {among}"
    errors = np.hypot(shares["stderr"].fillna(0), np.nan_to_num(low["stderr"]))
    level = int((shares["share"] - low["share"] <= _CLEAR_BY * errors + 1e-12).sum())
    elsewhere = shares["reached"].iloc[1:].sum() / shares["size"].iloc[1:].sum()
    if level == len(shares) or low["share"] >= _FAIR_PART * elsewhere:
        span = " to ".join(dict.fromkeys(percent(each["share"]) for each in (low, high)))
        return "No group stands out", f"The seeds reach {span} of each of {among}."
    said = (
        f"Of {among}, the seeds reach least of {worst}, {percent(low['share'])}, and most of {best}, "
        f"{percent(high['share'])}."
    )
    if level > 1:
        said += f" {plural(level - 1, 'other does', 'others do')} about as badly as the worst."
    if unseeded := int((shares["seeds"] == 0).sum()):
        said += f" {plural(unseeded, 'has', 'have')} no seed."
    return capitalized(worst) + (f" and {level - 1:,} more" if level > 1 else ""), said
