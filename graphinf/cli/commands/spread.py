import math
from dataclasses import dataclass, replace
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
from graphinf.runtime.notes import note, plural

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.analysis import Analysis
    from graphinf.diffusion.results import Spread

_SEEDS = "Seeds"
_SHOWN_TO_PEOPLE = 30


@dataclass(frozen=True)
class Seeds:
    """Where the seeds come from. Several of these add up."""

    ids: Annotated[
        list[str] | None, Option("--from", metavar="ID", help="A seed. Repeatable.", rich_help_panel=_SEEDS)
    ] = None
    from_file: Annotated[
        Path | None, Option(metavar="FILE", help="Seeds, one a line or as a table.", rich_help_panel=_SEEDS)
    ] = None
    from_top: Annotated[
        str | None, Option(metavar="SPEC", help="The best -k nodes by this measure.", rich_help_panel=_SEEDS)
    ] = None
    k: Annotated[
        int | None, Option("-k", min=1, metavar="N", help="How many, for --from-top.", rich_help_panel=_SEEDS)
    ] = None

    def named(self, files: FileFlags) -> list[str]:
        """Check the flags, and return the seeds that are known before the network is read."""
        if (self.from_top is None) != (self.k is None):
            raise InputError("--from-top and -k go together, as in --from-top degree -k 10.")
        if not (self.ids or self.from_file or self.from_top):
            raise InputError("Name the seeds: --from ID, --from-file FILE, or --from-top SPEC -k N.")
        return files.ids(self.ids, self.from_file)

    def attributes(self) -> list[str]:
        from graphinf.measures.scorer import attributes_needed, parse_measures

        return attributes_needed(parse_measures(self.from_top)) if self.from_top else []

    def best(self, analysis: "Analysis", random_seed: int) -> list[Any]:
        from graphinf.measures.scorer import parse_measures, sort_best_first

        if not (self.from_top and self.k):
            return []
        if self.k > analysis.graph.node_count:
            raise InputError(
                f"-k is {self.k:,}, but the network has {plural(analysis.graph.node_count, 'node')}."
            )
        # --engine is about the simulation, so an engine that lacks this measure is no error.
        scores, _ = replace(analysis, insist=False).score(parse_measures(self.from_top), random_seed)
        return list(sort_best_first(scores).index[: self.k])


@command("spread")
def spread(
    *,
    source: Source,
    seeds: Seeds,
    model: Annotated[
        str, Option(metavar="SPEC", help="`ic`, `sir`, `lt` or `threshold`, as in `sir:beta=0.1,gamma=0.5`.")
    ] = "ic",
    runs: Annotated[int, Option(min=1, metavar="N", help="How many runs to average.")] = 1000,
    trace: Annotated[bool, Option("--trace", help="Give one run: who reached whom, and when.")] = False,
    per_node: Annotated[bool, Option("--per-node", help="Give each node's chance of being reached.")] = False,
    write: Annotated[
        str | None, Option(metavar="PROPERTY", help="Store each node's chance of being reached in Neo4j.")
    ] = None,
    overwrite: Overwrite = False,
    out: Output,
    figure: Plot,
    engine: EngineName = "auto",
    run: Running,
) -> None:
    """Simulate what a set of seeds reaches: the mean, its standard error, and the curve by step."""
    from graphinf.diffusion.model import model_attributes, parse_model

    source.check_write(write, overwrite, "--per-node -o FILE")
    if trace and per_node and out.format != "json" and not out.for_people:
        raise InputError("--trace and --per-node are two tables. Ask for one, or add --format json.")
    attributes, named = (
        [*model_attributes(parse_model(model)), *seeds.attributes()],
        seeds.named(source.file_flags),
    )
    with source.opened(attributes, engine, write is not None) as analysis:
        chosen = [*named, *seeds.best(analysis, run.random_seed)]
        result = analysis.spread(chosen, model, runs=runs, random_seed=run.random_seed, trace=trace)
        if write is not None:
            analysis.write(result.probability.to_frame(write), overwrite=overwrite)
    tables = _tables(result, per_node)
    last = list(tables.values())[-1]
    out.record(_fields(result, tables), last, lambda: _show(result, tables))
    figure.save(result)


def _tables(result: "Spread", per_node: bool) -> dict[str, "pd.DataFrame"]:
    tables = {"curve": result.curve.reset_index()}
    if result.trace is not None:
        tables["trace"] = result.trace
    if per_node:
        tables["per_node"] = result.probability.sort_values(ascending=False, kind="stable").reset_index()
    return tables


def _fields(result: "Spread", tables: dict[str, "pd.DataFrame"]) -> dict[str, Any]:
    return {
        "model": result.model,
        "seeds": result.seeds,
        "runs": result.runs,
        "nodes": len(result.probability),
        "mean": result.mean,
        "stderr": None if math.isnan(result.stderr) else result.stderr,
        **{name: rows.to_dict("records") for name, rows in tables.items()},
    }


def _show(result: "Spread", tables: dict[str, "pd.DataFrame"]) -> None:
    print(f"{result._summary()}.")
    for rows in tables.values():
        print()
        print_table(rows.head(_SHOWN_TO_PEOPLE))
        if len(rows) > _SHOWN_TO_PEOPLE:
            note(f"The first {_SHOWN_TO_PEOPLE} of {len(rows):,} rows. For all, say --format csv.")
