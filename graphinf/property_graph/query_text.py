"""What can be told from the text of a user's query or condition, without parsing all of Cypher."""

import re
from collections.abc import Sequence
from typing import Literal, TypeAlias

IdUse: TypeAlias = Literal["none", "exact", "derived"]

_COMMENT = r"//[^\n]*|/\*.*?\*/"
_STRING = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
_TOKEN = re.compile(rf"{_COMMENT}|{_STRING}|`(?:[^`]|``)*`|\$?\w+|\S", re.S)
_OPTIONS = re.compile(rf"(?:\s|{_COMMENT})*(?:CYPHER\b\s*\d*\s*(?:\w+\s*=\s*\w+\s*)*)*", re.S | re.I)
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_BEFORE_AN_ITEM = {",", "with", "return", "unwind", "distinct", "yield"}
# What GDS's procedures call the internal ids that they yield.
_GDS_IDS = ("nodeid", "node1", "node2", "sourcenodeid", "targetnodeid")
_INNERMOST_TEST = re.compile(
    r"\bwhen (?:(?!when ).)*? then\b|\bwhere [^|\]]*|\basnodes? \( (?:[^()]|\([^()]*\))*\)"
)
# The word before a variable that a pattern binds, the variable, and what follows it.
_BINDING = re.compile(
    r"(?:match|merge|create|[-,>=(\[)]) \( (\w+) (?:[:){]|where\b|is\b)|- \[ (\w+)|(?:match|,) (\w+) = "
)
_YIELDED_NODES = re.compile(r"(?:yield|,) (\w*(?:node|path|relationship)\w*) (?!\()")
_SUM_WITH_ID = re.compile(r"[-+*/%] id \(|\bid \( [^()]* \) [-+*/%]")


def tokens_of(text: str) -> list[re.Match[str]]:
    """Return the words, quoted names, strings and signs, without the comments."""
    return [token for token in _TOKEN.finditer(text) if not token[0].startswith(("//", "/*"))]


def closing_bracket(tokens: Sequence[re.Match[str]], start: int) -> int | None:
    """Return the place of the bracket that closes the one at `start`."""
    expected = []
    for at in range(start, len(tokens)):
        if (word := tokens[at][0]) in _BRACKETS:
            expected.append(_BRACKETS[word])
        elif word in _BRACKETS.values() and word != expected.pop():
            return None
        if not expected:
            return at
    return None


def is_one_expression(text: str) -> bool:
    """Whether the text stays within parentheses that are put around it."""
    tokens = tokens_of(f"({text}\n)")
    return len(tokens) > 2 and closing_bracket(tokens, 0) == len(tokens) - 1


def split_query(text: str) -> tuple[str, str]:
    """Return a leading `CYPHER …`, and the rest without a closing semicolon or comment."""
    options = _OPTIONS.match(text)
    start = options.end() if options else 0
    ends = [token.end() for token in tokens_of(text) if token[0] != ";"]
    return text[:start], text[start : max(ends, default=0)]


def as_subquery(text: str) -> str:
    options, body = split_query(text)
    return f"{options} CALL {{\n{body}\n}}"


def _words_of(text: str) -> list[str]:
    """Return the tokens in lower case, each name as one word, and each string emptied."""
    words = [token[0].lower() for token in tokens_of(text)]
    return [
        "''" if word[0] in "'\"" else re.sub(r"\W", "_", word[1:-1]) if word[0] == "`" else word
        for word in words
    ]


def id_use(text: str, column: str) -> IdUse:
    """Say whether a column holds what `id()` gave, something made from that, or neither."""
    words = _words_of(text)
    uses: dict[str, IdUse] = dict.fromkeys(_GDS_IDS, "exact") if "gds" in words else {}
    by_branch = set()
    for at, word in enumerate(words[:-1]):
        if word == "as":
            uses[words[at + 1]] = _use_in(_item_before(words, at), uses)
        elif word == "union":
            by_branch.add(uses.pop(column, None))
    found = [use for use in by_branch | {uses.get(column)} if use]
    return "derived" if len(found) > 1 else found[0] if found else "none"


def _item_before(words: list[str], end: int) -> str:
    depth = 0
    for start in range(end - 1, -1, -1):
        depth += (words[start] in (")", "]", "}")) - (words[start] in ("(", "[", "{"))
        if depth < 0 or (depth == 0 and words[start] in _BEFORE_AN_ITEM):
            return " ".join(words[start + 1 : end])
    return ""


def _use_in(expression: str, uses: dict[str, IdUse]) -> IdUse:
    if expression in uses:
        return uses[expression]
    if re.fullmatch(r"id \( [^()]*(\( [^()]* \) )?\)", expression):
        return "exact"
    # An id that only chooses a value, or finds a node, is not in the result.
    expression = _INNERMOST_TEST.sub("", expression)
    variables = re.findall(r"(?<!\. )(?<![\w$])\w+\b(?! [.(:])", expression)
    from_ids = re.search(r"(?<!\. )\bid \(", expression) or any(
        uses.get(v, "none") != "none" for v in variables
    )
    return "derived" if from_ids else "none"


def projects_stored_nodes(text: str) -> bool:
    """Whether a Cypher projection's two ends come from nodes that it matched.

    GDS takes any integers there, such as keys or the rows of a DataFrame, and keeps no record of which it got.
    """
    words = _words_of(text)
    bound: set[str] = set()
    holders: set[str] = set()

    def holds_nodes(expression: str) -> bool:
        expression = re.sub(r"\bwhen .*? then\b", "", expression)
        found = re.findall(r"(?<!\. )(?<![\w$])(\w+)\b(?! [(:])( \.| \[ '')?", expression)
        whole = any(name in holders or (name in bound and not dot) for name, dot in found)
        return whole and _SUM_WITH_ID.search(expression) is None

    for at, word in enumerate(words):
        ahead = " ".join(words[at : at + 5])
        if binding := _BINDING.match(ahead) or ("yield" in words[: at + 1] and _YIELDED_NODES.match(ahead)):
            bound.update(filter(None, binding.groups()))
        elif word == "as":
            expression = _item_before(words, at)
            # A list or a map of nodes is still nodes after a dot. A node is not.
            kind = None if not holds_nodes(expression) else bound if expression in bound else holders
            for each in (bound, holders):
                each.discard(words[at + 1])
            if kind is not None:
                kind.add(words[at + 1])
        elif ahead.startswith("graph . project ("):
            ends = _arguments(words, at + 4)[1:3]
            return all(holds_nodes(end) or end == "null" for end in ends)
    return False


def _arguments(words: list[str], start: int) -> list[str]:
    arguments: list[list[str]] = [[]]
    depth = 0
    for word in words[start:]:
        depth += (word in _BRACKETS) - (word in _BRACKETS.values())
        if depth < 0:
            break
        if word == "," and depth == 0:
            arguments.append([])
        else:
            arguments[-1].append(word)
    return [" ".join(each) for each in arguments]
