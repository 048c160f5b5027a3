from typing import Any

from graphinf.cli.flags import EngineName, Running
from graphinf.cli.output import Output, print_fields
from graphinf.cli.registry import command
from graphinf.cli.source import Source


@command("stats")
def stats(*, source: Source, out: Output, engine: EngineName = "auto", run: Running) -> None:
    """Describe the network as a whole: size, degrees, clustering, distances, core and centralization."""
    with source.opened(engine=engine) as bench:
        figures = bench.stats(random_seed=run.random_seed)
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
