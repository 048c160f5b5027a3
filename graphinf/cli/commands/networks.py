import shlex
from typing import Any

from graphinf.cli.options import Quiet
from graphinf.cli.options.source import JobFile
from graphinf.cli.registry import COMMANDS, NEO4J
from graphinf.cli.render.output import Output, print_text
from graphinf.runtime import plural, printable


@COMMANDS.register(
    "networks", panel=NEO4J, place=0, question="Which networks does my database hold?", example="networks"
)
def networks(*, file: JobFile = None, out: Output, quiet: Quiet) -> None:
    """List the networks that the database holds, most promising first, with the flags that select each."""
    from contextlib import closing

    import pandas as pd

    from graphinf.db.access import open_with
    from graphinf.db.survey.listing import list_networks
    from graphinf.enrichment.job_file import read_job_file

    with closing(open_with(read_job_file(file).access if file else None)) as connection:
        found = list_networks(connection)
    rows = [each | {"flags": shlex.join(each["flags"])} for each in found]
    columns = ["description", "nodes", "edges", "key", "caption", "flags"]
    out.record(found, pd.DataFrame(rows, columns=columns), lambda: _show(rows))


def _show(rows: list[dict[str, Any]]) -> None:
    if not rows:
        print_text("No label's nodes are tied to each other, directly or in up to four hops.")
        return
    for place, each in enumerate(rows, 1):
        about = [f"about {plural(each['nodes'], 'node')} and {plural(each['edges'], 'edge')}"]
        about += [f"key {each['key'] or 'element id'}", f"caption {each['caption'] or 'none'}"]
        lines = [f"{place:>2}. {each['description']}", f"    {'; '.join(about)}", f"    {each['flags']}", ""]
        print_text("\n".join(map(printable, lines)))
    print_text(printable(f"Next: graphinf rank {rows[0]['flags']}"))
