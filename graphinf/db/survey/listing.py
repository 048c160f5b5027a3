"""The networks worth analysing, each with the options that select it."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple

from graphinf.db.connection import Connection
from graphinf.db.load_record import read_record
from graphinf.db.read.keyless import are_most, written_keys
from graphinf.db.schema import find_caption
from graphinf.db.survey.routes import Route, find_routes, promise
from graphinf.db.survey.sampling import Survey, take_survey
from graphinf.db.survey.sizes import Estimator, Size
from graphinf.graph.keys import ELEMENT_ID
from graphinf.neo4j_names import quote
from graphinf.property_graph.hubs import HUB_SIZES, PATH_EDGES, has_room, roomy_skip_hubs
from graphinf.runtime import as_flag, note, option, warn
from graphinf.runtime.wording import in_series

_MOST_TRIED = 14
_MOST_LISTED = 10
_PLACES_FOR_THINGS = 2
_QUERIES_AT_ONCE = 2
_FEWEST_FOR_A_PATTERN = 10
_CROWDED_DEGREE = 100
_WEIGHTS = ("weight", "strength", "count", "frequency", "times")
_POINTS_AT_INFLUENCER = re.compile(
    "follow|subscribe|cite|trust|retweet|repl[yi]|mention|reports_to", re.IGNORECASE
)
_MUTUAL = re.compile(
    r"(?!.*(request|invit))(.*_)?(knows|friend|married|spouse|sibling|partner|colleague|neighbou?r|connected|related"
    r"|similar|interact|collaborat|co_?(author|work|occur|star)|met$|.*_with$)",
    re.IGNORECASE,
)
_NODES_CHECKED_FOR_A_KEY = 100_000


class _Naming(NamedTuple):
    """How a label's nodes are named. `stated` is the key if it is not the default."""

    key: str | None
    stated: str | None
    caption: str | None
    loaded_types: set[str]


class _Candidate(NamedTuple):
    route: Route
    size: Size
    skip_hubs: int | None

    @property
    def would_run(self) -> bool:
        return bool(self.size.arcs) and (self.route.direct or self.size.bound <= PATH_EDGES.value)


def list_networks(connection: Connection) -> list[dict[str, Any]]:
    survey = take_survey(connection)
    routes = [route for route in find_routes(survey) if survey.nodes[route.label]]
    estimator = Estimator(connection, survey)
    found = sorted(
        _try(estimator, routes), key=lambda each: (not each.route.is_of_actors, -_worth(survey, each))
    )
    kept = _shortlist([each.route for each in found], _MOST_LISTED)
    naming = cache(lambda label: _naming(connection, survey, label))
    listed = [
        _entry(connection, survey, each, naming(each.route.label)) for each in found if each.route in kept
    ]
    if any("flow" in each["arguments"] for each in listed):
        note(
            f"{option('flow', 'against')} is a guess that arcs point at those who influence. "
            "If they point away from them, leave it out."
        )
    _doubt_directions([each for each in found if each.route in kept], listed, naming)
    return listed


def _try(estimator: Estimator, routes: list[Route]) -> list[_Candidate]:
    """Many routes tie nobody, as no two customers share an order. Others take their place, once."""
    tried: dict[Route, _Candidate] = {}
    with ThreadPoolExecutor(_QUERIES_AT_ONCE) as pool:
        for _ in range(2):
            left = [route for route in routes if route not in tried or tried[route].would_run]
            new = [route for route in _shortlist(left, _MOST_TRIED) if route not in tried]
            tried.update(zip(new, pool.map(lambda route: _measure(estimator, route), new), strict=True))
    return [each for each in tried.values() if each.would_run]


def _doubt_directions(
    candidates: list[_Candidate], listed: list[dict[str, Any]], naming: Callable[[str], _Naming]
) -> None:
    """Neo4j gives every relationship a direction, so a mutual tie is usually stored once, either way round."""
    mutual: dict[str, None] = {}
    unclear: dict[str, None] = {}
    for (route, size, _), entry in zip(candidates, listed, strict=True):
        if "directed" in entry["arguments"]:
            mutual |= dict.fromkeys(route.types)
        elif route.direct and size.one_way and "flow" not in entry["arguments"]:
            unclear |= dict.fromkeys(sorted(set(route.types) - naming(route.label).loaded_types))
    undirected = option("directed", False)
    if mutual:
        note(
            f"{undirected} is a guess that {in_series(list(mutual))} ties are mutual. If they are not, leave it out."
        )
    if names := [name for name in unclear if name not in mutual]:
        warn(
            f"No two nodes were seen to point at each other by {in_series(names, 'or')}. If such a tie is mutual, "
            f"and only stored one way, add {undirected}."
        )


def _shortlist(routes: list[Route], most: int) -> list[Route]:
    """People look for the direct ties in the list, however little they promise. Things keep a few places."""
    direct = [route for route in routes if route.direct][:most]
    things = [route for route in routes if not route.is_of_actors][:_PLACES_FOR_THINGS]
    first = [route for route in routes if route not in things][: most - len(things)]
    return [route for route in routes if route in (*first, *things, *direct)]


def _measure(estimator: Estimator, route: Route) -> _Candidate:
    size_with = cache(lambda skip_hubs: estimator.size(route, skip_hubs))
    skip_hubs = None
    if not route.direct and not has_room(size_with(None).bound):
        skip_hubs = roomy_skip_hubs(lambda most: size_with(most).bound) or HUB_SIZES[-1]
        if not size_with(skip_hubs).arcs:
            # The round number leaves nobody, and the next is too large.
            between = range(skip_hubs, min(4 * skip_hubs, HUB_SIZES[0] + 1), max(1, skip_hubs // 6))
            fitting = bisect_left(between, True, key=lambda most: not has_room(size_with(most).bound))
            skip_hubs = between[max(fitting - 1, 0)]
    size = size_with(skip_hubs)
    if not route.direct and size.sources < size.targets:
        # The many point at the few, as followers do.
        route = route.reversed()
    return _Candidate(route, size, skip_hubs)


def _worth(survey: Survey, candidate: _Candidate) -> float:
    """Rankings say little where all are tied to all, or only within their own group."""
    route, size, _ = candidate
    crowding = 1 + math.log10(max(1, size.arcs / size.tied / _CROWDED_DEGREE))
    return promise(survey, route, size.tied) / crowding / (4 if size.in_cliques else 1)


def _naming(connection: Connection, survey: Survey, label: str) -> _Naming:
    caption = "+".join(find_caption(connection, label).parts) or None
    if loaded := read_record(connection, label).networks:
        return _Naming(loaded[0].key, None, caption, {each.type for each in loaded})
    names = [*survey.unique.get(label, ()), "id"]
    found = connection.read(
        f"MATCH (n:{quote(label)}) WITH n LIMIT $most UNWIND $names AS name WITH name, n[name] AS value "
        "RETURN name, count(*) AS nodes, count(value) AS values, count(DISTINCT CASE "
        "WHEN value IS :: STRING | INTEGER | FLOAT AND value = value THEN value END) AS keys",
        {"names": list(dict.fromkeys(names)), "most": _NODES_CHECKED_FOR_A_KEY},
    )
    written = written_keys(connection, label)
    serving = [
        row["name"]
        for row in found
        if row["keys"] == row["nodes"] or (row["name"] in written and are_most(row["keys"], row["nodes"]))
    ]
    key = min(serving, key=names.index, default=None)
    # A property that every node has would be taken for the key, and then refused.
    if key is None and any(row["values"] == row["nodes"] for row in found):
        return _Naming(None, ELEMENT_ID, caption, set())
    return _Naming(key, None if key == "id" else key, caption, set())


def _entry(connection: Connection, survey: Survey, candidate: _Candidate, naming: _Naming) -> dict[str, Any]:
    route, size, skip_hubs = candidate
    arguments: dict[str, Any] = {"path": route.pattern(), "skip_hubs": skip_hubs, "key": naming.stated}
    if route.direct:
        arguments = {"label": route.label, "types": route.types, "key": naming.stated}
        if not naming.loaded_types.issuperset(route.types):
            arguments |= _how_to_read(connection, route, naming.key, size)
    elif not route.is_symmetric:
        arguments["flow"] = "against"
    arguments = {name: value for name, value in arguments.items() if value is not None}
    edges = size.arcs / (2 if size.mirrored else 1)
    return {
        "description": _describe(survey, candidate),
        "nodes": survey.sizes[route.label] if route.direct else _rounded(size.tied),
        "edges": _rounded(edges),
        "key": naming.key,
        "caption": naming.caption,
        "flags": [word for name, value in arguments.items() for word in _words(name, value)],
        "arguments": arguments,
    }


def _rounded(estimate: float) -> int:
    """More digits would claim more than a sample knows."""
    return max(1, round(estimate if estimate < 10_000 else float(f"{estimate:.2g}")))


def _how_to_read(connection: Connection, route: Route, key: str | None, size: Size) -> dict[str, Any]:
    """Ties have no direction if they are all stored in alphabetical order, or are called mutual."""
    ends = f"[a.{quote(key)}, b.{quote(key)}]" if key else "[null, null]"
    sample = connection.read(
        f"MATCH (a)-[r]->(b) WHERE id(r) IN $ids RETURN {ends} AS ends, "
        "[name IN $weights WHERE r[name] > 0] AS weights",
        {"ids": [each for step in route.steps for each in step.kind.examples], "weights": _WEIGHTS},
    )
    weight = next(
        (name for name in _WEIGHTS if sample and all(name in row["weights"] for row in sample)), None
    )
    pairs = [row["ends"] for row in sample if all(isinstance(end, str) for end in row["ends"])]
    in_order = len(pairs) >= _FEWEST_FOR_A_PATTERN and all(start <= end for start, end in pairs)
    if in_order or (not size.mirrored and all(map(_MUTUAL.match, route.types))):
        return {"weight": weight, "directed": False}
    points_back = not size.mirrored and all(map(_POINTS_AT_INFLUENCER.search, route.types))
    return {"weight": weight, "flow": "against" if points_back else None}


def _words(name: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return [as_flag(name, value)]
    return [
        word
        for each in (value if isinstance(value, list) else [value])
        for word in (as_flag(name), str(each))
    ]


def _describe(survey: Survey, candidate: _Candidate) -> str:
    route, size, skip_hubs = candidate
    label = route.label
    if route.direct:
        few = ", which leaves most of them isolated" if 2 * size.tied < survey.sizes[label] else ""
        return f"{label} to {label} by {in_series(route.types, 'or')}{few}"
    said = f"{label} to {label} through {in_series([step.head for step in route.steps[:-1]])}: "
    said += ", then ".join(step.kind.type for step in route.steps)
    if route.is_symmetric:
        half = route.steps[: len(route.steps) // 2]
        said = f"{label} to {label} through a shared {half[-1].head}: both "
        said += ", then ".join(step.kind.type for step in half)
    return said + (", without the hubs" if skip_hubs else "")
