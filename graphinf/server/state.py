"""What is remembered of a local server between commands. Only its owner can read it."""

import json
import os
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from graphinf.runtime import ExternalError

FORMAT = 1
_FILE = "server.json"


@dataclass
class State:
    line: str
    neo4j: str
    """The newest version that has opened the data."""
    password: str = field(repr=False)
    gds: str | None = None
    port: int | None = None
    heap_mb: int | None = None
    pid: int | None = None
    ready: bool = False
    """Whether the process `pid` finished starting."""

    @classmethod
    def read(cls, folder: Path) -> "State | None":
        file = folder / _FILE
        try:
            stored = json.loads(file.read_bytes())
            if stored["format"] > FORMAT:
                raise ExternalError(f"{file} was written by a later graphinf. Upgrade, or set GRAPHINF_HOME.")
            return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError):
            raise ExternalError(
                f"{file} is damaged. Restore it, or move its folder away to start afresh."
            ) from None

    def write(self, folder: Path) -> None:
        draft = folder / f"{_FILE}.new"
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as out:
            json.dump({"format": FORMAT, **asdict(self)}, out, indent=2)
            out.flush()
            os.fsync(out.fileno())
        draft.replace(folder / _FILE)
