"""The verbs that stop a spread. They take the same route as those in `verbs`."""

from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd

from graphinf.analysis import Setup
from graphinf.api.verbs import Seeds, Store, check_methods
from graphinf.containment.blocking import Blocking, check_piece_size, choose_blocking, choose_dismantling
from graphinf.containment.sensors import SensorSet, choose_sensors
from graphinf.containment.threat import BLOCKING_METHODS, Threat, plan_blocking
from graphinf.diffusion.model import parse_model
from graphinf.diffusion.review import note_model
from graphinf.diffusion.spreading import seed_positions
from graphinf.runtime import InputError, option, option_name
from graphinf.runtime.specs import Spec
from graphinf.seeds.campaign import Attribute, Constraints, Nodes, plan_campaign
from graphinf.seeds.method import parse_methods

USUAL_MODEL = "ic"


class BlockRequest(NamedTuple):
    """As `block` takes them. With no `sources`, the source is unknown."""

    k: int | None = None
    chosen: Nodes = ()
    candidates: Nodes | None = None
    exclude: Nodes = ()
    cost: Attribute | None = None
    budget: float | None = None
    value: Attribute | None = None
    sources: Seeds | None = None
    model: str | Spec = USUAL_MODEL
    edges: bool = False
    until_largest: float | None = None
    runs: int = 1000

    def constraints(self, k: int | None) -> Constraints:
        return Constraints(k, self.chosen, self.candidates, self.exclude, self.cost, self.budget, self.value)


def sources_from(ids: Iterable[Hashable] | None) -> Seeds | None:
    return None if ids is None else Seeds(ids)


def block(setup: Setup, request: BlockRequest, methods: Iterable[str | Spec], store: Store) -> list[Blocking]:
    """Return a result for each method."""
    specs = parse_methods(methods, BLOCKING_METHODS)
    attributes = check_methods(setup, specs, store)
    if request.until_largest is not None:
        return _dismantle(setup, request, specs, attributes, store)
    constraints, model = request.constraints(request.k), parse_model(request.model)
    attributes += [
        *constraints.attributes,
        *model.attributes,
        *(request.sources.attributes if request.sources else ()),
    ]
    with setup.open(sorted(set(attributes)), store.property is not None) as analysis:
        graph, sources = analysis.graph, np.empty(0, np.int32)
        if request.sources:
            sources = seed_positions(graph, request.sources.resolve(analysis), "source").astype(np.int32)
        campaign = plan_blocking(graph, constraints, sources, cuts_edges=request.edges)
        threat = Threat(
            graph, model.live_edge_form(graph), sources, campaign, bool(request.edges), setup.random_seed
        )
        note_model(graph, model)
        results = [
            choose_blocking(analysis.scorer(), threat, request.model, spec, request.runs) for spec in specs
        ]
        steps = results[0].steps
        if request.edges:
            store.write(
                analysis, pd.concat([steps["source"], steps["target"]]).value_counts().rename_axis("node")
            )
        else:
            store.write_places(analysis, steps)
    return results


def _dismantle(
    setup: Setup, request: BlockRequest, specs: list[Spec], attributes: list[str], store: Store
) -> list[Blocking]:
    check_piece_size(size := request.until_largest or 0)
    given = {name: getattr(request, name) is not None for name in ("k", "cost", "budget", "value")}
    given |= {"edges": request.edges, "model": request.model != USUAL_MODEL}
    unused = [option_name(name) for name, is_given in given.items() if is_given]
    if request.sources:
        unused.append("sources")
    if unused:
        raise InputError(
            f"{option('until_largest')} goes by the network's pieces alone, so it takes no {unused[0]}."
        )
    with setup.open(attributes, store.property is not None) as analysis:
        campaign = plan_campaign(analysis.graph, request.constraints(1))
        results = [choose_dismantling(analysis.scorer(), campaign, size, spec) for spec in specs]
        store.write_places(analysis, results[0].steps)
    return results


def select_sensors(
    setup: Setup,
    constraints: Constraints,
    model: str | Spec,
    methods: Iterable[str | Spec],
    *,
    within: int | None,
    runs: int,
    store: Store,
) -> list[SensorSet]:
    """Return a result for each method."""
    if within is not None and (isinstance(within, bool) or not isinstance(within, Integral) or within < 0):
        raise InputError(
            f"{option_name('within')} must be a whole number of steps from 0 up, not {within!r}."
        )
    specs = parse_methods(methods)
    attributes = {
        *check_methods(setup, specs, store),
        *constraints.attributes,
        *parse_model(model).attributes,
    }
    with setup.open(sorted(attributes), store.property is not None) as analysis:
        campaign = plan_campaign(analysis.graph, constraints)
        results = [choose_sensors(analysis.scorer(), campaign, model, within, spec, runs) for spec in specs]
        note_model(analysis.graph, parse_model(model))
        store.write_places(analysis, results[0].steps)
    return results
