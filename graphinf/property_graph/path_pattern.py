"""A Cypher path pattern, cut into its nodes and hops. What stands inside their brackets is left to the server."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from graphinf.neo4j_names import unquote
from graphinf.property_graph.query_text import closing_bracket, tokens_of
from graphinf.runtime import InputError, option

EXAMPLE = "(:Person)-[:ACTED_IN]->(:Movie)<-[:ACTED_IN]-(:Person)"

# These read a hop's outline, in which each pair of brackets is empty.
_ONE_RELATIONSHIP = re.compile(r"(<?)-(?:\[\])?-(>?)")
_ANY_HOP = re.compile(r"(?:(?:<?-(?:\[\])?->?|\(\))(?:\{\}|\+|\*)?)+")
_NAME = re.compile(r"`.*`|[^\W\d]\w*", re.S)


class Element(NamedTuple):
    """What stands in a node's or a relationship's brackets: a `variable`, and the `rest` as it was typed.

    It has one of the labels or types in `names`, if any are known. `mentions` may be other variables.
    """

    variable: str
    rest: str
    names: tuple[str, ...] = ()
    mentions: frozenset[str] = frozenset()


class Hop(NamedTuple):
    """`direction` is 1 for →, -1 for ← and 0 for either; None if the hop is not exactly one relationship."""

    text: str
    relationship: Element
    direction: int | None


@dataclass(frozen=True)
class PathPattern:
    nodes: Sequence[Element]
    hops: Sequence[Hop]

    def variable(self, place: int) -> str:
        return self.nodes[place].variable or f"_node{place % len(self.nodes)}"

    def node(self, place: int) -> str:
        return f"({self.variable(place)} {self.nodes[place].rest})"

    def text(self, hops: int | None = None) -> str:
        """Return the pattern, or its first `hops`, with a variable on every node."""
        return self.node(0) + "".join(hop.text + self.node(at + 1) for at, hop in enumerate(self.hops[:hops]))

    @property
    def end_labels(self) -> tuple[str, ...]:
        first, last = self.nodes[0].names, self.nodes[-1].names
        return tuple(dict.fromkeys(first + last)) if first and last else ()

    @property
    def types(self) -> tuple[str, ...]:
        """The types of its relationships; none if a hop takes any."""
        names = [hop.relationship.names for hop in self.hops]
        return tuple(dict.fromkeys(name for each in names for name in each)) if all(names) else ()

    @property
    def has_independent_hops(self) -> bool:
        """Whether each hop is one relationship, and nothing in the pattern refers to another part of it."""
        elements = [*self.nodes, *(hop.relationship for hop in self.hops)]
        variables = [unquote(each.variable) for each in elements if each.variable]
        refers = any(each.mentions.intersection(variables) - {unquote(each.variable)} for each in elements)
        return (
            not refers
            and len(set(variables)) == len(variables)
            and None not in (hop.direction for hop in self.hops)
        )

    def mirrors(self, place: int) -> bool:
        """Whether this hop, counted from the end and read backwards, is the one counted from the start."""
        one, other = self.hops[place], self.hops[-1 - place]
        same_nodes = all(self.nodes[at].rest == self.nodes[-1 - at].rest for at in (place, place + 1))
        opposite = one.direction is not None and other.direction == -one.direction
        return same_nodes and opposite and one.relationship.rest == other.relationship.rest

    @property
    def is_symmetric(self) -> bool:
        return all(map(self.mirrors, range(len(self.hops))))


class PathSyntaxError(InputError):
    """`understood` is the pattern up to the hop at fault."""

    def __init__(self, message: str, understood: PathPattern) -> None:
        super().__init__(message)
        self.understood = understood


def parse_path(text: str) -> PathPattern:
    tokens = tokens_of(text)
    at = int(bool(tokens) and tokens[0][0].upper() == "MATCH")
    at += 2 * ([token[0] for token in tokens[at + 1 : at + 2]] == ["="])
    nodes: list[Element] = []
    hops: list[Hop] = []
    begin, outline, relationship = at, "", Element("", "")

    def refuse(problem: str) -> PathSyntaxError:
        place = f"Hop {len(nodes)} of the path" if nodes else "The start of the path"
        shown = (
            text[tokens[begin].start() : tokens[min(at, len(tokens) - 1)].end()]
            if begin < len(tokens)
            else ""
        )
        said = f"{place}{f', {shown.strip()!r},' if shown else ''} {problem}. A path looks like {EXAMPLE}."
        return PathSyntaxError(said, PathPattern(nodes, hops))

    while at < len(tokens):
        word, end = tokens[at][0], closing_bracket(tokens, at) if tokens[at][0] in "([{" else at
        if end is None:
            at = len(tokens)
            raise refuse("has a bracket that is not closed")
        if word == "(" and tokens[at + 1][0] != "(":
            if not (_ANY_HOP.fullmatch(outline) if nodes else not outline):
                raise refuse("is no relationship" if nodes else "is no node")
            if nodes:
                typed = text[tokens[begin].start() : tokens[at - 1].end()]
                hops.append(Hop(typed, relationship, _direction(outline, relationship)))
            nodes.append(_element(text, tokens[at + 1 : end]))
            begin, outline, relationship = end + 1, "", Element("", "")
        else:
            if word == "[":
                relationship = _element(text, tokens[at + 1 : end])
            outline += word if end == at else word + tokens[end][0]
        at = end + 1
    if outline.upper().startswith(("WHERE", ",", "RETURN")):
        raise refuse(f"is no relationship: filter with {option('where')}, or write a whole {option('query')}")
    if outline or not hops:
        raise refuse("is no node" if not nodes else "does not end in a node" if outline else "is missing")
    return PathPattern(nodes, hops)


def _direction(outline: str, relationship: Element) -> int | None:
    arrows = _ONE_RELATIONSHIP.fullmatch(outline)
    return None if arrows is None or "*" in relationship.mentions else len(arrows[2]) - len(arrows[1])


def _element(text: str, tokens: Sequence[re.Match[str]]) -> Element:
    words = [token[0] for token in tokens]
    named = bool(words) and bool(_NAME.fullmatch(words[0])) and words[0].upper() != "WHERE"
    rest = text[tokens[named].start() : tokens[-1].end()] if len(words) > named else ""
    tail = next((at for at, word in enumerate(words) if word.upper() in ("{", "WHERE", "*")), len(words))
    signs, names = set(words[named:tail:2]), words[named + 1 : tail : 2]
    if not (signs <= {":", "|", "&"} and all(map(_NAME.fullmatch, names))):
        names = []
    known = tuple(map(unquote, names if "|" in signs else names[:1]))
    return Element(words[0] if named else "", rest, known, frozenset(map(unquote, words[tail:])))
