"""The share of the server's time, and the notes that are not repeated."""

import pytest

from graphinf.jobs.budget import SECONDS_SAVED_UP, Budget
from graphinf.jobs.repeats import Repeats
from graphinf.runtime import note, warn

HOUR = 3600


def seconds_worked(share, cost, certain):
    """Work whenever the budget allows, for an hour."""
    now, worked = 0.0, 0.0
    budget = Budget(share, lambda: now)
    while now < HOUR:
        if not budget.seconds_to_wait(certain=certain):
            now, worked = now + cost, worked + cost
            budget.spend(cost, in_vain=not certain)
        else:
            now += 0.05
    return worked


@pytest.mark.parametrize("cost", [0.3, 5, 60])
@pytest.mark.parametrize("share", [0.05, 0.2])
def test_however_much_changes_the_work_keeps_to_the_share(share, cost):
    assert (
        0.95 * share * HOUR <= seconds_worked(share, cost, True) <= share * (HOUR + SECONDS_SAVED_UP) + cost
    )
    assert 0.45 * share * HOUR <= seconds_worked(share, cost, False) <= share / 2 * HOUR + cost


def test_a_look_in_vain_leaves_room_for_a_change_that_is_certain():
    budget = Budget(0.2, lambda: 0)
    budget.spend(1, in_vain=True)
    assert (budget.seconds_to_wait(certain=False), budget.seconds_to_wait(certain=True)) == (10, 0)


def test_later_runs_say_only_what_is_new(notes):
    repeats = Repeats()
    for run in (
        [(note, "Wrote 1 changed value."), (warn, "Left out 1 node.")],
        [
            (note, "Wrote 1,200 changed values; kept 3."),
            (warn, "Left out 1 node."),
            (warn, "Waiting for a lock."),
        ],
        [(warn, "Left out 2 nodes.")],
        [(warn, "Waiting for a lock of another."), (warn, "Left out 1 node.")],
    ):
        with repeats.hidden():
            for say, message in run:
                say(message)
    counts = [notes().count(each) for each in ("Wrote", "Left out 1", "Left out 2", "Waiting")]
    assert counts == [1, 1, 1, 2]
