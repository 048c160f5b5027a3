"""The flags of the commands that choose nodes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from graphinf.cli.options.source import SetupFlags


def _campaign(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="The campaign")


@dataclass(frozen=True)
class CampaignFlags:
    chosen: Annotated[
        list[str] | None, _campaign("ID", "A node that you have chosen already. Repeatable.")
    ] = None
    chosen_file: Annotated[Path | None, _campaign("FILE", "Such nodes, one to a line.")] = None
    candidate: Annotated[list[str] | None, _campaign("ID", "Choose only among these. Repeatable.")] = None
    candidate_file: Annotated[Path | None, _campaign("FILE", "Candidates, one to a line.")] = None
    exclude: Annotated[list[str] | None, _campaign("ID", "Never choose this node. Repeatable.")] = None
    exclude_file: Annotated[Path | None, _campaign("FILE", "Such nodes, one to a line.")] = None
    cost: Annotated[str | None, _campaign("ATTRIBUTE", "What it costs to choose a node.")] = None
    budget: Annotated[float | None, _campaign("AMOUNT", "What the new picks may cost in all.")] = None
    value: Annotated[str | None, _campaign("ATTRIBUTE", "How much each node counts.")] = None

    def limits(self, network: SetupFlags) -> tuple[Any, ...]:
        """Return the fields of `Constraints` that follow `k`."""
        chosen = network.ids(self.chosen, self.chosen_file)
        exclude = network.ids(self.exclude, self.exclude_file)
        limited = self.candidate or self.candidate_file
        candidates = network.ids(self.candidate, self.candidate_file) if limited else None
        return chosen, candidates, exclude, self.cost, self.budget, self.value


ModelSpec = Annotated[
    str, Option("--model", metavar="SPEC", help="How it spreads, such as `ic:p=wc` or `lt`.")
]
WritePlaces = Annotated[
    str | None,
    Option("--write", metavar="PROPERTY", help="Store each pick's place, 1 first, in the database."),
]
SeedMethods = Annotated[
    list[str] | None,
    Option(
        "--method",
        metavar="SPEC",
        help="auto (the default), ris, degree_discount, prdd, prkatz, voterank, or any measure. "
        "Repeat it to compare methods.",
    ),
]
