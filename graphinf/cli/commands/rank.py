from typing import Annotated

from typer import Option

from graphinf.cli.options.common import EngineName, Measures, Running
from graphinf.cli.options.source import Source
from graphinf.cli.registry import command
from graphinf.cli.render.output import NodeOutput
from graphinf.runtime.notes import note

_SHOWN_TO_PEOPLE = 20


@command("rank")
def rank(
    *,
    source: Source,
    measures: Measures = None,
    top: Annotated[
        int | None, Option(min=1, metavar="N", help="Only the best N. A table shows 20; other formats, all.")
    ] = None,
    out: NodeOutput,
    engine: EngineName = "auto",
    run: Running,
) -> None:
    """Score every node, best first by the first measure. Writes nothing to the database."""
    from graphinf.measures.scorer import attributes_needed, parse_measures, sort_best_first

    specs = parse_measures(measures or ())
    with source.opened(attributes_needed(specs), engine) as analysis:
        scores, _ = analysis.score(specs, run.random_seed)
    if top is None and out.for_people and len(scores) > _SHOWN_TO_PEOPLE:
        top = _SHOWN_TO_PEOPLE
        note(f"The best {top} of {len(scores):,}. For more, say --top N or --format csv.")
    out.table(sort_best_first(scores).iloc[:top], analysis.graph)
