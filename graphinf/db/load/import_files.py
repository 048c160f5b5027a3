"""A load as the CSV files of `neo4j-admin database import`, which then stores just what Cypher would."""

import re
import shlex
import shutil
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from graphinf.db.load.constraints import schema_statements
from graphinf.db.load.rules import LoadRequest, LoadTarget, choose_target
from graphinf.db.load_record import RECORD_LABEL, LoadRecord
from graphinf.neo4j_names import MARK
from graphinf.runtime import InputError, as_flag, checkpoint, spans

_ROWS_AT_ONCE = 500_000
_DRAFT = ".graphinf-unfinished"
# A header gives a meaning to most punctuation, and has no way to escape it.
_PLAIN_NAME = re.compile(r"[\w-]+([ .][\w-]+)*")
_TYPES = {
    "integer": ("long", pa.int64()),
    "floating": ("double", pa.float64()),
    "boolean": ("boolean", pa.bool_()),
    "string": ("string", pa.large_string()),
    "empty": ("string", pa.large_string()),
    "date": ("date", pa.date32()),
}


class NotImportableError(InputError):
    """The importer's files cannot hold this network exactly."""


class ImportFiles:
    """Making this checks the network; nothing is written until `write`."""

    def __init__(self, request: LoadRequest) -> None:
        self.target = target = choose_target(request, LoadRecord())
        network, columns = target.network, target.columns
        for name in filter(
            None,
            (
                target.label,
                network.type,
                network.key,
                network.weight,
                *network.time_properties,
                *target.attributes,
            ),
        ):
            if not _PLAIN_NAME.fullmatch(name):
                raise NotImportableError(f"The importer cannot take the name {name!r}.")
        properties = {network.key: columns.graph.ids.to_series(), **dict(columns.attributes.items())}
        self._properties = dict(_typed(str(name), values) for name, values in properties.items())

    def write(self, folder: Path) -> None:
        size = self.target.columns.graph.node_count
        labels = {":LABEL": self.target.label, MARK: self.target.label}
        _write_csv(folder / "nodes.csv", _in_parts({":ID": pa.arange(0, size), **self._properties}, labels))
        _write_csv(folder / "record.csv", [pa.Table.from_pylist([_record(self.target)])])
        columns, network = self.target.columns, self.target.network
        ends = {":START_ID": pa.array(columns.tails), ":END_ID": pa.array(columns.heads)}
        weights = {f"{network.weight}:double": pa.array(columns.weights)} if network.weight else {}
        constants = {":TYPE": network.type, MARK: self.target.label}
        _write_csv(folder / "relationships.csv", _in_parts(ends | weights | _times(self.target), constants))

    def arguments(self, folder: Path) -> list[str]:
        """Return what follows `neo4j-admin`."""
        texts = [values for values in self._properties.values() if pa.types.is_large_string(values.type)]
        # Allowing for line breaks keeps the importer from reading a file in parallel.
        breaks = any(pc.any(pc.match_substring_regex(values, "[\r\n]")).as_py() for values in texts)
        return [
            *("database", "import", "full", "neo4j", "--id-type=actual", "--input-encoding=UTF-8"),
            "--legacy-style-quoting=false",
            *(["--multiline-fields=true"] if breaks else []),
            f"--nodes={folder / 'nodes.csv'}",
            f"--nodes={folder / 'record.csv'}",
            f"--relationships={folder / 'relationships.csv'}",
        ]


def export_for_import(request: LoadRequest, folder: Path) -> dict[str, Any]:
    """Fill a folder with the files, each once all are whole. Return the names used, and the command to run."""
    folder = folder.expanduser().absolute()
    if set(",=") & set(str(folder)):
        raise InputError(f"The importer cannot read from a path with a comma or an equals sign: {folder}.")
    if folder.exists() and (not folder.is_dir() or any(each.name != _DRAFT for each in folder.iterdir())):
        raise InputError(f"{folder} is in the way. Name a folder that is new, or empty.")
    try:
        files = ImportFiles(request)
    except NotImportableError as error:
        raise InputError(f"{error} Change that, or load without {as_flag('import_files')}.") from None
    target, draft = files.target, folder / _DRAFT
    try:
        draft.mkdir(parents=True, exist_ok=True)
        files.write(draft)
        statements = schema_statements(target.label, target.network.key)
        (draft / "constraints.cypher").write_text("".join(f"{each};\n" for each in statements), "utf-8")
        for file in list(draft.iterdir()):
            file.rename(folder / file.name)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return {
        "status": "files_written",
        "label": target.label,
        **target.network.as_stored(),
        "nodes": request.graph.node_count,
        "edges": request.edge_count,
        "command": shlex.join(["neo4j-admin", *files.arguments(folder)]),
        "constraints": str(folder / "constraints.cypher"),
    }


def _typed(name: str, values: "pd.Series[Any]") -> tuple[str, Any]:
    """Return a property's heading and its cells."""
    kind = pd.api.types.infer_dtype(values.dropna())
    if kind == "datetime64" and getattr(values.dtype, "tz", None) is None:
        return f"{name}:localdatetime", pc.replace_substring(
            pa.array(values).cast(pa.large_string()), " ", "T"
        )
    if kind not in _TYPES or (values.dtype == object and len(set(map(type, values.dropna()))) > 1):
        raise NotImportableError(
            f"The importer's files hold columns of text, numbers, booleans, dates or local times, and {name!r} is none."
        )
    heading, arrow_type = _TYPES[kind]
    cells = pa.array(values, arrow_type, from_pandas=True)
    if kind == "floating":
        cells = pc.replace_substring(cells.cast(pa.string()), "inf", "Infinity")
    return f"{name}:{heading}", cells


def _times(target: LoadTarget) -> dict[str, Any]:
    named = zip(target.network.time_properties, target.columns.times, strict=True)
    if not target.columns.are_dated:
        return dict(_typed(name, pd.Series(times)) for name, times in named)
    return {
        f"{name}:datetime": pc.replace_substring(
            pa.array(times, pa.timestamp("us", "UTC")).cast(pa.large_string()), " ", "T"
        )
        for name, times in named
    }


def _record(target: LoadTarget) -> dict[str, Any]:
    record = target.after.properties()
    return {
        ":ID": target.columns.graph.node_count,
        ":LABEL": RECORD_LABEL,
        "label": target.label,
        **{name: record[name] for name in ("status", "networks")},
        "attributes:string[]": ";".join(record["attributes"]),
        "format:long": record["format"],
        "step:long": 1,
        "owner": "import",
        "touched:long": time.time_ns() // 1_000_000,
    }


def _in_parts(columns: Mapping[str, Any], constants: Mapping[str, str]) -> Iterator[Any]:
    table = pa.table(columns)
    for start, stop in spans(len(table), _ROWS_AT_ONCE) or [(0, 0)]:
        checkpoint()
        part = table.slice(start, stop - start)
        for name, value in constants.items():
            part = part.append_column(name, pa.repeat(value, stop - start))
        yield part


def _write_csv(path: Path, parts: Iterable[Any]) -> None:
    with path.open("wb") as file:
        for place, part in enumerate(parts):
            if place == 0:
                file.write(f"{','.join(part.column_names)}\n".encode())
            csv.write_csv(part, file, csv.WriteOptions(include_header=False))
