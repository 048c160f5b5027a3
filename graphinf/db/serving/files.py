"""Run a Cypher file about one node on any source.

As shipped, it knows one label and no filter, and takes the highest score for the best.
"""

import re

from graphinf.db.connection import Connection, ResultRow
from graphinf.db.engines.statements import cypher_file, literal
from graphinf.db.read.checking import blamed_on
from graphinf.db.serving.scores import is_lowest_best
from graphinf.db.source import ResolvedSource
from graphinf.neo4j_names import any_of, quote

_PARTS = re.compile(
    r"//.*|(?P<member>\w+):\$\(\$label\)|(?P<subject>\w+)\[\$key\] = \$node|(?P<named>\w+)\[\$key\]"
    r"|(?P<scored>\w+)\[\$by\]|\b(?!(?:null|true|false)\b)(?P<own>[a-z]\w*)\b(?!\()"
)


def ask_file(
    connection: Connection, name: str, source: ResolvedSource, by: str, element_id: str, **values: object
) -> list[ResultRow]:
    """Return the file's rows about one node. Each has a `label` and an internal id, `node`, beside its `key`."""
    lowest_best = is_lowest_best(connection, source, by)

    def written_out(part: re.Match[str]) -> str:
        # The filter has variables and parameters of its own, which the file's must not meet.
        variable = f"_{part[part.lastgroup or 0]}"
        score = f"{variable}.{quote(by)}"
        match part.lastgroup:
            case "member":
                return f"{variable}{any_of(source.labels)}{_filter(source, variable)}"
            case "subject":
                return f"elementId({variable}) = $_node"
            case "named":
                return _identity(source, variable)
            case "scored":
                return f"CASE WHEN {score} >= -Infinity THEN 0 - {score} END" if lowest_best else score
            case "own":
                return variable
        return ""

    own = {f"_{parameter}": value for parameter, value in (values | {"node": element_id}).items()}
    with blamed_on("The filter"):
        rows = connection.read(
            _PARTS.sub(written_out, cypher_file(name)), {**(source.parameters or {}), **own}
        )
    rows = [{column.removeprefix("_"): value for column, value in row.items()} for row in rows]
    for row in rows:
        _, row["label"], row["key"], row["node"] = row["key"]
        row["score"] = 0 - row["score"] if lowest_best else row["score"]
    return rows


def _filter(source: ResolvedSource, variable: str) -> str:
    if source.where is None:
        return ""
    return f" WHERE EXISTS {{ WITH {variable} AS n WHERE {source.condition} RETURN n }}"


def _identity(source: ResolvedSource, variable: str) -> str:
    """Return a list that sorts as ids do, and has the node's first label, its key and its internal id."""
    cases = []
    for nodes in source.keyed_labels:
        key = nodes.key_of(variable)
        order = f"{literal(f'{nodes.label}:')} + toStringOrNull({key})" if len(source.labels) > 1 else key
        cases.append(
            f"WHEN {variable}:{quote(nodes.label)} THEN [{order}, {literal(nodes.label)}, {key}, id({variable})]"
        )
    return f"CASE {' '.join(cases)} END"
