from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from graphinf.cli.options import Overwrite, Plot, SetupFlags, count_option
from graphinf.cli.registry import ANALYSE, COMMANDS
from graphinf.cli.render.output import Output, print_table
from graphinf.runtime import printable

if TYPE_CHECKING:
    from graphinf.seeds.campaign import Constraints
    from graphinf.seeds.selection import SeedSet


def _campaign(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="The campaign")


@dataclass(frozen=True)
class CampaignFlags:
    chosen: Annotated[list[str] | None, _campaign("ID", "A seed that you have already. Repeatable.")] = None
    chosen_file: Annotated[Path | None, _campaign("FILE", "Such seeds, one to a line.")] = None
    candidate: Annotated[list[str] | None, _campaign("ID", "Choose only among these. Repeatable.")] = None
    candidate_file: Annotated[Path | None, _campaign("FILE", "Candidates, one to a line.")] = None
    exclude: Annotated[list[str] | None, _campaign("ID", "Never choose this node. Repeatable.")] = None
    exclude_file: Annotated[Path | None, _campaign("FILE", "Such nodes, one to a line.")] = None
    cost: Annotated[str | None, _campaign("ATTRIBUTE", "What it costs to seed a node.")] = None
    budget: Annotated[float | None, _campaign("AMOUNT", "What the new seeds may cost in all.")] = None
    value: Annotated[str | None, _campaign("ATTRIBUTE", "What it is worth to reach a node.")] = None

    def constraints(self, k: int | None, network: SetupFlags) -> "Constraints":
        from graphinf.seeds.campaign import Constraints

        chosen = network.ids(self.chosen, self.chosen_file)
        exclude = network.ids(self.exclude, self.exclude_file)
        limited = self.candidate or self.candidate_file
        candidates = network.ids(self.candidate, self.candidate_file) if limited else None
        return Constraints(k, chosen, candidates, exclude, self.cost, self.budget, self.value)


@COMMANDS.register("seeds", panel=ANALYSE, place=5)
def seeds(
    *,
    network: SetupFlags,
    k: Annotated[int | None, Option("-k", metavar="N", help="How many seeds to choose.")] = None,
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            metavar="SPEC",
            help="auto (the default), ris, degree_discount, prdd, prkatz, voterank, or any measure. "
            "Repeat it to compare methods.",
        ),
    ] = None,
    model: Annotated[str, Option(metavar="SPEC", help="How it spreads, such as `ic:p=wc` or `lt`.")] = "ic",
    runs: Annotated[int, count_option(help="Simulations that measure the seeds.")] = 1000,
    sweep: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUES",
            help="Say what the seeds lose under other values, such as `p=0.01,0.05,0.2`.",
        ),
    ] = None,
    campaign: CampaignFlags,
    write: Annotated[
        str | None, Option(metavar="PROPERTY", help="Store each seed's place, 1 first, in the database.")
    ] = None,
    overwrite: Overwrite = False,
    out: Output,
    plot: Plot,
) -> None:
    """Choose whom to seed, and say how far the seeds spread and how near the optimum they are."""
    from graphinf.api import verbs
    from graphinf.evaluation.sweeps import parse_sweep

    constraints = campaign.constraints(k, network)
    store = verbs.Store(write, overwrite)
    methods = methods or ["auto"]
    selections = verbs.select_seeds(
        network.setup(), constraints, model, methods, runs=runs, sweep=parse_sweep(sweep or ()), store=store
    )
    _output_selections(selections, out)
    plot.save(selections, "sweep" if sweep else None)


def _output_selections(selections: list["SeedSet"], out: Output) -> None:
    """JSON has the first method's results at the top, then those of all `methods`, and the CSV's rows as `steps`."""
    from graphinf.seeds.selection import all_steps, compare_methods, headline_figures, spread_against_k

    def show() -> None:
        if len(selections) > 1:
            print_table(compare_methods(selections))
            print()
            print_table(spread_against_k(selections))
            print(f"\nUnder {printable(selections[0].resolved_model)}.")
            return
        steps = selections[0]._captions.beside(selections[0].steps, for_people=True)
        print_table(steps if steps["chosen"].any() else steps.drop(columns="chosen"))
        print()
        print(f"{selections[0]._summary()}.")
        if swept is not None:
            print()
            print_table(swept[["model", "spread", "best_spread", "loss", "loss_stderr", "shared_seeds"]])
            print(f"\n{printable(selections[0]._sensitivity())}")

    rows, methods = all_steps(selections), [headline_figures(each) for each in selections]
    fields, swept = {**methods[0], "methods": methods, "steps": rows.to_dict("records")}, selections[0].sweep
    out.record(fields if swept is None else fields | {"sweep": swept}, rows if swept is None else swept, show)
