"""Plain results that a notebook shows as a sentence and a table. To a program, each is a dict, a list or a Path."""

import html
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path, PosixPath, WindowsPath
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

import pandas as pd

from graphinf.enrichment.summaries import describe_run, run_rows
from graphinf.evaluation.statistics import kind_of_network
from graphinf.presentation.layout import field_rows, notebook_html
from graphinf.runtime import plural

_FRAME = "width:100%;height:640px;border:1px solid #8884"
Fields: TypeAlias = dict[str, Any]
_Parts: TypeAlias = tuple[str | pd.DataFrame, ...]


class _Shown:
    """Mixed into a dict or a list, which is still built, pickled, copied and dumped as that plain type."""

    _plain: ClassVar[type]
    _parts: Callable[[Any], _Parts] | None = None

    def shown_as(self, parts: Callable[[Any], _Parts]) -> Self:
        self._parts = parts
        _teach_yaml()
        return self

    def _repr_html_(self) -> str | None:
        return notebook_html(*self._parts(self)) if self._parts else None

    def __reduce__(self) -> tuple[Any, ...]:
        return self._plain, (self._plain(self),)


class _Record(_Shown, Fields):
    _plain = dict


class _Records(_Shown, list[Fields]):
    _plain = list


@cache
def _teach_yaml() -> None:
    """PyYAML, unlike JSON, goes by the exact type, and would refuse a subclass."""
    with suppress(ImportError):
        from yaml.representer import Representer, SafeRepresenter

        for each in (SafeRepresenter, Representer):
            each.add_representer(_Record, each.represent_dict)
            each.add_representer(_Records, each.represent_list)


if TYPE_CHECKING:
    _Path = Path
else:
    _Path = WindowsPath if os.name == "nt" else PosixPath


class _Page(_Path):
    def _repr_html_(self) -> str | None:
        # A path that is derived from this one is of this class too.
        if self.suffix.lower() not in (".html", ".htm") or not self.is_file():
            return None
        page = html.escape(self.read_text("utf-8"))
        frame = f'<iframe sandbox="allow-scripts" style="{_FRAME}" srcdoc="{page}">'
        return f"{notebook_html(f'The report is in {self}.')}{frame}</iframe>"

    def __repr__(self) -> str:
        return repr(Path(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Path, (str(self),)


def page(path: Path) -> Path:
    return _Page(path)


def statistics(fields: Fields) -> Fields:
    return _Record(fields).shown_as(lambda found: (kind_of_network(found), field_rows(found)))


def run(record: Fields) -> Fields:
    def parts(found: Fields) -> _Parts:
        if found["status"] == "dry_run":
            return "A dry run: nothing was written.", pd.DataFrame(found["writes"])
        return describe_run(found), pd.DataFrame([found["counts"]])

    return _Record(record).shown_as(parts)


def runs(records: list[Fields]) -> list[Fields]:
    def parts(found: list[Fields]) -> _Parts:
        return f"{plural(len(found), 'run')}, newest first.", run_rows(found).dropna(axis=1, how="all")

    return _Records(records).shown_as(parts)


def networks(records: list[Fields]) -> list[Fields]:
    def parts(found: list[Fields]) -> _Parts:
        said = (
            f'{plural(len(found), "network")}, most promising first. Pass one\'s "arguments" to db.network.'
        )
        table = pd.DataFrame(found, columns=["description", "nodes", "edges", "arguments"])
        return said, table.rename_axis("index").reset_index()

    return _Records(records).shown_as(parts)


def cleaned(fields: Fields) -> Fields:
    return _Record(fields).shown_as(
        lambda found: (f"Removed {plural(found['values'], 'value')}.", field_rows(found))
    )


def restored(fields: Fields) -> Fields:
    def parts(found: Fields) -> _Parts:
        size = f"{plural(found['nodes'], 'node')} and {plural(found['edges'], 'relationship')}"
        said = (
            f"Loaded {size}." if found["status"] == "loaded" else f"The database already holds these {size}."
        )
        return said, field_rows({name: found[name] for name in ("labels", "types")})

    return _Record(fields).shown_as(parts)
