"""Names in Neo4j: those that graphinf keeps for itself, and users' own in Cypher text.

Values always travel as parameters.
"""

import re
from collections.abc import Iterable

from graphinf.runtime import InputError

# Every label that graphinf keeps its own records under starts with this.
OWN_PREFIX = "_Graphinf"
# The label of the record that says who wrote a score, and by which key.
SCORE = f"{OWN_PREFIX}Score"
# Each node and relationship that `load` creates has this property, whose value says which load.
MARK = "_graphinf_load"


def quote(name: str) -> str:
    """Return a name so that Cypher reads it as that name, whatever it holds."""
    if not isinstance(name, str) or not name or "\0" in name or not is_unicode(name):
        raise InputError(f"{name!r} cannot be a label, type or property name in Neo4j.")
    # Cypher decodes \u0060 to a backtick before it reads names, so backslashes are escaped too.
    return "`" + name.replace("\\", "\\u005C").replace("`", "``") + "`"


def quote_if_needed(name: str) -> str:
    """Return a name as people would write it in a pattern."""
    return name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else quote(name)


def unquote(word: str) -> str:
    if not word.startswith("`"):
        return word
    return re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), word[1:-1].replace("``", "`"))


def is_unicode(text: str) -> bool:
    """Whether it can be sent: half of a surrogate pair, as a faulty decoding leaves, cannot."""
    return text.isascii() or not re.search("[\ud800-\udfff]", text)


def any_of(names: Iterable[str]) -> str:
    """Return ":`A`|`B`" for labels or types in a pattern; with no names, nothing, which matches all."""
    quoted = "|".join(map(quote, names))
    return f":{quoted}" if quoted else ""
