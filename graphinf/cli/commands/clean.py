import sys
from typing import Annotated, Any

import typer
from typer import Option

from graphinf.cli.options.common import Quiet
from graphinf.cli.registry import command
from graphinf.cli.render.output import Output
from graphinf.runtime.errors import InputError
from graphinf.runtime.notes import plural, printable


@command("clean")
def clean(
    *,
    label: Annotated[str, Option("--label", metavar="LABEL", help="The nodes' label.")],
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask first.")] = False,
    out: Output,
    notes: Quiet,
) -> None:
    """Remove the scores, indexes and run records that graphinf wrote on a label. The network stays."""
    from graphinf.api.database import connect
    from graphinf.enrichment.cleaning import traces

    with connect() as database:
        if not yes and (listed := _listed(traces(database._connection, label))):
            if not (sys.stdin and sys.stdin.isatty()):
                raise InputError(f"This would remove {listed}. To do so, add --yes.")
            typer.confirm(f"Remove {listed}?", abort=True, err=True)
        removed = database.network(label).clean()
    said = f"Removed {_listed(removed)}." if _listed(removed) else "There was nothing to remove."
    out.record(removed, show=lambda: print(said))


def _listed(found: dict[str, Any]) -> str:
    parts = [
        found["properties"] and f"the scores {', '.join(found['properties'])}",
        found["indexes"] and plural(len(found["indexes"]), "index", "indexes"),
        found["runs"] and plural(found["runs"], "run record"),
    ]
    return printable(f"{'; '.join(filter(None, parts))} from {found['label']}") if any(parts) else ""
