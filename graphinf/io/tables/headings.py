"""The names that people give to the columns of an edge table."""

import re
from collections.abc import Sequence

from graphinf.runtime import InputError, option, suggest

# Both in order of trust: a table may have `source` and `start`, or `weight` and `count`.
_ENDS = re.findall(
    r"(\w+)>(\w+)",
    """source>target source>destination source>dest source>sink src>dst src>dest src>tgt src>trg src>target
    from>to sender>receiver sender>recipient origin>destination origin>dest follower>followee
    follower>followed follower>following retweeter>author citing>cited caller>callee ego>alter parent>child
    start>end subject>object tail>head von>nach quelle>ziel source>cible origen>destino origem>destino""",
)
_WEIGHTS = (
    "weight", "weights", "edgeweight", "wt", "w", "gewicht", "poids", "peso",
    "strength", "value", "count", "frequency", "freq",
)  # fmt: skip
_FILLER = re.compile(r"^(node|vertex|user|id)+|(node|vertex|user|id|name)+$")
_NOT_ENDS = re.compile(r"|unnamed\d+|(edge|row)?(id|index)|row|key|type|label|year|.*(date|time|timestamp)")
_NUMBERED_PAIR = re.compile(r"(.+)(?:1 \1(?:2)|0 \1(?:1)|a \1b|i \1j)")
_PAIR_STEM = re.compile(r"node|vertex|user|id|person|actor|author|name|character|protein|gene|col(umn)?")


def normalize(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the source and target columns, if their names say which they are."""
    exact = [normalize(name) for name in names]
    for words in (exact, [_FILLER.sub("", word) for word in exact]):
        for source, target in _ENDS:
            if source in words and target in words:
                ends = words.index(source), words.index(target)
                # An arc runs from tail to head, but a knowledge graph's triple from head to tail.
                return (min(ends), max(ends)) if source == "tail" else ends
    return None


def is_numbered_pair(names: Sequence[str]) -> bool:
    """Whether a row starts like `node1,node2`, which may be a header or two nodes."""
    found = _NUMBERED_PAIR.fullmatch(" ".join(map(normalize, names[:2])))
    return bool(found and _PAIR_STEM.match(found[1]))


def weight_column(names: Sequence[str]) -> int | None:
    words = [_without_unit(name) for name in names]
    found = next((word for word in _WEIGHTS if word in words), None)
    if found and words.count(found) > 1:
        raise InputError(
            f"Two columns are called {found!r}. Choose one by number with {option('weight_column')}."
        )
    return words.index(found) if found else None


def is_weight(name: str) -> bool:
    return _without_unit(name) in _WEIGHTS


def _without_unit(name: str) -> str:
    """`Weight (kg)` and Neo4j's `weight:float` are called weight."""
    return normalize(re.sub(r"\(.*\)$|\[.*\]$|:(int|long|float|double)$", "", name))


def is_generic(name: str) -> bool:
    """Whether a word, such as `name`, is more likely to head a column than to be a node."""
    return bool(_PAIR_STEM.fullmatch(normalize(name)))


def may_be_end(name: str) -> bool:
    return not _NOT_ENDS.fullmatch(normalize(name)) and not is_weight(name)


def named_column(wanted: str | int, names: Sequence[str], width: int) -> int:
    """Return the column of this name, or of this number from 1."""
    if isinstance(wanted, str):
        for fold in (str, str.casefold):
            if fold(wanted.strip()) in (folded := list(map(fold, names))):
                return folded.index(fold(wanted.strip()))
    if str(wanted).isdecimal() and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    hint = suggest(wanted, names) or f" With no header, columns go by number, from 1 to {width}."
    raise InputError(f"There is no column {wanted!r}.{hint}")
