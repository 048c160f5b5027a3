"""What `rank` computes when no measure is named: simulated spread, beside the count of followers."""

from graphinf.diffusion.epidemic_threshold import default_chance
from graphinf.graph.core import Graph
from graphinf.runtime import note, option
from graphinf.runtime.specs import Spec

_RUNS = (10_000, 5000, 2000, 1000, 500, 200, 100)
_USUAL_RUNS = 1000
# A run costs about as much as it has edges that carry. Going by a count, not a clock, makes the result repeat.
_MOST_LIVE_EDGES = 120_000_000
_BETA_IF_SPARSE = 0.5


def default_ranking(graph: Graph) -> list[Spec]:
    """Return the specs, and say what they are."""
    beta = default_chance(graph)
    is_sparse = beta == 1 and graph.edge_count > 0
    live_edges = graph.edge_count * (_BETA_IF_SPARSE if is_sparse else beta)
    runs = next((each for each in _RUNS if each * live_edges <= _MOST_LIVE_EDGES), _RUNS[-1])
    given = {"beta": str(_BETA_IF_SPARSE)} if is_sparse else {}
    given["runs"] = str(runs)
    note(
        f"Ranking by {Spec('sir', given)}, the mean size of a simulated outbreak from each node. "
        f"For another measure, say {option('measures', 'pagerank')}; `graphinf measures` lists them."
    )
    if is_sparse:
        note(
            "The network is so sparse that sir's usual beta would be 1, and give each node its whole component."
        )
    if runs < _USUAL_RUNS:
        note(
            f"To save time on a network this large, it takes only {runs} runs, so the scores are noisier. "
            f"{option('stderr', True)} shows by how much, and {option('measures', 'sir')} takes {_USUAL_RUNS:,}."
        )
    return [Spec("sir", given, "sir"), Spec("degree", {"direction": "flow"}, "followers")]
