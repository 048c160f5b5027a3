"""The ways from a label back to itself in up to four hops, and how promising each looks."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from graphinf.db.schema import hop_text, node_text
from graphinf.db.survey.sampling import Survey, TieKind

_MOST_FREE_HOPS = 3
# A rich schema has thousands of routes, and its rarest relationships make the least of them.
_MOST_STEPS_FROM_A_LABEL = 24
# A label's last word says what it is: a CustomerOrder is no customer.
_PEOPLE_OR_FIRMS = re.compile(
    "(person|people|user|member|customer|client|author|account|employee|(?<!f)actor|character|player|student|patient"
    "|officer|profile|contact|researcher|artist|troll|buyer|seller|investor|director|manager|agent|doctor|staff"
    r"|compan(y|ie)|firm|business(es)?|organi[sz]ation|supplier|vendor|merchant|manufacturer|shipper|partner|bank)"
    r"s?[\W_]*(node|entity|v?\d+)?\Z",
    re.IGNORECASE,
)


class Step(NamedTuple):
    kind: TieKind
    forward: bool

    @property
    def head(self) -> str:
        return self.kind.end if self.forward else self.kind.start

    def reversed(self) -> "Step":
        return Step(self.kind, not self.forward)


@dataclass(frozen=True)
class Route:
    """From a node with `label` to another, by these `steps`; or if it is `direct`, by any one of them."""

    label: str
    steps: tuple[Step, ...]
    direct: bool = False

    @property
    def types(self) -> list[str]:
        return list(dict.fromkeys(step.kind.type for step in self.steps))

    @property
    def is_symmetric(self) -> bool:
        return not self.direct and self == self.reversed()

    @property
    def is_of_actors(self) -> bool:
        """Whether it ties people or firms."""
        return bool(_PEOPLE_OR_FIRMS.search(self.label))

    def reversed(self) -> "Route":
        return Route(self.label, tuple(step.reversed() for step in reversed(self.steps)), self.direct)

    def pattern(self) -> str:
        hops = (hop_text(step.kind.type, step.forward) + node_text(step.head) for step in self.steps)
        return node_text(self.label) + "".join(hops)


def find_routes(survey: Survey) -> list[Route]:
    """Return each route once, in one of its two directions, people and firms first, then by promise."""
    leaving, direct = defaultdict(list), defaultdict(list)
    for kind in sorted(survey.kinds, key=lambda kind: -kind.number):
        leaving[kind.start].append(Step(kind, True))
        leaving[kind.end].append(Step(kind, False))
        if kind.start == kind.end:
            direct[kind.start].append(Step(kind, True))

    def extend(label: str, steps: tuple[Step, ...]) -> Iterator[Route]:
        for step in leaving[steps[-1].head if steps else label][:_MOST_STEPS_FROM_A_LABEL]:
            if step.head == label and steps:
                yield Route(label, (*steps, step))
            elif step.head != label and len(steps) + 1 < _MOST_FREE_HOPS:
                yield from extend(label, (*steps, step))

    def mirrored_around(label: str, first: Step) -> Iterator[Route]:
        """People often act through a thing of their own, such as an order or a phone, which doubles the hops."""
        for second in leaving[first.head][:_MOST_STEPS_FROM_A_LABEL]:
            for third in leaving[second.head][:_MOST_STEPS_FROM_A_LABEL]:
                if third.head == first.head and len({label, first.head, second.head}) == 3:
                    yield Route(label, (first, second, third, first.reversed()))

    routes = [
        Route(label, tuple(sorted(steps)), direct=True) for label, steps in direct.items() if len(steps) > 1
    ]
    routes += [Route(label, (step,), direct=True) for label, steps in direct.items() for step in steps]
    for label in sorted(leaving):
        found = list(extend(label, ()))
        for first in leaving[label][:_MOST_STEPS_FROM_A_LABEL] if _PEOPLE_OR_FIRMS.search(label) else ():
            found += mirrored_around(label, first)
        routes += [route for route in found if route.pattern() <= route.reversed().pattern()]
    return sorted(
        routes, key=lambda route: (not route.is_of_actors, -promise(survey, route, _most_tied(survey, route)))
    )


def _most_tied(survey: Survey, route: Route) -> float:
    numbers = [step.kind.number for step in route.steps]
    return min(survey.sizes[route.label], 2 * sum(numbers) if route.direct else 2 * min(numbers))


def promise(survey: Survey, route: Route, tied: float) -> float:
    """Prefer networks that tie many nodes and most of their label, in few hops and as equals."""
    size = max(survey.sizes[route.label], 1)
    # What only starts relationships tends to be what acts.
    acts = route.is_of_actors or not any(kind.end == route.label != kind.start for kind in survey.kinds)
    hops = len(route.steps)
    nearness = 1.5 if route.direct else 0.85 ** (hops - 2) if route.is_symmetric else 0.9**hops
    return (1.3 if acts else 1) * nearness * math.log1p(tied) * math.sqrt(tied / size)
