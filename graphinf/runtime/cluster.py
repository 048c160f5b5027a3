"""Chunked work on a Dask cluster. Each large array goes to each worker once in a run."""

import hashlib
import importlib.metadata
import importlib.util
import sys
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from graphinf.runtime.errors import ExternalError, InputError
from graphinf.runtime.notes import note, plural, warn
from graphinf.runtime.release import DISTRIBUTION, version
from graphinf.runtime.wording import option

Result = TypeVar("Result")

_CONNECT_SECONDS = 10
_NO_WORKERS_SECONDS = 120
_FETCH_SECONDS = 120
_POLL_SECONDS = 0.5
_LARGE_BYTES = 16_384
_MOST_ARRAYS_KEPT = 32


@contextmanager
def connect_cluster(scheduler: Any) -> Iterator["Cluster"]:
    """Use a scheduler's address or a `distributed.Client` for one run. A given client stays open."""
    if importlib.util.find_spec("distributed") is None:
        raise InputError(
            f"Running on a cluster needs Dask. Install it with: pip install '{DISTRIBUTION}[dask]'"
        )
    from distributed import Client

    with ExitStack() as stack:
        if isinstance(scheduler, Client):
            client = scheduler
        else:
            client = _client_at(getattr(scheduler, "scheduler_address", scheduler))
            stack.callback(client.close)
        cluster = Cluster(client)
        stack.callback(cluster.release)
        cluster.start()
        yield cluster


def _client_at(address: Any) -> Any:
    from distributed import Client
    from distributed.comm import get_address_host_port

    try:
        _, port = get_address_host_port(address, strict=False)
        if not 0 < port < 2**16:
            raise ValueError(port)
    except (TypeError, ValueError):
        raise InputError(
            f"The scheduler must be an address such as tcp://HOST:8786, or a Dask client, not {address!r}."
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, name="graphinf")
    except (OSError, TypeError, RuntimeError) as error:
        raise ExternalError(
            f"No Dask scheduler answered at {address}. Check the address and that `dask scheduler` runs "
            f"there, or leave out {option('scheduler')} to use this machine."
        ) from error


class Cluster:
    """One run's use of a cluster."""

    def __init__(self, client: Any) -> None:
        if client.status != "running" or client.asynchronous:
            raise InputError("The Dask client must be open, and not asynchronous.")
        self._client = client
        self._address = client.scheduler.address
        self._run = f"graphinf-{uuid.uuid4().hex}"
        self._held: dict[str, NDArray[Any]] = {}  # by name, least recently used first
        self._open_maps = 0
        self._started = False

    def start(self) -> None:
        from graphinf.runtime.cluster_worker import Janitor

        with self._explaining_failures():
            self._check_versions()
            self._client.register_plugin(Janitor(self._client.id, self._run), name=self._run)
            self._started = True
            threads = self._client.nthreads()
        if threads:
            note(f"Dask: {plural(len(threads), 'worker')}, {plural(sum(threads.values()), 'thread')}.")

    def release(self) -> None:
        """Free what this run put on the cluster, as far as the cluster is still there."""
        if self._started and self._client.status == "running":
            self._keep_latest(0)
            with suppress(OSError, ValueError):
                self._client.unregister_scheduler_plugin(self._run)

    def map_chunks(
        self,
        kernel: Callable[..., Result],
        shared: tuple[Any, ...],
        chunks: Sequence[tuple[Any, ...]],
        checkpoint: Callable[[], None],
    ) -> Generator[Result, None, None]:
        """Yield `kernel(*shared, *chunk)` for each chunk, in order. Dask repeats a lost worker's chunks."""
        from graphinf.runtime.cluster_worker import Chunk, Named, map_leaves

        module, name = getattr(kernel, "__module__", ""), getattr(kernel, "__name__", "")
        importable = module.startswith("graphinf.") and getattr(sys.modules[module], name, None) is kernel
        function = Named(module, name) if importable else kernel
        pending: deque[Any] = deque()
        self._open_maps += 1
        try:
            with self._explaining_failures():
                if self._open_maps == 1:
                    self._keep_latest(_MOST_ARRAYS_KEPT)
                light = map_leaves(shared, self._send)
            submitted = (
                self._client.submit(Chunk(function, (*light, *chunk)).run, key=f"graphinf-{uuid.uuid4().hex}")
                for chunk in chunks
            )
            window, counted_at = 0, -np.inf
            for _ in chunks:
                with self._explaining_failures():
                    if time.monotonic() - counted_at > _POLL_SECONDS:
                        window = 4 * max(2, sum(self._client.nthreads().values()))
                        counted_at = time.monotonic()
                    pending.extend(islice(submitted, max(0, window - len(pending))))
                yield self._result(pending[0], checkpoint)
                pending.popleft().release()
        finally:
            self._open_maps -= 1
            # Dask drops work that nobody holds a future for.
            for future in pending:
                future.release()

    def _result(self, future: Any, checkpoint: Callable[[], None]) -> Any:
        deserted_at = None
        while True:
            checkpoint()
            with self._explaining_failures():
                with suppress(TimeoutError):
                    future.exception(_POLL_SECONDS)  # waits for the chunk without fetching its result
                    return future.result(_FETCH_SECONDS)
                if self._client.nthreads():
                    deserted_at = None
                elif deserted_at is None:
                    deserted_at = time.monotonic()
                    warn(f"The Dask scheduler has no workers. Waiting up to {_NO_WORKERS_SECONDS} s for one.")
                elif time.monotonic() - deserted_at > _NO_WORKERS_SECONDS:
                    raise ExternalError(
                        f"The Dask scheduler has no workers. Start one with `dask worker {self._address}`."
                    )

    def _send(self, value: Any) -> Any:
        """Put a large array on the workers, unless an equal one is there, and return what stands for it."""
        from graphinf.runtime.cluster_worker import Held, HeldArray, Repeated

        if isinstance(value, np.ndarray) and value.strides == (0,) and value.size:
            return Repeated(value[0], value.size)
        if not isinstance(value, np.ndarray) or value.nbytes < _LARGE_BYTES or value.dtype.hasobject:
            return value
        name = self._name_of(value)
        is_new = self._held.pop(name, None) is None
        self._held[name] = value
        if is_new:
            self._despite_lost_workers(lambda: self._client.register_plugin(HeldArray(value), name=name))
        return Held(name)

    def _name_of(self, array: NDArray[Any]) -> str:
        """Name an array by its content, since callers rebuild equal arrays and rewrite old ones."""
        for name, held in self._held.items():
            if held is array and not array.flags.writeable:
                return name
        digest = hashlib.sha256(f"{array.dtype}{array.shape}{array.strides}{array.flags.writeable}".encode())
        digest.update(np.ascontiguousarray(array).view(np.uint8).data)
        return f"{self._run}-{digest.hexdigest()[:32]}"

    def _despite_lost_workers(self, broadcast: Callable[[], object]) -> None:
        """A broadcast fails if a worker dies during it. The next one leaves that worker out."""
        try:
            broadcast()
        except OSError:
            if self._client.status != "running":
                raise
            broadcast()

    def _keep_latest(self, count: int) -> None:
        for name in list(self._held)[: max(0, len(self._held) - count)]:
            del self._held[name]
            with suppress(OSError, ValueError, KeyError):
                self._client.unregister_worker_plugin(name)

    def _check_versions(self) -> None:
        """Another release might draw other random numbers, and none at all cannot run a kernel."""
        ours = version()
        answers = self._client.run(importlib.metadata.version, DISTRIBUTION, on_error="return")
        theirs = {f"worker {address}": answer for address, answer in answers.items()}
        try:
            theirs["scheduler"] = self._client.run_on_scheduler(importlib.metadata.version, DISTRIBUTION)
        except ImportError as error:
            theirs["scheduler"] = error
        for machine, answer in theirs.items():
            if answer != ours and not isinstance(answer, OSError):
                found = f"graphinf {answer}" if isinstance(answer, str) else "no graphinf"
                raise ExternalError(f"The Dask {machine} has {found}. Install {DISTRIBUTION}=={ours} there.")

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker as error:
            raise ExternalError(
                "One chunk of work killed several Dask workers in turn. Give the workers more memory, or "
                "fewer threads each."
            ) from error
        except Exception as error:
            if not isinstance(error, OSError | CancelledError) and self._client.status == "running":
                raise
            raise ExternalError(
                f"Lost the Dask cluster at {self._address}. Check its scheduler, then run again."
            ) from error
