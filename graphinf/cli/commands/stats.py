from typing import Any

from graphinf.cli.options.common import EngineName, Running
from graphinf.cli.options.source import Source
from graphinf.cli.registry import command
from graphinf.cli.render.output import Output, print_fields


@command("stats")
def stats(*, source: Source, out: Output, engine: EngineName = "auto", run: Running) -> None:
    """Describe the network as a whole: size, degrees, clustering, distances, core and centralization."""
    with source.opened(engine=engine) as analysis:
        figures = analysis.stats(random_seed=run.random_seed)
    out.record(figures, show=lambda: print_fields(_for_people(figures)))


def _for_people(figures: dict[str, Any]) -> dict[str, Any]:
    shown = dict(figures)
    if shown.pop("distances_sampled"):
        shown["mean_distance"] = f"about {shown['mean_distance']:.2f} (sampled)"
        shown["diameter"] = f"at least {shown['diameter']} (sampled)"
    for key in ("max_in_degree", "max_out_degree", "weighted_clustering"):
        if shown[key] is None:
            del shown[key]
    return shown
