"""Run records and dry runs, as people see them."""

import math
from typing import TYPE_CHECKING, Any

from graphinf.cli.render.output import print_fields, print_table
from graphinf.enrichment.summaries import describe_run
from graphinf.runtime import printable

if TYPE_CHECKING:
    import pandas as pd


def show_run(record: dict[str, Any]) -> None:
    print(printable(describe_run(record)), flush=True)


def show_plan(plan: dict[str, Any]) -> None:
    memory = {part: f"{math.ceil(size / 1e6):,} MB" for part, size in plan["memory"].items()}
    print_fields(
        {
            "label": plan["label"],
            **plan["counts"],
            "the edges": "stay in Neo4j" if plan["edges_stay"] else "are read",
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
