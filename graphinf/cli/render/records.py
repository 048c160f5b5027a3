"""Run records and dry runs, as people see them."""

import math
from typing import TYPE_CHECKING, Any

from graphinf.cli.render.output import print_fields, print_table
from graphinf.runtime import plural, printable

if TYPE_CHECKING:
    import pandas as pd

_RUN_COLUMNS = ["started_at", "id", "job", "label", "properties", "status", "seconds", "nodes", "edges"]
_RUN_COLUMNS += ["values_written", "values_removed", "nodes_skipped", "error"]


def show_run(record: dict[str, Any]) -> None:
    scores = f"{', '.join(record['properties'])} on {plural(record['counts'].get('nodes', 0), 'node')}"
    outcome = {"succeeded": f"stored {scores}", "skipped": f"{scores} already current"}
    said = record["error"] or f"{outcome[record['status']]}."
    print(printable(f"Run {record['id']} {record['status']} in {record['timings']['total']:.1f} s: {said}"))


def show_plan(plan: dict[str, Any]) -> None:
    memory = {part: f"{math.ceil(size / 1e6):,} MB" for part, size in plan["memory"].items()}
    print_fields(
        {
            "label": plan["label"],
            **plan["counts"],
            "write mode": plan["settings"]["mode"],
            "memory here": f"about {memory['client_bytes']}",
            "memory in Neo4j": f"about {memory['transaction_bytes']} to write, {memory['gds_bytes']} for GDS",
        }
    )
    print()
    print_table(plan_rows(plan))
    print(f"\nA dry run: nothing was written{', and a run would be skipped' if plan['unchanged'] else ''}.")


def plan_rows(plan: dict[str, Any]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(plan["writes"])


def run_rows(records: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    rows = []
    for record in records:
        flat = record | record["counts"]
        flat["properties"] = " ".join(record["properties"])
        flat["seconds"] = record["timings"].get("total")
        rows.append([flat.get(name) for name in _RUN_COLUMNS])
    return pd.DataFrame(rows, columns=_RUN_COLUMNS, dtype=object)
