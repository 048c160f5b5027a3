import shutil
import textwrap
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from graphinf.cli.options import Quiet
from graphinf.cli.registry import COMMANDS, START
from graphinf.cli.render.output import Output, print_table, print_text
from graphinf.runtime import note

if TYPE_CHECKING:
    from graphinf.measures.descriptions import Description

_WIDEST = 100


@COMMANDS.register(
    "measures",
    panel=START,
    place=2,
    question="Which measures are there, and what does each mean?",
    example="measures pagerank",
)
def measures(
    *,
    name: Annotated[str | None, Argument(metavar="NAME", help="Describe this measure in full.")] = None,
    out: Output,
    quiet: Quiet,
) -> None:
    """List the measures and the question each answers, or give one's formula, parameters, cost and source."""
    import pandas as pd

    from graphinf.measures import parse_measure
    from graphinf.measures.descriptions import describe, describe_all

    if name is not None:
        one = describe(parse_measure(name).name)
        out.record(asdict(one), pd.DataFrame([_row(one)]), lambda: print_text(_in_full(one)))
        return
    every = describe_all()
    rows = pd.DataFrame(map(_row, every))
    out.record(list(map(asdict, every)), rows, lambda: print_table(rows[["name", "question"]]))
    if out.for_people:
        note("`graphinf measures NAME` gives one in full. Use it as -m NAME, or -m NAME:key=value,key=value.")


def _row(measure: "Description") -> dict[str, Any]:
    return asdict(measure) | {"parameters": ", ".join(each.setting for each in measure.parameters)}


def _in_full(measure: "Description") -> str:
    width = min(shutil.get_terminal_size().columns, _WIDEST)

    def listed(items: dict[str, str]) -> str:
        margin = max(map(len, items)) + 2
        return "\n".join(
            textwrap.fill(text, width, initial_indent=key.ljust(margin), subsequent_indent=" " * margin)
            for key, text in items.items()
        )

    paragraphs = [f"{measure.name}: {measure.question}", *measure.formula.split("\n\n")]
    parts = [textwrap.fill(each, width) for each in paragraphs]
    if meanings := {f"  {each.setting}": each.meaning for each in measure.parameters}:
        parts.append(f"Parameters\n{listed(meanings)}")
    parts.append(listed({**measure.facts, "Python": f"graphinf.{measure.function}(graph)"}))
    return "\n\n".join(parts)
