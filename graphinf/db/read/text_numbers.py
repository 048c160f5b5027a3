"""The way out where a number is needed, and the database holds it as text."""

import re

from graphinf.db.connection import Connection
from graphinf.db.source import ResolvedSource
from graphinf.neo4j_names import any_of, quote_if_needed

_COMPARED_WITH_NUMBER = re.compile(r"\bn\.(\w+|`[^`]+`)\s*[<>=]+\s*-?\d")


def advise_on_weights(connection: Connection, source: ResolvedSource) -> str:
    if source.weight is None:
        return ""
    if (weight := source.hop_weight) is not None:
        return _advise(connection, f"()-[x{any_of(weight.types or weight.path.types)}]->()", weight.name)
    ends = f"({any_of(source.labels)})"
    return _advise(connection, f"{ends}-[x{any_of(source.types)}]->{ends}", source.weight)


def advise_on_nodes(connection: Connection, source: ResolvedSource, name: str) -> str:
    return _advise(connection, f"(x{any_of(source.labels)})", name)


def advise_on_filter(connection: Connection, source: ResolvedSource) -> str:
    names = (name.strip("`") for name in _COMPARED_WITH_NUMBER.findall(source.where or ""))
    return next(filter(None, (advise_on_nodes(connection, source, name) for name in names)), "")


def _advise(connection: Connection, pattern: str, name: str) -> str:
    """Text that spells no number is left alone, since toFloat would erase it."""
    value = f"x.{quote_if_needed(name)}"
    texts = f"{pattern} WHERE {value} IS :: STRING AND toFloatOrNull({value}) IS NOT NULL"
    if not connection.matches(texts):
        return ""
    return f" To turn the text in {name!r} into numbers, run: MATCH {texts} SET {value} = toFloat({value})"
