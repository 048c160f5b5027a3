"""A real scheduler and worker processes, on loopback."""

import itertools
import os
import socket
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager
from functools import partial

import cloudpickle
import numpy as np
import pytest
from distributed import Client

import graphinf as gi
from graphinf.runtime import cluster, map_chunks, running
from tests.support.contacts import timed
from tests.support.routes import random_contacts

# The workers cannot import this module, so its functions travel whole.
cloudpickle.register_pickle_by_value(sys.modules[__name__])

SCHEDULER = """
import asyncio, distributed
async def serve():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0") as s:
        print(s.address, flush=True)
        await s.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, distributed, sys
async def serve():
    async with distributed.Worker(sys.argv[1], host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0") as w:
        await w.finished()
asyncio.run(serve())
"""


@contextmanager
def process(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as started:
        try:
            yield started
        finally:
            started.kill()


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def leftovers(client):
    on_scheduler = client.run_on_scheduler(
        lambda dask_scheduler: [
            *dask_scheduler.plugins,
            *dask_scheduler.worker_plugins,
            *dask_scheduler.tasks,
        ]
    )
    on_workers = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    return [name for names in [on_scheduler, *on_workers] for name in names if "graphinf" in name]


@pytest.fixture(scope="module")
def machines():
    """The scheduler's address, its process, and its two workers'."""
    with process(SCHEDULER) as scheduler:
        address = scheduler.stdout.readline().strip()
        with process(WORKER, address) as first, process(WORKER, address) as second:
            yield address, scheduler, first, second


@pytest.fixture(scope="module")
def client(machines):
    with Client(machines[0], set_as_default=False) as opened:
        opened.wait_for_workers(2, timeout=120)
        yield opened


@pytest.fixture(scope="module")
def graph():
    ends = (np.random.default_rng(0).random((2, 6000)) ** 2 * 1500).astype(int)
    return gi.Graph.from_edges(*ends, flow="along")


def test_a_cluster_gives_the_same_bytes(client, graph):
    specs = [
        "ic:p=0.3,runs=40",
        "sir:gamma=0.5,runs=40",
        "sir:steps=2,runs=5",
        "ltr",
        "betweenness:samples=200",
    ]
    assert gi.rank(graph, specs).equals(gi.rank(graph, specs, scheduler=client))
    here, there = (gi.spread(graph, [0, 1], "lt", runs=6000, scheduler=each) for each in (None, client))
    assert (here.mean, here.stderr) == (there.mean, there.stderr)
    assert here.curve.equals(there.curve)
    for network, sources in ((graph, [0, 1]), (graph.as_undirected(), None)):
        options = {"sources": sources, "model": "ic:p=0.3", "method": "greedy:effort=0.01", "runs": 300}
        here, there = (gi.block(network, 1, scheduler=each, **options) for each in (None, client))
        assert here.steps.equals(there.steps)
    assert client.status == "running"
    eventually(lambda: not leftovers(client))


def test_a_cluster_gives_the_same_bytes_over_contacts(client):
    graph = timed(random_contacts(0, 1500, 20_000), flow="along")
    si, sir = "temporal:p=0.3", "temporal:p=0.5,mean_duration=90,start=own"
    for verb in (
        lambda **work: gi.rank(
            graph, ["reach", "reach:wait=40,start=own", f"{si},runs=40", f"{sir},runs=9"], **work
        ),
        lambda **work: gi.trace(graph, [0], **work).table,
        lambda **work: gi.spread(graph, [0], sir, runs=600, **work).curve,
        lambda **work: gi.select_seeds(graph, 2, si, "auto:epsilon=0.5", runs=300, **work).steps,
        lambda **work: gi.select_seeds(graph, 2, sir, "auto:memory=0.01", runs=300, **work).steps,
        lambda **work: gi.select_sensors(graph, 2, sir, "ris:sets=200", runs=50, **work).steps,
        lambda **work: (
            gi.block(graph, 2, sources=[0], model=si, method="greedy:effort=0.02", runs=300, **work).steps
        ),
    ):
        assert verb(workers=1).equals(verb(scheduler=client))


def test_the_command_line_takes_an_address(client, cli):
    command = ("rank", "examples/retweets.csv", "-m", "sir", "--format", "csv")
    there = cli(*command, "--scheduler", client.scheduler.address.removeprefix("tcp://"))
    assert there.out == cli(*command).out
    assert "Dask: 2 workers" in there.err


def which_copy(nested, place):
    """Tag the copy of the array that this chunk sees."""
    array = nested[1][0]
    seen = sys.__dict__.setdefault("copies_seen", {})
    time.sleep(0.02)
    return os.getpid(), seen.setdefault(id(array), (array, uuid.uuid4()))[1], array[place]


def test_each_worker_gets_an_array_once_in_a_run(client):
    chunks, seen = [(place,) for place in range(20)], []
    with running(scheduler=client):
        for _ in range(3):
            seen += map_chunks(which_copy, (("text", (np.arange(100_000),)),), chunks, "")
    assert [value for *_, value in seen] == list(range(20)) * 3
    assert len({pid for pid, *_ in seen}) == len({copy for _, copy, _ in seen}) == 2


def test_a_changed_array_is_sent_again_and_old_ones_are_dropped(client, monkeypatch):
    monkeypatch.setattr(cluster, "_MOST_ARRAYS_KEPT", 1)
    array = np.zeros(10_000)
    with running(scheduler=client):
        for value in (1, 2, 3, 4, 1):
            array[0] = value
            assert list(map_chunks(np.sum, (array,), [()], "")) == [value]
        assert (
            len(
                client.run_on_scheduler(
                    lambda dask_scheduler: [n for n in dask_scheduler.worker_plugins if "graphinf" in n]
                )
            )
            == 2
        )


def test_an_error_in_a_chunk_arrives_as_itself(client):
    def refuse(number):
        raise gi.InputError(f"chunk {number}")

    with pytest.raises(gi.InputError, match="chunk 0"), running(scheduler=client):
        list(map_chunks(refuse, (), [(number,) for number in range(50)], ""))
    eventually(lambda: not leftovers(client))


def test_a_killed_client_leaves_nothing_behind(client):
    script = (
        "import sys, time, numpy; from graphinf.runtime.parallel import map_chunks, running\n"
        "with running(scheduler=sys.argv[1]):\n"
        "    print(*map_chunks(len, (numpy.zeros(10_000),), [()], ''), flush=True); time.sleep(120)"
    )
    with process(script, client.scheduler.address) as user:
        assert user.stdout.readline().strip() == "10000"
        assert leftovers(client)
    eventually(lambda: not leftovers(client))


def test_another_release_is_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "version", lambda: "0.0.1")
    with (
        pytest.raises(gi.ExternalError, match=r"Install graphinf-neo4j==0\.0\.1 there"),
        running(scheduler=client),
    ):
        pass


def test_no_scheduler_there(cli, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        outcome = cli("rank", "examples/retweets.csv", "-m", "ic", "--scheduler", address)
    assert outcome.code == 1
    assert f"No Dask scheduler answered at {address}" in outcome.err


@pytest.mark.parametrize("address", ["", "no-port", "nonsense://127.0.0.1:1", "127.0.0.1:99999", 8786])
def test_what_is_no_address(address):
    with pytest.raises(gi.InputError, match="must be an address"), running(scheduler=address):
        pass


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gi.InputError, match=r"graphinf-neo4j\[dask\]"), running(scheduler=""):
        pass


def killing(victim):
    """A check that kills a process once a few chunks are in."""
    calls = itertools.count()
    return lambda: next(calls) == 5 and victim.kill()


@pytest.mark.slow
def test_losing_workers_and_then_the_scheduler(machines, client, graph, notes, monkeypatch):
    """Last in the file, since it uses up the cluster."""
    address, scheduler, first, second = machines
    client.close()
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 3)
    monkeypatch.setattr("graphinf.diffusion.stochastic.every_node._FEWEST_CHUNKS", 40)
    simulate = partial(gi.sir, graph, gamma=0.5, runs=2560)
    expected = simulate()

    with running(scheduler=address):
        with running(check=killing(first)):
            assert simulate().equals(expected)
        assert first.wait(10)

        # No first worker is left, so a newcomer must get the arrays from the scheduler.
        with process(WORKER, address), running(check=killing(second)):
            assert simulate().equals(expected)
        assert second.wait(10)

        monkeypatch.setattr(cluster, "_NO_WORKERS_SECONDS", 0)
        with pytest.raises(gi.ExternalError, match="Start one with `dask worker tcp://127"):
            simulate()
        assert "Waiting up to" in notes()

        monkeypatch.setattr(cluster, "_NO_WORKERS_SECONDS", 60)
        with (
            pytest.raises(gi.ExternalError, match="Lost the Dask cluster"),
            running(check=killing(scheduler)),
        ):
            simulate()
