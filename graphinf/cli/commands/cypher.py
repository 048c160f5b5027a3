from typing import Annotated

from typer import Argument, Option

from graphinf.cli.flags import FlagsOf, Given
from graphinf.cli.options import Quiet, count_option
from graphinf.cli.options.source import RULES_PANEL, database_source, source_flags_only
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output
from graphinf.db.source import TIME_RULES
from graphinf.graph.rules import GraphRules
from graphinf.runtime import InputError, note

_GIVEN_BY = {
    "seeds": "--from ID",
    "node": "--from ID",
    "group": "group=PROPERTY",
    "property": "property=NAME",
}


@COMMANDS.register(
    "cypher",
    panel=NEO4J,
    place=7,
    question="Can I do this in plain Cypher?",
    example="cypher kshell --label Character",
)
def cypher(
    *,
    name: Annotated[
        str | None,
        Argument(
            metavar="NAME", help="A file, perhaps with parameters: `ltr`, `sir:beta=0.1`, `top:by=ltr,k=5`."
        ),
    ] = None,
    database: Annotated[Given, source_flags_only("label", "types", "key", "weight")],
    rules: Annotated[Given, FlagsOf(GraphRules, RULES_PANEL, ("largest_component", "caption", *TIME_RULES))],
    nodes: Annotated[
        list[str] | None, Option("--from", metavar="ID", help="A seed, or the node asked about. Repeatable.")
    ] = None,
    runs: Annotated[int, count_option(help="How many runs sir averages.")] = 1000,
    random_seed: Annotated[int, Option(metavar="N", help="The same seed gives the same result.")] = 0,
    write: Annotated[
        str | None, Option(metavar="PROPERTY", help="Make the query store its result in this node property.")
    ] = None,
    out: Output,
    quiet: Quiet,
) -> None:
    """List the Cypher files, or print one ready to paste. It runs nothing, and starts no server."""
    from graphinf.db.engines.cypher_specs import prepare_statement
    from graphinf.runtime.specs import Spec

    if "label" not in database or name is None:
        if database or rules or nodes or write or ":" in (name or ""):
            raise InputError("Name a file and the nodes' label, as in `graphinf cypher ltr --label User`.")
        _show_files(name, out)
        return
    spec, source = Spec.parse(name.removesuffix(".cypher")), database_source(database | rules)
    if len(source.labels) > 1:
        raise InputError("--label is given twice, and the Cypher files work on one label.")
    statement = prepare_statement(source, spec, nodes or (), runs=runs, random_seed=random_seed, write=write)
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
    fields = {"query": text, "parameters": dict.fromkeys(parameters_of(text))}
    out.record(fields, show=lambda: print(text, end=""))
