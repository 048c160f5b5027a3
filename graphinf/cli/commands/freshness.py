from typing import TYPE_CHECKING

from graphinf.cli.options import Quiet, StoredFlags
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output, print_paragraph, print_table

if TYPE_CHECKING:
    import pandas as pd

_IN_WORDS = {True: "yes", False: "no"}


@COMMANDS.register(
    "freshness",
    panel=NEO4J,
    place=4,
    question="Are the stored scores up to date?",
    example="freshness --label Character",
)
def freshness(*, network: StoredFlags, out: Output, quiet: Quiet) -> None:
    """Show each stored score's age, and whether the network has changed since. It reads the whole network.

    Labels are enough, unless the scores came from --where, --path, --query or --projection.
    """
    from graphinf.db.serving.freshness import read_freshness

    with network.opened() as (connection, source):
        scores = read_freshness(connection, source)
    out.record(scores, scores, lambda: _show(scores))


def _show(scores: "pd.DataFrame") -> None:
    changed = [_IN_WORDS.get(each, "unknown") for each in scores["changed"].tolist()]
    print_table(scores[["label", "checked_at", "age_seconds", "complete"]].assign(changed=changed))
    for reason, unknown in scores.groupby("reason", sort=False):
        print()
        print_paragraph(f"{', '.join(unknown.index)}: {reason}")
