import sys
from typing import Annotated, Any

import typer
from typer import Option

from graphinf.cli.options import Label, Quiet
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output
from graphinf.runtime import InputError, plural, printable


@COMMANDS.register("clean", panel=NEO4J, place=5)
def clean(
    *,
    label: Label,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask first.")] = False,
    out: Output,
    quiet: Quiet,
) -> None:
    """Remove the scores, indexes and run records that graphinf wrote on a label. The network stays."""
    from graphinf.api.database import connect
    from graphinf.enrichment.cleaning import find_traces

    with connect() as database:
        if not yes and (listed := _list_traces(find_traces(database._connection, label))):
            if not (sys.stdin and sys.stdin.isatty()):
                raise InputError(f"This would remove {listed}. To do so, add --yes.")
            typer.confirm(f"Remove {listed}?", abort=True, err=True)
        removed = database.network(label).clean()
    said = f"Removed {_list_traces(removed)}." if _list_traces(removed) else "There was nothing to remove."
    out.record(removed, show=lambda: print(said))


def _list_traces(found: dict[str, Any]) -> str:
    parts = []
    if found["properties"]:
        parts.append(f"the scores {', '.join(found['properties'])}")
    if found["indexes"]:
        parts.append(plural(len(found["indexes"]), "index", "indexes"))
    if found["runs"]:
        parts.append(plural(found["runs"], "run record"))
    return printable(f"{'; '.join(parts)} from {found['label']}") if parts else ""
