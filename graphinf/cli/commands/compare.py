from typing import Annotated, Literal

from typer import Option

from graphinf.cli.options.common import EngineName, Measures, Running
from graphinf.cli.options.plot import Plot
from graphinf.cli.options.source import Source
from graphinf.cli.registry import command
from graphinf.cli.render.output import Output, print_table


@command("compare")
def compare(
    *,
    source: Source,
    measures: Measures = None,
    top: Annotated[int, Option(min=1, metavar="N", help="The length of the top lists.")] = 10,
    show: Annotated[
        Literal["pairs", "measures", "rich_club"] | None,
        Option(help="Give this table alone. By default, CSV holds the pairs."),
    ] = None,
    out: Output,
    figure: Plot,
    engine: EngineName = "auto",
    run: Running,
) -> None:
    """Correlate measures with each other. With no -m, eight quick ones."""
    from graphinf.evaluation import comparison
    from graphinf.evaluation.candidates import check_request, usual_measures
    from graphinf.measures.scorer import attributes_needed, parse_measures

    specs = parse_measures(measures) if measures else []
    with source.opened(attributes_needed(specs), engine) as analysis:
        check_request(analysis.graph, top, "compare")
        scores, _ = analysis.score(specs or usual_measures(analysis.graph), run.random_seed)
    result = comparison.Comparison(analysis.graph, scores, top)

    def for_people() -> None:
        print_table(result.measures)
        if len(result.pairs):
            print()
            print_table(result.pairs)

    if show:
        out.table(result.rich_club() if show == "rich_club" else getattr(result, show))
    else:
        out.record(
            {"top": result.top, "measures": result.measures, "pairs": result.pairs}, result.pairs, for_people
        )
    figure.save(result, "rich_club" if show == "rich_club" else None)
