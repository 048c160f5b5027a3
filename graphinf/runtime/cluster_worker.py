"""What runs on a Dask cluster's own machines: the arrays that workers hold, and one chunk of work."""

import asyncio
import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from distributed import SchedulerPlugin, WorkerPlugin, get_worker
from numpy.typing import NDArray


class HeldArray(WorkerPlugin):  # type: ignore[misc]
    """An array on every worker, including those that join or restart later.

    Scattered data would not do: it dies with its workers, and Dask drops copies that it thinks spare.
    """

    def __init__(self, array: NDArray[Any]) -> None:
        self.array = array
        self._writeable = array.flags.writeable

    def setup(self, worker: Any) -> None:
        # Numba compiles anew for an array whose flags differ from those that it has cached.
        self.array = np.require(self.array, requirements=["A", "W"] if self._writeable else ["A"])
        self.array.flags.writeable = self._writeable


class Janitor(SchedulerPlugin):  # type: ignore[misc]
    """Frees a run's arrays if its client dies without doing so."""

    def __init__(self, client: str, run: str) -> None:
        self._client, self._run = client, run

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self._run)
            ours = [name for name in scheduler.worker_plugins if name.startswith(self._run)]
            removals = [scheduler.unregister_worker_plugin(None, name) for name in ours]
            self._sweep = asyncio.gather(*removals, return_exceptions=True)


@dataclass(frozen=True)
class Held:
    """Stands for the `HeldArray` of this name."""

    name: str


@dataclass(frozen=True)
class Repeated:
    """Stands for an array that repeats one number, which pickling would spell out."""

    item: np.generic
    size: int


@dataclass(frozen=True)
class Named:
    """Stands for a kernel. Pickled whole, it would miss the worker's cache of compiled code."""

    module: str
    name: str


@dataclass(frozen=True)
class Chunk:
    """One call of a kernel. As an object of its own, it keeps Dask from reading tuples as tasks or keys."""

    kernel: Named | Callable[..., Any]
    arguments: tuple[Any, ...]

    def run(self) -> Any:
        kernel = self.kernel
        if isinstance(kernel, Named):
            kernel = getattr(importlib.import_module(kernel.module), kernel.name)
        return kernel(*map_leaves(self.arguments, _fetch))


def _fetch(value: Any) -> Any:
    if isinstance(value, Repeated):
        return np.broadcast_to(value.item, value.size)
    return get_worker().plugins[value.name].array if isinstance(value, Held) else value


def map_leaves(value: Any, replace: Callable[[Any], Any]) -> Any:
    """Apply `replace` to each leaf of nested tuples, named or plain."""
    if not isinstance(value, tuple):
        return replace(value)
    return getattr(value, "_make", tuple)(map_leaves(item, replace) for item in value)
