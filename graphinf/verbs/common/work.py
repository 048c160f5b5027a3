"""What computes, and where: the options that every verb has beside its own."""

from dataclasses import dataclass
from typing import Annotated, Any

from graphinf.db.source import EngineName
from graphinf.runtime import Flag
from graphinf.runtime.declarations import CountFlag


@dataclass(frozen=True, kw_only=True)
class Work:
    engine: Annotated[
        EngineName,
        Flag(
            "What computes on a database source.",
            in_python="`auto`, `gds`, `local` or `cypher`.",
            only="database",
        ),
    ] = "auto"
    random_seed: Annotated[int, Flag("The same seed gives the same result.", "N", int)] = 0
    workers: Annotated[int | None, CountFlag("Threads; by default, all cores.")] = None
    scheduler: Annotated[
        Any, Flag("Run on this Dask cluster.", "ADDRESS", in_python="An address, or a `distributed.Client`.")
    ] = None
