import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from graphinf.cli.options.common import Quiet
from graphinf.cli.options.source import Part, Reading
from graphinf.cli.registry import command
from graphinf.cli.render.output import Output
from graphinf.runtime.errors import GraphinfError, InputError
from graphinf.runtime.notes import note, warn

if TYPE_CHECKING:
    from graphinf.db.connection import Connection
    from graphinf.db.source import DatabaseSource

_GIVEN_BY = {
    "seeds": "--from ID",
    "node": "--from ID",
    "group": "group=PROPERTY",
    "property": "property=NAME",
}


@command("cypher", without=["query", "parameters", "largest_component"])
def cypher(
    *,
    name: Annotated[
        str | None,
        Argument(
            metavar="NAME", help="A file, perhaps with parameters: `ltr`, `sir:beta=0.1`, `top:by=ltr,k=5`."
        ),
    ] = None,
    part: Part,
    reading: Reading,
    nodes: Annotated[
        list[str] | None, Option("--from", metavar="ID", help="A seed, or the node asked about. Repeatable.")
    ] = None,
    runs: Annotated[int, Option(min=1, metavar="N", help="How many runs sir averages.")] = 1000,
    random_seed: Annotated[int, Option(metavar="N", help="The same seed gives the same result.")] = 0,
    write: Annotated[
        str | None, Option(metavar="PROPERTY", help="Make the query store its result in this node property.")
    ] = None,
    out: Output,
    notes: Quiet,
) -> None:
    """List the Cypher files, or print one ready to paste. It runs nothing, and starts no server."""
    from graphinf.db.engines import cypher_specs
    from graphinf.db.engines.procedures import network_values
    from graphinf.runtime.specs import Spec

    if part.label is None or name is None:
        if part != Part() or reading != Reading() or nodes or write or ":" in (name or ""):
            raise InputError("Name a file and the nodes' label, as in `graphinf cypher ltr --label User`.")
        _show_files(name, out)
        return
    spec = Spec.parse(name.removesuffix(".cypher"))
    with _looked_up(part.selection(reading)) as (connection, source):
        keys = cypher_specs.keys_named(connection, source, nodes or ())
        statement = cypher_specs.statement_for(
            spec, network_values(source), nodes=keys, runs=runs, random_seed=random_seed, write=write
        )
        if connection:
            cypher_specs.warn_of_absent_properties(connection, source, statement)
            cypher_specs.warn_of_replaced_property(connection, source, statement)
    for parameter in statement.missing:
        way = f", or say {_GIVEN_BY[parameter]}" if parameter in _GIVEN_BY else ""
        note(f"${parameter} has no value yet. Pass it with the query{way}.")
    fields = {"query": statement.query, "parameters": statement.parameters}
    out.record(fields, show=lambda: print(statement.to_paste()))


def _show_files(name: str | None, out: Output) -> None:
    """List the files, or give one as it stands."""
    import pandas as pd

    from graphinf.db.engines.statements import cypher_file, cypher_files, parameters_of, summary

    if name is None:
        out.table(pd.DataFrame([{"name": each, "summary": summary(each)} for each in cypher_files()]))
        return
    text = cypher_file(name.removesuffix(".cypher"))
    note("This is the file as it stands. With --label LABEL, its parameters are filled in.")
    out.record(
        {"query": text, "parameters": dict.fromkeys(parameters_of(text))}, show=lambda: print(text, end="")
    )


@contextmanager
def _looked_up(source: "DatabaseSource") -> Iterator[tuple["Connection | None", "DatabaseSource"]]:
    """Complete the selection from the database if one is at hand. The query may be meant for another."""
    from graphinf.api.database import connect
    from graphinf.db.source import resolve
    from graphinf.server.local import LocalServer

    from_flags = "the flags alone describe the network, and the key defaults to id."
    found: tuple[Connection | None, DatabaseSource] = None, replace(source, key=source.key or "id")
    with ExitStack() as stack:
        if os.environ.get("NEO4J_URI") or LocalServer().status()["status"] == "running":
            try:
                connection = stack.enter_context(connect())._connection
                found = connection, resolve(connection, source)
            except GraphinfError as error:
                warn(f"{error} So {from_flags}")
        else:
            note(f"No database is at hand, so {from_flags}")
        yield found
