"""What a load may do to a label, given its mode and what the label's record says."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

from graphinf.db.load.columns import GraphColumns
from graphinf.db.load_record import RESTORE, LoadedNetwork, LoadRecord
from graphinf.graph.core import Graph
from graphinf.neo4j_names import MARK, OWN_PREFIX, quote
from graphinf.runtime import InputError, option, option_name, warn
from graphinf.runtime.durations import UNIT_SECONDS

LoadMode: TypeAlias = Literal["create", "append", "replace"]


@dataclass(frozen=True)
class LoadRequest:
    """What the user asked for. A name that is None is the label's remembered one, or else the default."""

    graph: Graph
    label: str
    type: str | None = None
    key: str | None = None
    weight: str | None = None
    mode: LoadMode = "create"

    def __post_init__(self) -> None:
        if self.mode not in get_args(LoadMode):
            raise InputError(f"mode must be create, append or replace, not {self.mode!r}.")
        for name in (self.label, *(each for each in (self.type, self.key, self.weight) if each is not None)):
            quote(name)
        if self.label.startswith(OWN_PREFIX) or MARK in (self.key, self.weight):
            raise InputError(
                f"Labels that start with {OWN_PREFIX}, and the property {MARK}, are graphinf's own."
            )
        if self.weight and not self.has_weights:
            raise InputError(
                f"{option('weight')} names the property that stores weights, and this network has none. "
                f"To read them from a column, say {option('weight_column')}."
            )
        if (contacts := self.graph.contacts) is not None:
            for name in filter(None, (contacts.timing.name, contacts.timing.end_name)):
                quote(name)
                if name in (MARK, self.weight or "weight"):
                    raise InputError(f"The times cannot be stored as {name!r}. Rename their column.")
            if contacts.window.half_life is not None:
                raise InputError(
                    f"Contacts are stored as they are. Load them without {option_name('half_life')}, and give that "
                    "when you read them."
                )
        if not (self.graph.node_count if self.mode == "append" else self.graph.edge_count):
            raise InputError(f"There is nothing to load: {self.graph.describe()}.")

    @property
    def has_weights(self) -> bool:
        contacts = self.graph.contacts
        return self.graph.weighted if contacts is None else contacts.weights is not None

    @property
    def edge_count(self) -> int:
        """How many relationships it takes."""
        return self.graph.edge_count if self.graph.contacts is None else len(self.graph.contacts.times)


@dataclass(frozen=True)
class LoadTarget:
    """What the label is to hold."""

    label: str
    network: LoadedNetwork
    columns: GraphColumns
    during: LoadRecord
    after: LoadRecord
    exact: bool
    """Whether what earlier loads made, and the graph lacks, must go."""
    rebuild: bool
    """Whether the relationships that earlier loads made are of another shape, so that none can stay."""
    attributes: tuple[str, ...]
    """The node properties to set or, where the graph has no value and `exact`, to remove."""

    @property
    def other_types(self) -> list[str]:
        return [each.type for each in self.after.networks if each is not self.network]


def choose_target(request: LoadRequest, record: LoadRecord) -> LoadTarget:
    replaced = _network_concerned(request, record)
    network = _network_wanted(request, record, replaced or LoadedNetwork("LINK", "id", None, True, None))
    columns = GraphColumns.of(request.graph, network.key)
    fingerprint = columns.fingerprint(network.type, network.key, network.weight, network.directed)
    mode = request.mode
    if record.unfinished:
        _check_may_finish(request, record, fingerprint)
    if mode == "append" and replaced:
        _check_appendable(request.label, replaced, network)

    networks = [network if each is replaced else each for each in record.networks]
    networks += [] if replaced else [network]
    if _key(record) not in (None, network.key) and (mode == "append" or len(networks) > 1):
        raise InputError(
            f"{request.label!r} was loaded with the key {_key(record)!r}. Leave out {option('key')}."
        )

    # A label's attributes are shared by all its types, so swapping one of several removes none.
    swaps_attributes = mode != "append" and len(networks) == 1
    new = tuple(columns.attributes.columns)
    written = tuple(name for name in dict.fromkeys([*record.attributes, *new]) if name != network.key)
    other_load_was_cut = record.unfinished not in (None, fingerprint)
    reshaped = (
        replaced is not None
        and replace(replaced, flow=network.flow, time_unit=network.time_unit, repeats=network.repeats)
        != network
    )
    return LoadTarget(
        request.label,
        network,
        columns,
        during=LoadRecord(record.networks, written, fingerprint, mode),
        after=LoadRecord(tuple(networks), new if swaps_attributes else written),
        exact=mode != "append",
        rebuild=mode != "append" and (other_load_was_cut or reshaped),
        attributes=written if swaps_attributes else new,
    )


def _key(record: LoadRecord) -> str | None:
    return record.networks[0].key if record.networks else None


def _network_concerned(request: LoadRequest, record: LoadRecord) -> LoadedNetwork | None:
    """Return the loaded network that the request adds to or stands in for, if any."""
    if len(record.networks) > 1:
        named = record.network(request.type or "")
        if named is None and (request.type is None or request.mode != "append"):
            types = ", ".join(each.type for each in record.networks)
            raise InputError(
                f"{request.label!r} was loaded with the types {types}. "
                f"Name one with {option('type')}, or {option('mode', 'append')} a new one."
            )
        return named
    only = record.networks[0] if record.networks else None
    adds_a_type = request.mode == "append" and only and request.type not in (None, only.type)
    return None if adds_a_type else only


def _network_wanted(request: LoadRequest, record: LoadRecord, before: LoadedNetwork) -> LoadedNetwork:
    graph = request.graph
    network = LoadedNetwork(
        type=request.type or before.type,
        key=request.key or _key(record) or before.key,
        weight=(request.weight or before.weight or "weight") if request.has_weights else None,
        directed=graph.directed,
        flow=graph.stated_flow or before.flow,
    )
    if graph.contacts is None:
        return network
    timing, rule = graph.contacts.timing, graph.simplification.rule
    unit: Any = next((name for name, seconds in UNIT_SECONDS.items() if seconds == timing.clock.unit), None)
    network = replace(
        network,
        edge_time=timing.name,
        edge_end=timing.end_name,
        dated=timing.clock.calendar,
        time_unit=unit,
        repeats=None if rule == "collapse" else rule,
    )
    if request.mode != "append":
        return network
    return replace(
        network,
        time_unit=before.time_unit if network.dated or unit is None else unit,
        repeats=network.repeats or before.repeats,
    )


def _check_may_finish(request: LoadRequest, record: LoadRecord, fingerprint: str) -> None:
    """Only the load that was cut short, or one that swaps its remains away, may call the label whole.

    An append that was cut short has only added, so any append may follow: its file may have needed mending.
    """
    may_swap = len(record.networks) <= 1 and record.mode != RESTORE
    same_mode = request.mode == record.mode or (request.mode, record.mode) == ("append", "create")
    if (record.unfinished == fingerprint and same_mode) or (request.mode == "replace" and may_swap):
        return
    if request.mode == record.mode == "append":
        warn(f"Another file was appended to {request.label!r} only in part. That part stays.")
        return
    flag = "" if record.mode in ("create", RESTORE) else f" and {option('mode', record.mode)}"
    # A swap is advised only where it deletes nothing that a finished load was to keep.
    harmless = may_swap and (record.mode == "replace" or (record.mode == "create" and not record.networks))
    other = f", or load another with {option('mode', 'replace')}" if harmless else ""
    raise InputError(
        f"A load of {request.label!r} has not finished. Run it again with the same file{flag}{other}."
    )


def _check_appendable(label: str, old: LoadedNetwork, new: LoadedNetwork) -> None:
    if old.directed != new.directed:
        direction = "directed" if old.directed else "undirected"
        problem = f"is {direction}, and this network is not. Say {option('directed', old.directed)}"
    elif old.directed and old.flow not in (None, new.flow):
        problem = f"has flow {old.flow}. Leave out {option('flow')}"
    elif old.weight is None and new.weight:
        problem = f"has no weights, and this network has. Say {option('unweighted', True)}"
    elif new.weight is None and old.weight:
        problem = "has weights, and this network has none. Give it a column of weights"
    elif old.weight != new.weight:
        problem = f"keeps its weights in {old.weight!r}. Leave out {option('weight')}"
    elif old.edge_time is None and new.edge_time:
        problem = f"has no times, and this network has. Leave out {option('edge_time')}"
    elif old.edge_time != new.edge_time:
        problem = (
            f"has times in {old.edge_time!r}. Give this network such a column, with {option('edge_time')}"
        )
    elif old.edge_end is None and new.edge_end:
        problem = f"has no ends, and this network has. Leave out {option('edge_end')}"
    elif old.edge_end != new.edge_end:
        problem = f"has ends in {old.edge_end!r}. Give this network such a column, with {option('edge_end')}"
    elif old.dated != new.dated or (not old.dated and old.time_unit != new.time_unit):
        kind = (
            "dates"
            if old.dated
            else f"plain numbers{f' that count {old.time_unit}' if old.time_unit else ''}"
        )
        problem = f"has {kind} for times, and this network has others. Convert them"
    else:
        return
    raise InputError(f"{label!r} {problem}, or append it as another {option('type')}.")
