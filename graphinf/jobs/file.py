"""A job: what to enrich, where it runs and how it is watched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from graphinf.db.access import ConnectionSettings, open_with
from graphinf.db.connection import Connection
from graphinf.db.runs.settings import Settings
from graphinf.enrichment.job_file import read_job_file
from graphinf.enrichment.options import Following, Monitoring, StoredGrouping
from graphinf.enrichment.request import EnrichRequest, measures_to_write
from graphinf.io.export.destination import check_writable
from graphinf.runtime import InputError, warn


@dataclass(frozen=True)
class Job(EnrichRequest, Following, Monitoring):
    """A request, where it runs and how it is watched. One from flags connects as other commands do."""

    access: ConnectionSettings | None = None
    workers: int | None = None
    scheduler: str | None = None

    def check(self) -> None:
        """Refuse what would fail every run."""
        self.new_run()
        if self.access:
            self.access.check()
        if self.metrics_file:
            check_writable(self.metrics_file)
            if self.metrics_file.suffix != ".prom":
                warn(
                    f"The node exporter reads only files that end in .prom, so it ignores {self.metrics_file.name}."
                )

    def connect(self) -> Connection:
        return open_with(self.access)


def read_job(path: Path, measures: Sequence[str] = (), grouping: Mapping[str, Any] | None = None) -> Job:
    """Read and check a job file. `measures` serve one that only defines a network, and `grouping` overrides it."""
    file, source, access = read_job_file(path)
    run: dict[str, Any] = dict(file.run)
    monitoring: dict[str, Any] = dict(file.monitoring)
    try:
        own = {each.name: getattr(file, each.name) for each in fields(StoredGrouping)}
        asked = StoredGrouping(**own | dict(grouping or {}))
        if measures and "measures" in file.model_fields_set:
            raise InputError("It names its own measures, so leave out -m.")
        if not (measures or asked.communities or "measures" in file.model_fields_set):
            raise InputError("measures is missing.")
        if monitoring["metrics_file"] is not None:
            monitoring["metrics_file"] = (
                path.absolute().parent / Path(monitoring["metrics_file"]).expanduser()
            )
        return Job(
            source=source,
            measures=measures_to_write(measures or file.measures, communities=asked.communities),
            grouping=asked,
            name=file.name or path.stem,
            access=access or ConnectionSettings(),
            workers=run["workers"],
            scheduler=run["scheduler"],
            follow=run["follow"],
            server_share=run["server_share"],
            settings=Settings.from_keys(run | dict(file.write)),
            **monitoring,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
