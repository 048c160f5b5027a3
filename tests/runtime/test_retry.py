import socket

import neo4j
import pytest

import graphinf as gi
from graphinf.runtime import TransientError, retry


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(retry, "pause", taken.append)
    return taken


def fail_with(errors, retries, **options):
    for attempt in retry.attempts(retries, 1, **options):
        with attempt:
            if errors:
                raise errors.pop(0)


def test_pauses_treble_up_to_half_a_minute_and_the_last_error_is_raised(pauses):
    said = []
    with pytest.raises(TransientError, match="5"):
        fail_with([TransientError(f"{number}.") for number in range(9)], 5, announce=said.append)
    assert pauses == [1, 3, 9, 27, 30]
    assert said[1] == "1. Trying again in 3 s (2 of 5)."


def test_a_success_ends_the_loop(pauses):
    fail_with([TransientError(), KeyError()], 5, also_after=KeyError)
    assert pauses == [1, 3]


@pytest.mark.parametrize("error", [gi.ExternalError, gi.InputError, KeyboardInterrupt, SystemExit])
def test_nothing_else_is_tried_again(pauses, error):
    with pytest.raises(error):
        fail_with([error()], 5)
    assert pauses == []


@pytest.mark.parametrize(("seconds", "tries"), [(0, 2), (8, 5), (30, 6)])
def test_a_transaction_is_retried_for_as_long_as_the_driver_was_told(pauses, seconds, tries):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        uri = f"bolt://127.0.0.1:{unheard.getsockname()[1]}"
        with (
            neo4j.GraphDatabase.driver(uri, max_transaction_retry_time=seconds) as driver,
            pytest.raises(gi.ExternalError, match="does not answer"),
        ):
            gi.connect(driver).runs()
    assert len(pauses) == tries - 1
