from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from graphinf.cli.options.common import EngineName, Overwrite, Running
from graphinf.cli.options.file_flags import FileFlags
from graphinf.cli.options.plot import Plot
from graphinf.cli.options.source import Source
from graphinf.cli.registry import command
from graphinf.cli.render.output import Output, print_table
from graphinf.runtime.errors import InputError

if TYPE_CHECKING:
    from graphinf.seeds.selection import SeedSet


def _campaign_flag(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="The campaign")


@dataclass(frozen=True)
class CampaignFlags:
    chosen: Annotated[list[str] | None, _campaign_flag("ID", "A seed that you have already. Repeatable.")] = (
        None
    )
    chosen_file: Annotated[Path | None, _campaign_flag("FILE", "Such seeds, one to a line.")] = None
    candidate: Annotated[list[str] | None, _campaign_flag("ID", "Choose only among these. Repeatable.")] = (
        None
    )
    candidate_file: Annotated[Path | None, _campaign_flag("FILE", "Candidates, one to a line.")] = None
    exclude: Annotated[list[str] | None, _campaign_flag("ID", "Never choose this node. Repeatable.")] = None
    exclude_file: Annotated[Path | None, _campaign_flag("FILE", "Such nodes, one to a line.")] = None
    cost: Annotated[str | None, _campaign_flag("ATTRIBUTE", "What it costs to seed a node.")] = None
    budget: Annotated[float | None, _campaign_flag("AMOUNT", "What the new seeds may cost in all.")] = None
    value: Annotated[str | None, _campaign_flag("ATTRIBUTE", "What it is worth to reach a node.")] = None

    @property
    def attributes(self) -> list[str]:
        return [name.removeprefix("@") for name in (self.cost, self.value) if name]

    def arguments(self, files: FileFlags) -> dict[str, Any]:
        limited = self.candidate or self.candidate_file
        return {
            "chosen": files.ids(self.chosen, self.chosen_file),
            "candidates": files.ids(self.candidate, self.candidate_file) if limited else None,
            "exclude": files.ids(self.exclude, self.exclude_file),
            "cost": self.cost,
            "budget": self.budget,
            "value": self.value,
        }


@command("seeds")
def seeds(
    *,
    source: Source,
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
    runs: Annotated[int, Option(min=1, metavar="N", help="Simulations that measure the seeds.")] = 1000,
    campaign: CampaignFlags,
    write: Annotated[
        str | None, Option(metavar="PROPERTY", help="Store each seed's place, 1 first, in the database.")
    ] = None,
    overwrite: Overwrite = False,
    out: Output,
    figure: Plot,
    engine: EngineName = "auto",
    run: Running,
) -> None:
    """Choose whom to seed, and say how far the seeds spread and how near the optimum they are."""
    from graphinf.analysis import note_engines
    from graphinf.diffusion.model import model_attributes, parse_model
    from graphinf.measures.scorer import attributes_needed
    from graphinf.seeds.campaign import check_limits, plan_campaign
    from graphinf.seeds.method import measures_among, parse_methods
    from graphinf.seeds.selection import selection_for

    specs = parse_methods(methods or ["auto"])
    check_limits(k, campaign.cost, campaign.budget)
    source.check_write(write, overwrite, "--output")
    if write is not None and len(specs) > 1:
        raise InputError("--write stores the seeds of one method. Give --method once.")
    measures, options = measures_among(specs), campaign.arguments(source.file_flags)
    if engine not in ("auto", "local") and len(measures) < len(specs):
        raise InputError(
            f"The {engine} engine computes only measures. For other methods, use --engine local."
        )
    needed = {*campaign.attributes, *model_attributes(parse_model(model)), *attributes_needed(measures)}
    with source.opened(sorted(needed), engine, write is not None) as analysis:
        planned = plan_campaign(analysis.graph, k, **options)
        engines = analysis.scorer().plan(measures)
        if analysis.stored and engines:
            note_engines(engines)
        # Each method gets a scorer of its own, so that its time includes all its work.
        selections = [
            selection_for(analysis.scorer(run.random_seed), planned, model, spec, runs, run.random_seed)
            for spec in specs
        ]
        if write is not None:
            analysis.write(selections[0].steps.set_index("node")["k"].to_frame(write), overwrite=overwrite)
    _give(selections, out)
    figure.save(selections if len(selections) > 1 else selections[0])


def _give(selections: list["SeedSet"], out: Output) -> None:
    """JSON has the first method's figures at the top, then those of all `methods`, and the CSV's rows as `steps`."""
    from graphinf.seeds.tables import all_steps, comparison, figures, spread_against_k

    def show() -> None:
        if len(selections) > 1:
            print_table(comparison(selections))
            print()
            print_table(spread_against_k(selections))
            return
        steps = selections[0].steps
        print_table(steps if steps["chosen"].any() else steps.drop(columns="chosen"))
        print()
        print(f"{selections[0]._summary()}.")

    rows, methods = all_steps(selections), [figures(each) for each in selections]
    out.record({**methods[0], "methods": methods, "steps": rows.to_dict("records")}, rows, show)
