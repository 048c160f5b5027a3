"""Which Cypher procedure computes a measure or a model, and with what parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

from graphinf.db.engines.statements import Statement
from graphinf.db.source import DatabaseSource, ResolvedSource
from graphinf.diffusion.model import Model
from graphinf.diffusion.models.threshold import Threshold
from graphinf.diffusion.threshold.cascade import ThresholdRule
from graphinf.runtime import option, option_name

CYPHER_MEASURES = ("degree", "ep", "ira", "kshell", "ltr", "ltr_depth", "np", "p", "semilocal")
_ONLY_ELSEWHERE = dict.fromkeys(
    ("articlerank", "betweenness", "closeness", "clustering", "katz", "pagerank"), "local or gds"
)
NO_CYPHER_FORM = ("query", "path", "projection", "where", "type_weights", "largest_component")
_LARGEST_INTEGER = 2**63 - 1


def measure_refusal(measure: str) -> str | None:
    if measure in CYPHER_MEASURES:
        return None
    engines = _ONLY_ELSEWHERE.get(measure, "local")
    return f"it has no Cypher form, as {', '.join(CYPHER_MEASURES)} have. Use {option('engine')} {engines}."


def source_refusal(source: DatabaseSource, engines: str = "auto, local or gds") -> str | None:
    used = [option_name(name) for name in NO_CYPHER_FORM if getattr(source, name)]
    if source.time_option is not None:
        used.append(option_name(source.time_option))
    if source.repeats == "min":
        used.append(option("repeats", "min"))
    if not used and len(source.labels) < 2:
        return None
    flag = used[0] if used else "a network of several labels"
    return f"{flag} has no Cypher form. Use {option('engine')} {engines}."


def network_values(source: ResolvedSource) -> dict[str, Any]:
    """Return the parameters that say which network to read."""
    ((label, key),) = source.keyed_labels if len(source.labels) == 1 else [(None, None)]
    return {
        "label": label,
        "key": key,
        "types": list(source.types),
        "weight": source.weight,
        "repeats": source.repeats or "collapse",
        "directed": source.directed,
        "flow": source.flow or "along",
    }


def base_of(measure: str, parameters: Mapping[str, Any]) -> Any:
    """Return the base that a measure's procedure reads, or None."""
    return "kshell" if measure == "np" else parameters.get("base")


def measure_statement(measure: str, parameters: Mapping[str, Any], values: Mapping[str, Any]) -> Statement:
    """Return a statement whose rows are key and score; with `steps`, also cut_short."""
    if measure not in ("ltr", "ltr_depth"):
        return Statement.of(measure, {**parameters, **values})
    limited = parameters["steps"] is not None
    own = {"keys": None, "steps": _steps(parameters["steps"]), **threshold_values(parameters["threshold"])}
    # Neo4j plans a query afresh for each mix of parameter types.
    own["min_weight"] = float(parameters["min_weight"])
    columns = f"key, {'score' if measure == 'ltr' else 'depth AS score'}{', cut_short' if limited else ''}"
    statement = Statement.of("ltr", {**parameters, **own, **values})
    return statement.then(f"RETURN {columns}" + ("" if measure == "ltr" else " ORDER BY score DESC, key"))


def threshold_values(rule: ThresholdRule) -> dict[str, Any]:
    return Threshold(rule).cypher_form().values


def spread_statement(
    model: Model, seeds: Sequence[Any], runs: int, random_seed: int, values: Mapping[str, Any]
) -> Statement:
    """Return the model's Cypher form. With no seeds, they are left to be given later."""
    file, own, _ = model.cypher_form()
    own |= {"steps": _steps(model.steps), "duration": _steps(own.get("duration"))}
    own |= {"runs": int(runs), "random_seed": int(random_seed) % _LARGEST_INTEGER}
    return Statement.of(file, {**values, **own, **({"seeds": list(seeds)} if seeds else {})})


def _steps(count: int | None) -> int | None:
    return count and min(count, _LARGEST_INTEGER)
