"""Store a graph under a label.

Every load compares the graph with what the label holds, and writes the difference. So a repeated load
writes nothing, and a rerun finishes an interrupted one. The label's record says `loading` from before the
first write until after the last.
"""

from contextlib import closing, suppress
from dataclasses import replace
from itertools import product
from typing import Any

from graphinf.db.access import open_connection
from graphinf.db.connection import Connection
from graphinf.db.errors import ServerError
from graphinf.db.load import bulk
from graphinf.db.load.constraints import drop_key_index, index_key, make_records_unique
from graphinf.db.load.plan import LoadPlan, count_nodes, plan_load
from graphinf.db.load.rules import LoadRequest, LoadTarget, choose_target
from graphinf.db.load.transactions import LoadTransactions, RejectedError, take_turn
from graphinf.db.load.writer import LoadWriter
from graphinf.db.load_record import RECORD, LoadRecord, read_record
from graphinf.db.runs.lease import Lease
from graphinf.db.scores.ownership import scores_of
from graphinf.runtime import (
    ExternalError,
    GraphinfError,
    InputError,
    TransientError,
    in_caller_terms,
    option,
    plural,
    warn,
)

_COUNTS = list(map("_".join, product(("nodes", "relationships"), ("created", "updated", "deleted"))))


def load_graph(connection: Connection, request: LoadRequest) -> dict[str, Any]:
    """Store the graph, and return `status` (loaded or unchanged), the names used, and counts."""
    return _complete(connection, request, bulk.import_if_unused(connection, request))


def load_on_default_server(request: LoadRequest) -> dict[str, Any]:
    """Like `load_graph`. A local server that has never run may get its database before it starts."""
    server = bulk.new_local_server(request)
    imported = bulk.import_before_first_start(server, request) if server else None
    with closing(open_connection()) as connection:
        return _complete(connection, request, imported) if server else load_graph(connection, request)


def _complete(connection: Connection, request: LoadRequest, imported: LoadTarget | None) -> dict[str, Any]:
    if imported is None:
        return _load_by_cypher(connection, request)
    connection.write(
        f"MATCH {RECORD} SET n.attributes = coalesce(n.attributes, [])", {"label": request.label}
    )
    make_records_unique(connection)
    index_key(connection, imported.label, imported.network.key, unique=True)
    return _result(
        imported, {"nodes_created": request.graph.node_count, "relationships_created": request.edge_count}
    )


def _load_by_cypher(connection: Connection, request: LoadRequest) -> dict[str, Any]:
    label, counts = request.label, None
    record = read_record(connection, label)
    # Planning before taking the lease lets a load that is refused, or has nothing to do, write nothing at all.
    try:
        plan = None if record.unfinished else _plan(connection, request, record)
    except InputError:
        if read_record(connection, label) == record:
            raise
        plan = None
    if plan is None or not plan.changes_nothing(record):
        with take_turn(connection, label) as lease:
            latest = read_record(connection, label)
            if plan is None or latest != record:
                plan = _plan(connection, request, latest)
            if not plan.changes_nothing(latest):
                counts = _write(lease, plan, latest)
    if not counts:
        # The importer makes no constraints, and the load that ran it may have been killed before it could.
        make_records_unique(connection)
    # An index is built faster over stored nodes than kept up while they arrive. Others' labels get no new rule.
    index_key(connection, label, plan.target.network.key, unique=not plan.shares_label)
    _tell_what_was_kept(plan)
    return _result(plan.target, counts)


def _result(target: LoadTarget, counts: dict[str, int] | None) -> dict[str, Any]:
    return {
        "status": "loaded" if counts else "unchanged",
        "label": target.label,
        **target.network.as_stored(),
        "nodes": target.columns.graph.node_count,
        "edges": len(target.columns.tails),
        **dict.fromkeys(_COUNTS, 0) | (counts or {}),
    }


def _write(lease: Lease, plan: LoadPlan, before: LoadRecord) -> dict[str, int]:
    target, transactions = plan.target, LoadTransactions(lease, before.step)
    make_records_unique(lease.connection)
    transactions.store(target.during)
    old_keys = {each.key for each in target.during.networks} - {target.network.key}
    for key in old_keys:
        drop_key_index(lease.connection, target.label, key)
    writer = LoadWriter(transactions, plan)
    try:
        counts = writer.write()
    except (RejectedError, ServerError) as error:
        if isinstance(error, TransientError):
            raise
        outcome = f"The load of {target.label!r} has not finished."
        with suppress(GraphinfError):
            if writer.undo():
                transactions.store(before)
                outcome = f"{target.label!r} is as it was before this load."
                for key in old_keys:
                    index_key(lease.connection, target.label, key, unique=not plan.shares_label)
        if isinstance(error, RejectedError):
            raise InputError(f"{error} {outcome} Mend that row, and load the file again.") from None
        raise ExternalError(f"{error} {outcome}") from None
    transactions.store(target.after)
    return counts


def _plan(connection: Connection, request: LoadRequest, record: LoadRecord) -> LoadPlan:
    node_count = count_nodes(connection, request.label)
    # A record outlives nodes that the user has deleted, and then says nothing. A swap may itself have got that far.
    resumes_swap = record.mode == request.mode == "replace"
    remembered = record if node_count or resumes_swap else LoadRecord()
    scores = scores_of(connection, request.label) if node_count else []
    if clashes := [name for name in scores if name in request.graph.attributes]:
        raise InputError(
            f"The node attribute {clashes[0]!r} is a score that graphinf keeps on {request.label}. "
            f"Rename the column, or `{in_caller_terms('graphinf clean', 'clean')}` the label first."
        )
    attributes = tuple(name for name in remembered.attributes if name not in scores)
    target = choose_target(request, replace(remembered, attributes=attributes))
    taken = request.mode == "create" and node_count and not record.unfinished
    plan = None if taken and not record.networks else plan_load(connection, target, node_count)
    if plan is None or (taken and not plan.is_empty):
        raise InputError(
            f"{request.label!r} already has {plural(node_count, 'node')}, and is not this network. "
            f"Add to it with {option('mode', 'append')}, or choose another {option('label')}. "
            f"({option('mode', 'replace')} would delete all that earlier loads made and this network lacks.)"
        )
    return plan


def _tell_what_was_kept(plan: LoadPlan) -> None:
    if plan.nodes_kept and not plan.target.other_types:
        warn(
            f"Kept {plural(plan.nodes_kept, f'{plan.target.label} node')} that this network lacks. Load deletes "
            "only nodes that it made, and that have no other label or relationship."
        )
    if plan.weights_kept:
        kept = "weight or the end" if plan.target.network.edge_end else "weight"
        warn(f"Kept the {kept} of {plural(plan.weights_kept, 'relationship')} that load did not make.")
