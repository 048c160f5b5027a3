"""What labels, types and properties the database has, for checking names and offering the nearest."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

import pandas as pd

from graphinf.db.connection import Connection
from graphinf.db.errors import ForbiddenError
from graphinf.graph.caption_choice import NODES_SAMPLED, CaptionChoice, guess_caption, may_be_caption
from graphinf.neo4j_names import MARK, OWN_PREFIX, quote, quote_if_needed
from graphinf.runtime import InputError, in_caller_terms, suggest


def require_label(connection: Connection, label: str) -> None:
    if not connection.matches(f"(n:{quote(label)})"):
        known = [other for other in users_labels(connection) if other != label]
        hint = (
            suggest(label, known)
            or f" The database is empty: start with `{in_caller_terms('graphinf load', 'db.load')}`."
        )
        raise InputError(f"No node has the label {label!r}.{hint}")


def users_labels(connection: Connection) -> list[str]:
    return sorted(name for name in schema_names(connection, "labels") if not name.startswith(OWN_PREFIX))


def schema_names(connection: Connection, kind: str) -> list[str]:
    return [next(iter(row.values())) for row in connection.read(f"CALL db.{kind}()")]


def sample_properties(connection: Connection, pattern: str) -> list[str]:
    """Return the user's property names on a sample of `x` in a MATCH pattern."""
    sample = f"MATCH {pattern} WITH x LIMIT 1000 UNWIND keys(x) AS name RETURN DISTINCT name"
    return [row["name"] for row in connection.read(sample) if row["name"] != MARK]


def unique_properties(connection: Connection) -> dict[str, list[str]]:
    """Return, by label, the properties that a constraint keeps unique, the likeliest key first."""
    unique = defaultdict(list)
    # A login that may not list them only misses a better default.
    with suppress(ForbiddenError):
        for row in connection.read(
            "SHOW CONSTRAINTS YIELD type, entityType, labelsOrTypes, properties WHERE entityType = 'NODE' "
            "AND (type ENDS WITH 'UNIQUENESS' OR type ENDS WITH 'KEY') AND size(properties) = 1 "
            "RETURN labelsOrTypes[0] AS label, properties[0] AS name "
            "ORDER BY name <> 'id', NOT toLower(name) ENDS WITH 'id', name"
        ):
            unique[row["label"]].append(row["name"])
    return dict(unique)


def find_caption(connection: Connection, label: str) -> CaptionChoice:
    """Guess, from a sample, the properties that people call a label's nodes by."""
    found = connection.read(
        f"MATCH (n:{quote(label)}) WITH n LIMIT {NODES_SAMPLED} "
        "RETURN [name IN keys(n) WHERE n[name] IS :: STRING | [name, left(n[name], 100)]] AS texts"
    )
    sample = pd.DataFrame(
        [{name: text for name, text in row["texts"] if may_be_caption(name)} for row in found]
    )
    return guess_caption(sample.loc[:, 2 * sample.count() > len(sample)], label)


def describe_ties(connection: Connection, clauses: str, variable: str, parameters: Any = None) -> str:
    """List the kinds of relationship at some of the nodes that `clauses` find, as in -[:ACTED_IN]->(:Movie)."""
    ties = connection.read(
        f"{clauses} WITH {variable} AS a LIMIT 10000 WITH DISTINCT a MATCH (a)-[r]-(b) WITH a, r, b LIMIT 100000 "
        "RETURN type(r) AS type, labels(b) AS labels, startNode(r) = a AS outward, count(*) AS count "
        "ORDER BY count DESC, type, labels, outward LIMIT 8",
        parameters,
    )
    return ", ".join(hop_text(tie["type"], tie["outward"]) + node_text(*tie["labels"]) for tie in ties)


def hop_text(name: str, outward: bool) -> str:
    return f"-[:{quote_if_needed(name)}]->" if outward else f"<-[:{quote_if_needed(name)}]-"


def node_text(*labels: str) -> str:
    return f"({''.join(f':{quote_if_needed(label)}' for label in labels)})"


def stored_counts(connection: Connection, patterns: list[str]) -> list[int]:
    """Count the matches of patterns that the server keeps counts of: those with at most one label."""
    counting = " ".join(
        f"CALL {{ MATCH {pattern} RETURN count(*) AS count{number} }}"
        for number, pattern in enumerate(patterns)
    )
    (row,) = connection.read(f"{counting} RETURN *")
    return [row[f"count{number}"] for number in range(len(patterns))]


def share_nodes(connection: Connection, label: str, other: str) -> bool:
    return label == other or connection.matches(f"(n:{quote(label)}:{quote(other)})")
