import sys
from typing import Annotated, Any

import typer
from typer import Option

from graphinf.cli.options import LabelFlags, Quiet
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output
from graphinf.runtime import InputError, plural, printable


@COMMANDS.register(
    "clean",
    panel=NEO4J,
    place=6,
    question="How do I remove the stored scores?",
    example="clean --label Character",
)
def clean(
    *,
    network: LabelFlags,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask first.")] = False,
    out: Output,
    quiet: Quiet,
) -> None:
    """Remove the scores, indexes and run records that graphinf wrote on some labels. The network stays."""
    from graphinf.enrichment import cleaning

    with network.opened(required=True) as (connection, labels):
        if not yes and (listed := _list_traces(cleaning.find_traces(connection, labels))):
            if not (sys.stdin and sys.stdin.isatty()):
                raise InputError(f"This would remove {listed}. To do so, add --yes.")
            _confirm(f"Remove {listed}?")
        removed = cleaning.clean(connection, labels)
    said = f"Removed {_list_traces(removed)}." if _list_traces(removed) else "There was nothing to remove."
    out.record(removed, show=lambda: print(said))


def _confirm(question: str) -> None:
    try:
        typer.confirm(question, abort=True, err=True)
    finally:
        if not sys.stderr.isatty():
            # Only a terminal echoes the answer's line break, and an error needs a line of its own.
            print(file=sys.stderr)


def _list_traces(found: dict[str, Any]) -> str:
    parts = []
    if found["properties"]:
        parts.append(f"the scores {', '.join(found['properties'])}")
    if found["indexes"]:
        parts.append(plural(len(found["indexes"]), "index", "indexes"))
    if found["runs"]:
        parts.append(plural(found["runs"], "run record"))
    return printable(f"{'; '.join(parts)} from {found['label']}") if parts else ""
