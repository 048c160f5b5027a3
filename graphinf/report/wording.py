"""How the page writes numbers and names."""

import math
import re
from collections.abc import Hashable, Sequence

from markupsafe import Markup, escape

from graphinf.graph.core import Graph
from graphinf.report.charts.names import one_line
from graphinf.runtime.specs import Spec

_NAMED = 3
# No name keeps a control character, so these can mark where one begins and ends in a sentence.
_BEGIN, _END = "\x02", "\x03"
_MARKED = re.compile(f"{_BEGIN}(.*?){_END}", re.DOTALL)


def amount(value: float) -> str:
    """Return a mean number of nodes, to about three digits."""
    decimals = 0 if value >= 100 or value == round(value) else 1 if value >= 10 else 2
    return f"{value:,.{decimals}f}"


def number(value: float) -> str:
    """Return a score to three digits, or whole if it is."""
    whole = value == round(value) or abs(value) >= 1000
    return f"{value:,.0f}" if whole and abs(value) < 1e9 else f"{value:.3g}"


def told_apart(one: float, other: float) -> tuple[str, str]:
    """Return two amounts with the same decimals: enough to show which is the larger."""
    usual = max(len(amount(each).partition(".")[2]) for each in (one, other))
    gap = abs(one - other)
    decimals = max(usual, -math.floor(math.log10(gap))) if gap > 1e-9 else usual
    return f"{one:,.{decimals}f}", f"{other:,.{decimals}f}"


def isolated(name: object) -> str:
    """Mark a user's text, so that one which runs from right to left cannot reorder the sentence around it."""
    return f"{_BEGIN}{one_line(name)}{_END}"


def name_of(graph: Graph, position: int) -> str:
    """A number needs a word in front of it, to read as a name."""
    name = graph.name_of(position)
    return f"node {name}" if name.isascii() and name.isdigit() else isolated(name)


def first_names(graph: Graph, ids: Sequence[Hashable]) -> list[str]:
    """Name as many of the first nodes as a sentence holds."""
    return [name_of(graph, int(each)) for each in graph.locate(ids[:_NAMED])]


def capitalized(sentence: str) -> str:
    """A name at the start stays as it is, behind its mark."""
    return sentence[:1].upper() + sentence[1:]


def as_html(sentence: str) -> Markup:
    return Markup(_MARKED.sub(r"<bdi>\1</bdi>", str(escape(sentence))))


def simulated_under(model: Spec) -> str:
    """The spec is as it was given, since a resolved one rounds a default chance, and would not give the same."""
    return f"Simulated under the model {isolated(model)}"
