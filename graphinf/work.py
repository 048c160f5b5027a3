"""What computes, and where: the options that every verb has beside its own."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

from graphinf.runtime.declarations import CountFlag, Flag

EngineName: TypeAlias = Literal["auto", "gds", "local", "cypher"]


@dataclass(frozen=True, kw_only=True)
class Computing:
    """What a result can depend on."""

    engine: Annotated[
        EngineName,
        Flag(
            "What computes on a database.", in_python="`auto`, `gds`, `local` or `cypher`.", only="database"
        ),
    ] = "auto"
    random_seed: Annotated[int, Flag("The same seed gives the same result.", "N", int)] = 0


@dataclass(frozen=True, kw_only=True)
class Resources:
    """What no result depends on."""

    workers: Annotated[int | None, CountFlag("Threads; by default, all cores.")] = None
    scheduler: Annotated[
        Any, Flag("Run on this Dask cluster.", "ADDRESS", in_python="An address, or a `distributed.Client`.")
    ] = None


@dataclass(frozen=True, kw_only=True)
class Work(Resources, Computing):
    pass
