"""Run records in brief, for people."""

from typing import TYPE_CHECKING, Any

from graphinf.runtime import plural

if TYPE_CHECKING:
    import pandas as pd

_RUN_COLUMNS = ["started_at", "id", "job", "label", "properties", "status", "seconds", "nodes", "edges"]
_RUN_COLUMNS += ["values_written", "values_removed", "nodes_skipped", "error"]


def describe_run(record: dict[str, Any]) -> str:
    scores = f"{', '.join(record['properties'])} on {plural(record['counts'].get('nodes', 0), 'node')}"
    outcome = {"succeeded": f"stored {scores}", "skipped": f"{scores} already current"}
    if "lag_seconds" in record:
        values = plural(record["counts"]["values_written"], "value")
        outcome["succeeded"] = (
            f"changed {values} of {scores}, with a lag of at most {record['lag_seconds']:.1f} s"
        )
    said = record["error"] or f"{outcome[record['status']]}."
    return f"Run {record['id']} {record['status']} in {record['timings']['total']:.1f} s: {said}"


def run_rows(records: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    rows = []
    for record in records:
        flat = record | record["counts"]
        flat["properties"] = " ".join(record["properties"])
        flat["seconds"] = record["timings"].get("total")
        rows.append([flat.get(name) for name in _RUN_COLUMNS])
    return pd.DataFrame(rows, columns=_RUN_COLUMNS, dtype=object)
