"""The job file as it is written. It is checked whole, though most commands use only its source and connection."""

import re
import tomllib
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field, ValidationError, WrapValidator, create_model

from graphinf.db.access import ConnectionSettings
from graphinf.db.runs.checking import model_of
from graphinf.db.runs.settings import Settings, WriteSettings, settings_of
from graphinf.db.source import DatabaseSource
from graphinf.enrichment.options import Following, Monitoring
from graphinf.io.raw.decoding import decode_text
from graphinf.runtime import InputError, option, suggest
from graphinf.runtime.validation import Strict, explain_invalid

FORMAT = 1
_LARGEST_FILE = 16 << 20

_OneOrMore = Annotated[list[str], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]


def _naming_both_kinds(key: Any, check: Callable[[Any], Any]) -> Any:
    try:
        return check(key)
    except ValidationError:
        raise ValueError('must be a property, or a table such as {Person = "name"}') from None


_SOURCE_FIELDS: dict[str, Any] = {each.name: (each.type, each.default) for each in fields(DatabaseSource)}
_SOURCE_FIELDS |= {"label": (_OneOrMore, []), "types": (_OneOrMore, []), "caption": (_OneOrMore, [])}
_SOURCE_FIELDS["key"] = Annotated[str | dict[str, str] | None, WrapValidator(_naming_both_kinds)], None
_Source = create_model("_Source", __base__=Strict, **_SOURCE_FIELDS)


_WRITE = settings_of(WriteSettings)
_Write = model_of("_Write", _WRITE)
_Run = create_model(
    "_Run",
    __base__=model_of(
        "_RunSettings",
        [*(each for each in settings_of(Settings) if each not in _WRITE), *settings_of(Following)],
    ),
    workers=(int | None, Field(default=None, ge=1)),
    scheduler=(str | None, None),
)
_Monitoring = model_of("_Monitoring", settings_of(Monitoring))


class _File(Strict):
    format: int = Field(default=FORMAT, ge=1)
    name: str | None = Field(default=None, min_length=1)
    measures: _OneOrMore = Field(default_factory=list)
    communities: bool = False
    community_property: str | None = Field(default=None, min_length=1)
    group: str | None = Field(default=None, min_length=1)
    audience: _OneOrMore | None = None
    connection: ConnectionSettings = ConnectionSettings()
    source: _Source  # type: ignore[valid-type]
    write: _Write = _Write()  # type: ignore[valid-type]
    run: _Run = _Run()  # type: ignore[valid-type]
    monitoring: _Monitoring = _Monitoring()  # type: ignore[valid-type]


_TABLES: dict[str, type[Strict]] = {
    "": _File,
    "connection": ConnectionSettings,
    "source": _Source,
    "write": _Write,
    "run": _Run,
    "monitoring": _Monitoring,
}


class JobFile(NamedTuple):
    """`access` is None if the file has no [connection]."""

    content: _File
    source: DatabaseSource
    access: ConnectionSettings | None


def read_job_file(path: Path) -> JobFile:
    """Paths in the file start from its folder."""
    try:
        content = _validate(_read_toml(path))
        given: dict[str, Any] = dict(content.source)
        if not any(given[name] for name in ("label", "path", "projection")):
            raise InputError("source.label is missing, and there is no source.path or source.projection.")
        source = DatabaseSource(**given)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    has_connection = content.connection.model_fields_set
    return JobFile(
        content, source, content.connection.relative_to(path.absolute().parent) if has_connection else None
    )


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}. Name a job file, or say {option('label', 'LABEL')}.") from None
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
