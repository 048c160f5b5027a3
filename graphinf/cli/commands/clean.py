import sys
from typing import Annotated, Any

import typer
from typer import Option

from graphinf.cli.options import Quiet
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output
from graphinf.runtime import InputError, plural, printable


@COMMANDS.register("clean", panel=NEO4J, place=5)
def clean(
    *,
    label: Annotated[str, Option("--label", metavar="LABEL", help="The nodes' label.")],
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask first.")] = False,
    out: Output,
    notes: Quiet,
) -> None:
    """Remove the scores, indexes and run records that graphinf wrote on a label. The network stays."""
    from graphinf.api.database import connect
    from graphinf.enrichment.cleaning import find_traces

    with connect() as database:
        if not yes and (listed := _listed(find_traces(database._connection, label))):
            if not (sys.stdin and sys.stdin.isatty()):
                raise InputError(f"This would remove {listed}. To do so, add --yes.")
            typer.confirm(f"Remove {listed}?", abort=True, err=True)
        removed = database.network(label).clean()
    said = f"Removed {_listed(removed)}." if _listed(removed) else "There was nothing to remove."
    out.record(removed, show=lambda: print(said))


def _listed(found: dict[str, Any]) -> str:
    parts = [f"the scores {', '.join(found['properties'])}"] if found["properties"] else []
    parts += [plural(len(found["indexes"]), "index", "indexes")] if found["indexes"] else []
    parts += [plural(found["runs"], "run record")] if found["runs"] else []
    return printable(f"{'; '.join(parts)} from {found['label']}") if parts else ""
