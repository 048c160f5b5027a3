"""Which way a measure faces, and how `direction=flow` makes it face the influencer.

A measure with a `direction` credits the node that an arc points at, unless it has a `mode` to choose the side. Its
function need not read the parameter: the scorer gives it arcs that are turned already, or the right mode.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

from graphinf.graph.core import Graph
from graphinf.measures.registry import MEASURES, names_measure
from graphinf.runtime import InputError
from graphinf.runtime.specs import Spec

Direction: TypeAlias = Literal["stored", "flow"]

DIRECTION_MEANING = (
    "`stored` reads the arcs as they are; `flow` credits the influencer, whichever way they point."
)
TURNED = "The arcs are turned, to point at the influencer."


def credits_heads(name: str) -> bool:
    defaults = MEASURES[name].defaults
    return "direction" in defaults and "mode" not in defaults


def points_at_followers(graph: Graph) -> bool:
    return graph.directed and graph.flow == "along"


def followers_mode(graph: Graph) -> str:
    """Return the side of a node on which lie those whom it influences."""
    return "out" if graph.flow == "along" else "in"


def needs_turning(graph: Graph, name: str, arguments: Mapping[str, Any]) -> bool:
    return arguments.get("direction") == "flow" and credits_heads(name) and points_at_followers(graph)


def without_direction(graph: Graph, name: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters for arcs that need no more turning."""
    rest = {key: value for key, value in parameters.items() if key != "direction"}
    if parameters.get("direction") == "flow" and "mode" in rest:
        if rest["mode"] != "total":
            raise InputError(f"{name}: give mode or direction=flow, not both.")
        graph.note_assumed_flow()
        rest["mode"] = followers_mode(graph)
    return rest


def following_flow(spec: Spec) -> Spec:
    """Return the spec with `direction=flow`, if it credits heads and leaves its direction open."""
    if not credits_heads(spec.name) or "direction" in spec.given:
        return spec
    return replace(spec, given={**spec.given, "direction": "flow"})


def faces_backwards(graph: Graph, name: str, arguments: Mapping[str, Any]) -> bool:
    """Whether it credits nodes for being influenced."""
    if not graph.directed or arguments.get("direction") == "flow":
        return False
    if credits_heads(name):
        return points_at_followers(graph)
    return arguments.get("mode", "total") not in ("total", followers_mode(graph))


def describe_backwards(graph: Graph, name: str, arguments: Mapping[str, Any]) -> str | None:
    """Say so if a measure, or its base, faces against a stated flow without having been told to."""
    if graph.stated_flow is None or "direction" in arguments:
        return None
    if faces_backwards(graph, name, arguments):
        called = f"{name}:mode={arguments['mode']}" if "mode" in arguments else name
        return (
            f"{called} faces against the flow, which runs {graph.flow} the arcs: it credits a node for being "
            f"influenced. To credit the influencer, use {name}:direction=flow; if this is meant, add direction=stored."
        )
    base = arguments.get("base")
    if isinstance(base, str) and names_measure(base):
        spec = Spec.parse(base)
        return describe_backwards(graph, spec.name, spec.arguments)
    return None
