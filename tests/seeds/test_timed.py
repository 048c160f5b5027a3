"""Seeds and sensors over contacts, against exhaustive search."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf import InputError
from graphinf.seeds.methods import sampling
from tests.support.contacts import WORKED, timed
from tests.support.routes import mean_outbreak, outbreak, random_contacts, small_contacts, worlds

CASES = (small_contacts(7, nodes=6), st.booleans(), st.sampled_from([0, 1]), st.sampled_from([math.inf, 2]))


def spec_of(delay, period):
    return f"temporal:p=0.6,delay={delay}" + (f",duration={period}" if period < math.inf else "")


@settings(max_examples=30)
@given(*CASES)
def test_seeds_are_near_the_best_and_proved_only_without_recovery(rows, directed, delay, period):
    graph = timed(rows, directed=directed)
    truth = {
        frozenset(pair): mean_outbreak(graph, 0.6, pair, delay=delay, period=period)
        for pair in combinations(graph.ids, 2)
    }
    chosen = gi.select_seeds(graph, 2, spec_of(delay, period), runs=10_000)
    own, best = truth[frozenset(chosen.seeds)], max(truth.values())
    assert chosen.spread == pytest.approx(own, abs=0.05)
    assert own >= 0.85 * best
    assert chosen.guarantee is None if period < math.inf else 0.53 <= chosen.guarantee <= own / best


@settings(max_examples=30)
@given(*CASES)
def test_sensors_are_near_the_best_and_proved_with_recovery_too(rows, directed, delay, period):
    graph = timed(rows, directed=directed)
    start = graph.contacts.times.min()
    outbreaks = [
        (chance / graph.node_count, set(outbreak(kept, [node], start, delay, period)))
        for chance, kept in worlds(graph, 0.6)
        for node in graph.ids
    ]
    truth = {
        frozenset(pair): sum(chance for chance, reached in outbreaks if not reached.isdisjoint(pair))
        for pair in combinations(graph.ids, 2)
    }
    chosen = gi.select_sensors(graph, 2, spec_of(delay, period), runs=10_000)
    own, best = truth[frozenset(chosen.sensors)], max(truth.values())
    assert chosen.detection == pytest.approx(own, abs=0.015)
    assert own >= 0.85 * best
    assert 0.53 <= chosen.guarantee <= own / best


def planted():
    """Four cliques. In each, 0 speaks first and 1 most; 2 listens last."""
    rows = []
    for clique in range(0, 100, 25):
        rows += [(clique + u + 3, clique + v + 3, t + 1) for u, v, t in random_contacts(clique, 22, 150)]
        rows += [(clique, clique + other, 0) for other in range(3, 12)]
        rows += [(clique + 1, clique + other, 1500) for other in range(3, 25)]
        rows += [(clique + other, clique + 2, 1200) for other in range(3, 25)]
    return timed(rows, flow="along")


@pytest.mark.parametrize("model", ["temporal:p=0.5", "temporal:p=0.5,duration=1300"])
def test_those_who_speak_first_are_seeded_and_those_who_listen_last_are_watched(model):
    graph = planted()
    assert sorted(gi.select_seeds(graph, 4, model).seeds) == [0, 25, 50, 75]
    assert sorted(gi.select_seeds(graph, 4, "ic:p=0.5", "degree:mode=out").seeds) == [1, 26, 51, 76]
    assert sorted(gi.select_sensors(graph, 4, model).sensors) == [2, 27, 52, 77]
    worth = graph.series(np.where(graph.ids >= 50, 1.0, 0.0))
    assert gi.select_seeds(graph, 1, model, chosen=[50], value=worth).seeds == [50, 75]
    assert gi.select_sensors(graph, 1, model, chosen=[52], value=worth).sensors == [52, 77]
    cost = graph.series(np.where(graph.ids == 0, 5.0, 1.0))
    assert sorted(gi.select_seeds(graph, None, model, cost=cost, budget=2, exclude=[25]).seeds) == [50, 75]


@pytest.mark.parametrize("model", ["temporal:p=0.3", "temporal:p=0.3,mean_duration=6"])
def test_where_all_nodes_are_alike_no_pick_is_said_to_do_better_than_any_other(model):
    graph = timed(
        [(node, (node + hop) % 30, t) for t in range(8) for hop in (1 + t, 13 + t) for node in range(30)]
    )
    anyone = gi.spread(graph, [0], model, runs=100_000).mean
    seeds, sensors = gi.select_seeds(graph, 1, model), gi.select_sensors(graph, 1, model)
    assert seeds.spread == pytest.approx(anyone, abs=3 * seeds.stderr)
    assert sensors.detection == pytest.approx(anyone / 30, abs=3 * sensors.stderr)
    noise = pd.DataFrame(np.random.default_rng(0).random((30, 4)), graph.ids, list("abcd"))
    assert not gi.evaluate(graph, noise, model, runs=1000).clear


def test_under_sir_the_better_of_two_choices_is_taken(monkeypatch):
    late = [("late", f"l{each}", 50) for each in range(9)]
    graph = timed([("early", "a", 0), ("early", "b", 1), *late], flow="along")
    assert gi.select_seeds(graph, 1, "temporal:p=0.9").seeds == ["late"]
    assert gi.select_seeds(graph, 1, "temporal:p=0.9,duration=5").seeds == ["early"]
    monkeypatch.setattr(sampling, "choose_by_overlap", lambda *_: [0])
    assert gi.select_seeds(graph, 1, "temporal:p=0.9,duration=99").seeds == ["late"]


def test_with_little_memory_the_likeliest_candidates_are_tried(notes):
    chosen = gi.select_seeds(planted(), 2, "temporal:p=0.5,duration=400", "auto:memory=0.0002")
    assert set(chosen.seeds) < {0, 25, 50, 75}
    assert chosen.memory_limited
    assert "To fit in memory, only the" in notes()


def test_what_has_no_meaning_over_contacts_is_refused():
    with pytest.raises(InputError, match="no reverse-reachable sets"):
        gi.select_seeds(timed(WORKED), 1, "temporal:duration=2", "ris")
    with pytest.raises(InputError, match="within counts steps"):
        gi.select_sensors(timed(WORKED), 1, "temporal", within=2)
