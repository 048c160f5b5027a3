"""How stored scores are read: by which keys, and which way up."""

from collections.abc import Sequence

from graphinf.db.connection import Connection
from graphinf.db.read.defaults import resolve
from graphinf.db.read.text_numbers import advise_on_filter, advise_on_nodes
from graphinf.db.schema import sample_properties
from graphinf.db.scores.ownership import PLACES, key_and_spec
from graphinf.db.scores.partitions import stored_partitions
from graphinf.db.source import DatabaseSource, ResolvedSource
from graphinf.measures.registry import is_lowest_first
from graphinf.neo4j_names import SCORE, any_of, quote
from graphinf.runtime import InputError, in_caller_terms, option, suggest, warn


def resolve_as_scored(
    connection: Connection, asked: DatabaseSource, labels: Sequence[str], names: Sequence[str]
) -> ResolvedSource:
    """Nodes go by the key that these scores were written by, if they agree on one."""
    usual = {}
    for label in labels:
        keys = {key_and_spec(connection, label, name)[0] for name in names} - {None}
        usual[label] = keys.pop() if len(keys) == 1 else None
    return resolve(connection, asked, labels, usual)


def is_lowest_best(connection: Connection, source: ResolvedSource, by: str) -> bool:
    specs = (key_and_spec(connection, label, by)[1] for label in source.labels)
    return any(spec in PLACES or is_lowest_first(spec) for spec in specs)


def require_score(connection: Connection, labels: Sequence[str], by: str) -> None:
    if by in stored_partitions(connection, labels):
        raise InputError(
            f"{by!r} holds the labels of communities, which have no order. For the best of each, go by a score, "
            f"and give `top` {option('group', by)}."
        )


def is_scored(connection: Connection, source: ResolvedSource, by: str) -> bool:
    """Comparing with a number lets the index serve, and leaves out text and NaN."""
    return any(
        connection.matches(
            f"(n:{quote(label)}) WHERE {source.condition} AND n.{quote(by)} >= -Infinity", source.parameters
        )
        for label in source.labels
    )


def not_scored(connection: Connection, source: ResolvedSource, by: str) -> InputError:
    if source.where:
        return InputError(
            f"No {source.title} that passes the filter {source.where!r} has a number in {by!r}."
            + (advise_on_nodes(connection, source, by) or advise_on_filter(connection, source))
        )
    known = sample_properties(connection, f"(x{any_of(source.labels)})")
    hint = " Its values are not numbers." if by in known else suggest(by, known)
    return InputError(
        f"No {source.title} has a number in {by!r}; {enrich_writes_scores()}"
        f"{hint}{advise_on_nodes(connection, source, by)}"
    )


def enrich_writes_scores() -> str:
    return f"`{in_caller_terms('graphinf enrich', 'enrich')}` writes scores."


def warn_of_unlike_scores(connection: Connection, source: ResolvedSource, by: str) -> None:
    runs = f"MATCH (s:{SCORE} {{property: $by}}) WHERE s.label IN $labels RETURN DISTINCT s.run"
    if len(source.labels) > 1 and len(connection.read(runs, {"by": by, "labels": source.labels})) > 1:
        warn(f"{by!r} was not written to these labels in one run, so its values may not be comparable.")
