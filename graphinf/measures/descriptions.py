"""What each measure is, read from its docstring, for `graphinf measures` and the manual."""

import inspect
import re
from dataclasses import dataclass
from typing import Any

from graphinf.measures import MEASURES

_FACTS = ("Direction", "Weights", "Cost", "Source")
_HEADING = re.compile(rf"^({'|'.join(_FACTS)}|Parameters):", re.MULTILINE)
_PARAMETER = re.compile(r"^ {4}(\w+):", re.MULTILINE)


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    meaning: str

    @property
    def setting(self) -> str:
        """Its name and default as a spec would have them, or the name alone if it has no default."""
        if self.default is None:
            return self.name
        return f"{self.name}={str(self.default).lower() if isinstance(self.default, bool) else self.default}"


@dataclass(frozen=True)
class Description:
    """`function` is its name in Python. Text is Markdown, and `formula` may have several paragraphs."""

    name: str
    function: str
    question: str
    formula: str
    parameters: tuple[Parameter, ...]
    direction: str
    weights: str
    cost: str
    source: str

    @property
    def facts(self) -> dict[str, str]:
        return {heading: getattr(self, heading.lower()) for heading in _FACTS}


def describe(name: str) -> Description:
    """Read a docstring: a question, the formula, a line for each of the facts, then `Parameters:`."""
    entry = MEASURES[name]
    opening, sections = _sections(_HEADING, inspect.getdoc(entry.function) or "")
    question, *paragraphs = map(_unwrap, opening.strip().split("\n\n"))
    _, meanings = _sections(_PARAMETER, sections.get("Parameters", ""))
    parameters = (
        Parameter(key, value, _unwrap(meanings.get(key, ""))) for key, value in entry.defaults.items()
    )
    facts = (_unwrap(sections.get(heading, "")) for heading in _FACTS)
    return Description(
        name, entry.function.__name__, question, "\n\n".join(paragraphs), tuple(parameters), *facts
    )


def describe_all() -> list[Description]:
    return [describe(name) for name in MEASURES.entries]


def _sections(heading: re.Pattern[str], text: str) -> tuple[str, dict[str, str]]:
    opening, *rest = heading.split(text)
    return opening, dict(zip(rest[::2], rest[1::2], strict=True))


def _unwrap(text: str) -> str:
    return " ".join(text.split())
