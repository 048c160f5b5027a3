import os
from typing import Annotated, Literal

from typer import Option

from graphinf.cli.options import Quiet
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output
from graphinf.runtime import note

Line = Annotated[
    Literal["current", "lts"],
    Option(help="The series of Neo4j: current, or long-term support. Each has its own data."),
]


def start(
    *,
    line: Line = "current",
    heap: Annotated[
        str | None,
        Option(metavar="SIZE", help="Such as 4g. By default GRAPHINF_HEAP, or a third of the memory."),
    ] = None,
    quiet: Quiet,
) -> None:
    """Start the server, fetching it on first use. It runs until it is stopped."""
    from graphinf.server.local import LocalServer

    endpoint = LocalServer(line=line, heap=heap).start()
    if not endpoint.started_now:
        note(f"The local Neo4j is already running at {endpoint.uri}.")
    _note_another_server(endpoint.uri)


def stop(*, line: Line = "current", quiet: Quiet) -> None:
    """Stop the server. Its data stays."""
    from graphinf.server.local import LocalServer

    server = LocalServer(line=line)
    if server.stop():
        note(f"Stopped. The data stays in {server.folder}.")
    else:
        note("The local Neo4j was not running.")


def status(*, line: Line = "current", out: Output, quiet: Quiet) -> None:
    """Say whether the server runs, and where."""
    from graphinf.server.local import LocalServer

    fields = LocalServer(line=line).status()
    shown = "\n".join(f"{name:8} {value}" for name, value in fields.items() if value is not None)
    out.record(fields, show=lambda: print(shown))
    _note_another_server(fields["uri"])


def env(*, line: Line = "current", quiet: Quiet) -> None:
    """Print the NEO4J_* variables that reach the server, password included. Starts it if need be."""
    from graphinf.server.local import LocalServer

    for name, value in LocalServer(line=line).start().environment().items():
        print(f"{name}={value}")


def _note_another_server(local_uri: str | None) -> None:
    if local_uri and (chosen := os.environ.get("NEO4J_URI")) and chosen != local_uri:
        note("NEO4J_URI names another server, so the other commands use that one.")


@COMMANDS.register(
    "server",
    panel=NEO4J,
    place=8,
    question="How do I get a Neo4j on this machine?",
    example="server start",
    subcommands=(start, stop, status, env),
)
def server() -> None:
    """Run a Neo4j with GDS on this machine: no Docker or Java needed."""
