"""No command writes over a file that it reads."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from graphinf.runtime.errors import InputError

_WRITTEN = ("output", "plot", "metrics_file")


def spare_inputs(flags: Mapping[str, Any]) -> None:
    files = {
        name: value for name, value in flags.items() if isinstance(value, Path) or (name == "file" and value)
    }
    for written in (files[name] for name in _WRITTEN if name in files):
        for read in (path for name, path in files.items() if name not in _WRITTEN):
            with suppress(OSError):
                if written.expanduser().is_file() and written.expanduser().samefile(Path(read).expanduser()):
                    raise InputError(
                        f"{written} is read by this command, and would be lost. Name another file."
                    )
