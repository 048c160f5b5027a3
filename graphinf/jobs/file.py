"""The job file: what to enrich, where, and how. It is checked whole before any work."""

import re
import tomllib
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError, create_model

from graphinf.db.access import ConnectionSettings, open_connection
from graphinf.db.connection import Connection
from graphinf.db.source import DatabaseSource
from graphinf.enrichment.request import EnrichRequest, measures_to_write
from graphinf.enrichment.settings import RunSettings, Settings, WriteSettings
from graphinf.io.export.destination import check_writable
from graphinf.io.raw.decoding import decode_text
from graphinf.runtime import InputError, suggest, warn
from graphinf.runtime.validation import Strict, explain_invalid

FORMAT = 1
_LARGEST_FILE = 16 << 20

_OneOrMore = Annotated[list[str], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]

_SOURCE_FIELDS: dict[str, Any] = {
    each.name: (each.type, ... if each.default is MISSING else each.default)
    for each in fields(DatabaseSource)
}
_SOURCE_FIELDS["types"] = _OneOrMore, []
_Source = create_model("_Source", __base__=Strict, **_SOURCE_FIELDS)


class _Run(RunSettings):
    workers: int | None = Field(default=None, ge=1)
    scheduler: str | None = None


class _Monitoring(Strict):
    log_format: Literal["text", "json"] = "text"
    metrics_file: str | None = None


class _File(Strict):
    format: int = Field(default=FORMAT, ge=1)
    name: str | None = Field(default=None, min_length=1)
    measures: _OneOrMore
    connection: ConnectionSettings = ConnectionSettings()
    source: _Source  # type: ignore[valid-type]
    write: WriteSettings = WriteSettings()
    run: _Run = _Run()
    monitoring: _Monitoring = _Monitoring()


_TABLES: dict[str, type[Strict]] = {
    "": _File,
    "connection": ConnectionSettings,
    "source": _Source,
    "write": WriteSettings,
    "run": _Run,
    "monitoring": _Monitoring,
}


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
        return self.access.open() if self.access else open_connection()


def read_job(path: Path) -> Job:
    """Read and check a job file. Paths in it start from its folder."""
    try:
        return _make_job(_validate(_read_toml(path)), path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}. enrich takes a job file, or --label LABEL.") from None
    hint = "" if path.suffix.lower() == ".toml" else " A network file goes into Neo4j with `graphinf load`."
    if len(data) > _LARGEST_FILE:
        raise InputError(f"This is too large for a job file.{hint}")
    try:
        return tomllib.loads(_decode(data) + "\n")
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"This is not TOML: {error}.{hint}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not UTF-8 text. Save the job as UTF-8.{hint}") from None
    except InputError:
        raise InputError(f"This is not text.{hint}") from None


def _decode(data: bytes) -> str:
    """No code page is guessed, and accents stay as typed: a name here must equal the one in the database."""
    if b"\0" in data[:100]:
        return decode_text(data).decode()
    return re.sub(r"\r+\n?", "\n", data.decode("utf-8-sig"))


def _validate(content: dict[str, Any]) -> _File:
    if type(content.get("format")) is int and content["format"] > FORMAT:
        raise InputError(
            f"This job has format {content['format']}, from a newer graphinf. Upgrade to run it."
        )
    try:
        return _File(**content)
    except ValidationError as error:
        # A misspelt key is also a missing one, and is the better thing to hear first.
        problems = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise InputError(" ".join(map(_explain, problems))) from None


def _explain(problem: Any) -> str:
    *tables, key = map(str, problem["loc"])
    name = ".".join([*tables, key])
    if problem["type"] == "missing":
        return f"{name} is missing."
    if problem["type"] != "extra_forbidden":
        # What stands under [connection] may be a secret in the wrong place.
        return explain_invalid(name, problem | {"input": None} if name.startswith("connection") else problem)
    if key.lower() == "password":
        return (
            "A job file holds no password: use NEO4J_PASSWORD, or connection.password_env or password_file."
        )
    for table, model in _TABLES.items():
        if key in model.model_fields:
            return f"{name} belongs {f'under [{table}]' if table else 'at the top, above the first [table]'}."
    return f"There is no key {name}.{suggest(key, _TABLES['.'.join(tables)].model_fields)}"


def _make_job(file: _File, path: Path) -> Job:
    folder = path.absolute().parent
    metrics_file = file.monitoring.metrics_file
    run = file.run.model_dump()
    return Job(
        source=DatabaseSource(**dict(file.source)),
        measures=measures_to_write(file.measures),
        name=file.name or path.stem,
        access=file.connection.relative_to(folder),
        workers=run.pop("workers"),
        scheduler=run.pop("scheduler"),
        settings=Settings(**run, **file.write.model_dump()),
        log_format=file.monitoring.log_format,
        metrics_file=None if metrics_file is None else folder / Path(metrics_file).expanduser(),
    )
