import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import graphinf as gi
from graphinf.runtime.parallel import (
    consume_alongside,
    map_chunks,
    map_on_threads,
    pause,
    running,
    side_by_side,
    spans,
    worker_count,
)
from graphinf.runtime.wording import called_from_shell, in_caller_terms


def test_a_note_from_a_worker_thread_speaks_in_the_callers_terms():
    with called_from_shell():
        assert list(map_chunks(in_caller_terms, ("shell", "python"), [(), ()], "Noting")) == ["shell"] * 2


def test_spans_cover_the_range_once():
    assert (spans(7, 3), spans(0, 3)) == ([(0, 3), (3, 6), (6, 7)], [])


@pytest.mark.parametrize("workers", [1, 3])
def test_results_come_in_order_from_at_most_that_many_threads(workers):
    def slow_first(offset, index):
        time.sleep(0.02 if index == 0 else 0)
        return offset + index, threading.get_ident()

    with running(workers):
        values, threads = zip(*map_chunks(slow_first, (100,), [(i,) for i in range(40)], "test"), strict=True)
    assert values == tuple(range(100, 140))
    assert len(set(threads)) <= workers


@pytest.mark.parametrize("workers", [1, 2, 3])
def test_two_calls_side_by_side_share_the_workers(workers):
    at_work, counts = set(), []

    def step(item):
        at_work.add(threading.get_ident())
        counts.append(len(at_work))
        time.sleep(0.002)
        at_work.remove(threading.get_ident())
        return item

    def work():
        return [step("alone"), *map_on_threads(step, range(12)), step("alone")]

    with running(workers):
        assert side_by_side(work, work) == ["alone", *range(12), "alone"]
    assert len(counts) == 28
    assert max(counts) <= workers


def test_two_calls_side_by_side_do_overlap():
    both = threading.Barrier(2, timeout=30)
    with running(2):
        assert side_by_side(both.wait, both.wait) in (0, 1)


def test_of_two_calls_side_by_side_either_can_fail_and_the_first_ends_the_other():
    with running(2):
        with pytest.raises(ZeroDivisionError):
            side_by_side(lambda: 1 / 0, lambda: pause(3600))
        with pytest.raises(ZeroDivisionError):
            side_by_side(list, lambda: 1 / 0)


@pytest.mark.parametrize("workers", [1, 2])
def test_items_are_consumed_in_order_with_at_most_one_waiting(workers):
    consumed, threads = [], set()

    def items():
        for item in range(20):
            assert len(consumed) >= item - 1
            yield item

    def consume(item):
        time.sleep(0.001)
        threads.add(threading.get_ident())
        consumed.append(item)

    with running(workers):
        consume_alongside(items(), consume)
        assert consumed == list(range(20))
        assert (threads == {threading.get_ident()}) == (workers == 1)
        with pytest.raises(ZeroDivisionError):
            consume_alongside([1, 0], lambda item: 1 / item)


def test_a_failing_chunk_ends_the_work():
    started = []

    def fail(index):
        started.append(index)
        raise ZeroDivisionError

    with running(2), pytest.raises(ZeroDivisionError):
        list(map_chunks(fail, (), [(i,) for i in range(1000)], "test"))
    assert len(started) < 20


def test_inner_settings_keep_the_outer_ones_and_a_check_ends_the_work():
    def out_of_time():
        raise TimeoutError

    with running(5, check=out_of_time), running():
        assert worker_count() == 5
        with pytest.raises(TimeoutError):
            list(map_chunks(abs, (), [(1,), (2,)], "test"))
    with pytest.raises(gi.InputError, match="from 1 up"), running(0):
        pass


ENDLESS_COMMAND = """
import sys, time
from graphinf.cli import main, registry
from graphinf.runtime import map_chunks
@registry.COMMANDS.register("sleep", panel=registry.START, question="Still there?", example="sleep")
def sleep():
    list(map_chunks(time.sleep, (), [(3600,)] * 4, "Sleeping"))
sys.argv = ["graphinf", "sleep"]
main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_does_not_wait_for_running_chunks():
    terminal, its_end = os.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS_COMMAND],
        stderr=its_end,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        os.close(its_end)
        try:
            shown = b""
            while b"Sleeping" not in shown:
                shown += os.read(terminal, 1024)
            command.send_signal(signal.SIGINT)
            assert command.wait(60) == 130
        finally:
            command.kill()
            os.close(terminal)
