"""Sweeps: one spec becomes several, one for each value of a parameter."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from typing import Any

from graphinf.diffusion.model import MODELS
from graphinf.evaluation.options import Sweep
from graphinf.measures import MEASURES
from graphinf.runtime import InputError, Registry, as_flag, suggest
from graphinf.runtime.specs import Spec

_MOST_VALUES = 1000


@dataclass(frozen=True)
class Variant:
    """A spec with swept parameters filled in, the spec that it came from, and the values that it got."""

    spec: Spec
    origin: Spec
    swept: Mapping[str, Any] = field(default_factory=dict)

    def at(self, parameter: str, value: Any) -> "Variant":
        text = f"{value:.12g}" if isinstance(value, float) else str(value)
        alias = self.spec.alias and f"{self.spec.alias}_{text}"
        spec = replace(self.spec, given={**self.spec.given, parameter: text}, alias=alias)
        return Variant(spec, self.origin, {**self.swept, parameter: spec.arguments[parameter]})

    def without(self, parameter: str) -> Spec:
        """Return the spec that it shares with the variants that differ from it in this parameter alone."""
        variant = Variant(self.origin, self.origin)
        for name, value in self.swept.items():
            if name != parameter:
                variant = variant.at(name, value)
        return variant.spec


def parse_sweep(texts: Iterable[str]) -> dict[str, list[str]]:
    """Read `beta=0.1,0.2` and `alpha=START:STOP:STEP`, whose range includes its stop."""
    sweep: dict[str, list[str]] = {}
    for text in texts:
        name, _, listed = (part.strip() for part in text.partition("="))
        items = [item.strip() for item in listed.split(",")]
        if not name or not all(items):
            raise InputError(f"{as_flag('sweep')} takes NAME=A,B,C or NAME=START:STOP:STEP, not {text!r}.")
        sweep.setdefault(name, []).extend(value for item in items for value in _expand_range(item))
    return sweep


def _expand_range(item: str) -> list[str]:
    if ":" not in item:
        return [item]
    try:
        start, stop, step = map(Decimal, item.split(":"))
        count = int((stop - start) // step) + 1 if step > 0 and stop >= start else 0
    except (ValueError, OverflowError, InvalidOperation):
        count = 0
    if not 1 <= count <= _MOST_VALUES:
        raise InputError(
            f"{as_flag('sweep')}: {item!r} is not a rising START:STOP:STEP of at most {_MOST_VALUES:,} values, "
            "such as 0.02:0.1:0.02."
        )
    return [f"{(start + index * step).normalize():f}" for index in range(count)]


def expand(
    measures: Sequence[Spec], models: Sequence[Spec], sweep: Sweep | None
) -> tuple[list[Variant], list[Variant]]:
    """Vary each parameter in the models that take it and leave it open; if none does, in the measures.

    A name such as `ira.alpha` varies it in that measure or model alone.
    """
    if not isinstance(sweep, Mapping | None):
        raise InputError('sweep maps a parameter to its values, as in {"beta": [0.05, 0.1]}.')
    varied_measures = [Variant(spec, spec) for spec in measures]
    varied_models = [Variant(spec, spec) for spec in models]
    for name, listed in (sweep or {}).items():
        values = list(dict.fromkeys(listed)) if isinstance(listed, Iterable) else []
        if not values or isinstance(listed, str):
            raise InputError(f"The sweep of {name} needs a list of values.")
        if varied := _vary(varied_models, MODELS, name, values):
            varied_models = varied
        elif varied := _vary(varied_measures, MEASURES, name, values):
            varied_measures = varied
        else:
            known = [key for each in varied_models for key in _open_parameters(each.spec, MODELS)]
            known += [key for each in varied_measures for key in _open_parameters(each.spec, MEASURES)]
            raise InputError(
                f"No model or measure here leaves a parameter {name!r} open to sweep.{suggest(name, known)}"
            )
    return varied_measures, varied_models


def vary_model(model: Spec, sweep: Sweep) -> list[tuple[Spec, Mapping[str, Any]]]:
    """Return the model at each point of the sweep, checked, with the swept values. They replace the model's own."""
    swept = {str(name).rpartition(".")[2] for name in sweep} if isinstance(sweep, Mapping) else set()
    opened = replace(
        model, given={key: value for key, value in model.given.items() if key not in swept}, alias=None
    )
    variants = expand([], [opened], sweep)[1]
    for each in variants:
        MODELS[model.name].bind(each.spec.arguments)
    return [(each.spec, each.swept) for each in variants]


def _open_parameters(spec: Spec, registry: Registry[Any]) -> list[str]:
    return [key for key in registry[spec.name].defaults if key not in spec.given]


def _vary(variants: list[Variant], registry: Registry[Any], name: str, values: list[Any]) -> list[Variant]:
    """Return the variants with this parameter swept, or none if no spec takes it."""
    owner, _, parameter = name.rpartition(".")

    def takes(each: Variant) -> bool:
        return owner in ("", each.spec.name) and parameter in _open_parameters(each.spec, registry)

    if not any(map(takes, variants)):
        return []
    groups = ([each.at(parameter, value) for value in values] if takes(each) else [each] for each in variants)
    return [variant for group in groups for variant in group]
