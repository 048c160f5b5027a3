"""The job file: what to enrich, where, and how. It is checked whole before any work."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError

from graphinf.db.access import ConnectionSettings
from graphinf.db.source import DatabaseSource
from graphinf.enrichment.pipeline import measures_to_write
from graphinf.enrichment.settings import RunSettings, Settings, Strict, WriteSettings, complaint
from graphinf.graph.core import Flow, Repeats
from graphinf.io.raw.decoding import decode_text
from graphinf.runtime.errors import InputError, suggest
from graphinf.runtime.specs import Spec

FORMAT = 1
_LARGEST_FILE = 16 << 20

_OneOrMore = Annotated[list[str], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]


class _Source(Strict):
    label: str
    types: _OneOrMore = Field(default_factory=list)
    key: str | None = None
    weight: str | None = None
    directed: bool | None = None
    flow: Flow | None = None
    unweighted: bool = False
    repeats: Repeats | None = None
    largest_component: bool = False
    query: str | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)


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
    source: _Source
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
class Job:
    """All that `enrich` needs. One that comes from flags has no name, and connects as other commands do."""

    source: DatabaseSource
    measures: list[Spec]
    settings: Settings
    name: str | None = None
    access: ConnectionSettings | None = None
    workers: int | None = None
    scheduler: str | None = None
    log_format: str = "text"
    metrics_file: Path | None = None


def read_job(path: Path) -> Job:
    """Read and check a job file. Paths in it start from its folder."""
    try:
        return _job(_checked(_parsed(path)), path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _parsed(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}. enrich takes a job file, or --label LABEL.") from None
    hint = "" if path.suffix.lower() == ".toml" else " A network file goes into Neo4j with `graphinf load`."
    if len(data) > _LARGEST_FILE:
        raise InputError(f"This is too large for a job file.{hint}")
    try:
        return tomllib.loads(_text(data) + "\n")
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"This is not TOML: {error}.{hint}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not UTF-8 text. Save the job as UTF-8.{hint}") from None
    except InputError:
        raise InputError(f"This is not text.{hint}") from None


def _text(data: bytes) -> str:
    """No code page is guessed, and accents stay as typed: a name here must equal the one in the database."""
    if b"\0" in data[:100]:
        return decode_text(data).decode()
    return re.sub(r"\r+\n?", "\n", data.decode("utf-8-sig"))


def _checked(content: dict[str, Any]) -> _File:
    if type(content.get("format")) is int and content["format"] > FORMAT:
        raise InputError(
            f"This job has format {content['format']}, from a newer graphinf. Upgrade to run it."
        )
    try:
        return _File(**content)
    except ValidationError as error:
        # A misspelt key is also a missing one, and is the better thing to hear first.
        problems = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise InputError(" ".join(map(_sentence, problems))) from None


def _sentence(problem: Any) -> str:
    *tables, key = map(str, problem["loc"])
    name = ".".join([*tables, key])
    if problem["type"] == "missing":
        return f"{name} is missing."
    if problem["type"] != "extra_forbidden":
        # What stands under [connection] may be a secret in the wrong place.
        return complaint(problem | {"input": None} if name.startswith("connection") else problem)
    if key.lower() == "password":
        return (
            "A job file holds no password: use NEO4J_PASSWORD, or connection.password_env or password_file."
        )
    for table, model in _TABLES.items():
        if key in model.model_fields:
            return f"{name} belongs {f'under [{table}]' if table else 'at the top, above the first [table]'}."
    return f"There is no key {name}.{suggest(key, _TABLES['.'.join(tables)].model_fields)}"


def _job(file: _File, path: Path) -> Job:
    def located(name: str | None) -> Path | None:
        return None if name is None else path.absolute().parent / Path(name).expanduser()

    run = file.run.model_dump()
    return Job(
        source=DatabaseSource(types=tuple(file.source.types), **file.source.model_dump(exclude={"types"})),
        measures=measures_to_write(file.measures),
        name=file.name or path.stem,
        access=file.connection.relative_to(path.absolute().parent),
        workers=run.pop("workers"),
        scheduler=run.pop("scheduler"),
        settings=Settings(**run, **file.write.model_dump()),
        log_format=file.monitoring.log_format,
        metrics_file=located(file.monitoring.metrics_file),
    )
