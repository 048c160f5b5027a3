from typing import Annotated

from typer import Option

from graphinf.cli.flags import EngineName, Measures, Running
from graphinf.cli.output import NodeOutput
from graphinf.cli.registry import command
from graphinf.cli.source import Source
from graphinf.notes import note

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
    from graphinf.measures.scoring import attributes_needed, parse_measures, ranked

    specs = parse_measures(measures or ())
    with source.opened(attributes_needed(specs), engine) as bench:
        scores, _ = bench.score(specs, run.random_seed)
    if top is None and out.for_people and len(scores) > _SHOWN_TO_PEOPLE:
        top = _SHOWN_TO_PEOPLE
        note(f"The best {top} of {len(scores):,}. For more, say --top N or --format csv.")
    out.table(ranked(scores).iloc[:top], bench.graph)
