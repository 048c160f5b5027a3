"""A job: what to enrich, where it runs and how it is watched."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from graphinf.db.access import ConnectionSettings, open_with
from graphinf.db.connection import Connection
from graphinf.db.runs.settings import Settings
from graphinf.enrichment.job_file import read_job_file
from graphinf.enrichment.request import EnrichRequest, measures_to_write
from graphinf.io.export.destination import check_writable
from graphinf.runtime import InputError, warn


@dataclass(frozen=True)
class Job(EnrichRequest):
    """A request, where it runs and how it is watched. One from flags connects as other commands do."""

    access: ConnectionSettings | None = None
    workers: int | None = None
    scheduler: str | None = None
    log_format: str = "text"
    metrics_file: Path | None = None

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


def read_job(path: Path, measures: Sequence[str] = ()) -> Job:
    """Read and check a job file. `measures` serve one that only defines a network."""
    file, source, access = read_job_file(path)
    metrics_file, run = file.monitoring.metrics_file, file.run.model_dump()
    try:
        if bool(measures) == ("measures" in file.model_fields_set):
            problem = "It names its own measures, so leave out -m." if measures else "measures is missing."
            raise InputError(problem)
        return Job(
            source=source,
            measures=measures_to_write(measures or file.measures),
            name=file.name or path.stem,
            access=access or ConnectionSettings(),
            workers=run.pop("workers"),
            scheduler=run.pop("scheduler"),
            settings=Settings(**run, **file.write.model_dump()),
            log_format=file.monitoring.log_format,
            metrics_file=None
            if metrics_file is None
            else path.absolute().parent / Path(metrics_file).expanduser(),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
