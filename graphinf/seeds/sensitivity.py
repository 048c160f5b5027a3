"""How much a seed set depends on the model's values: what it loses under others, against seeds chosen for those."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from graphinf.diffusion.counting import Counting
from graphinf.diffusion.model import parse_model
from graphinf.measures import Scorer
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Campaign
from graphinf.seeds.selection import SeedSet, choose_seeds


def sweep_seeds(
    scorer: Scorer,
    campaign: Campaign,
    chosen: SeedSet,
    models: Sequence[tuple[Spec, Any]],
    method: Spec,
    runs: int,
) -> SeedSet:
    """Return the seed set with its `sweep`, given each model and its swept values.

    The rival seeds come from `auto`, since a ranking would not change with the model.
    """
    graph, rows = scorer.graph, []
    seeds = graph.positions(chosen.seeds)
    for model, swept in models:
        best = choose_seeds(scorer, campaign, model, method if method.name == "auto" else Spec("auto"), runs)
        spreads, errors = parse_model(model).prefix_spreads(
            graph, seeds, Counting.of(campaign.values), runs, scorer.random_seed
        )
        same = set(best.seeds) == set(chosen.seeds)
        spread, error = (best.spread, 0) if same else (spreads[-1], math.hypot(errors[-1], best.stderr))
        rows.append(
            {
                "model": best.resolved_model,
                **swept,
                "spread": spread,
                "best_spread": best.spread,
                "loss": 1 - spread / best.spread if best.spread else 0.0,
                "loss_stderr": error / best.spread if best.spread else 0.0,
                "shared_seeds": len(set(best.seeds) & set(chosen.seeds)),
            }
        )
    return replace(chosen, sweep=pd.DataFrame(rows))
