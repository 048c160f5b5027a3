import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphinf as gi
from graphinf.diffusion.model import parse_model
from graphinf.diffusion.stochastic.arc_draws import blank_block, draw_live_arcs, rule_and_hazard
from graphinf.graph.id_keys import id_keys
from graphinf.runtime.rng import stream_key
from tests.graph.test_id_keys import splitmix as draw
from tests.support.graphs import graph_of


def drawer(graph, model, rows=64):
    """Return a function that lists a run's live arcs, the block that it fills, and the nodes' keys."""
    arcs, contagion = graph.downstream, parse_model(model).contagion(graph)
    contagion = contagion._replace(indptr=arcs.indptr.astype(np.int64), indices=arcs.indices[:0])
    ends = np.c_[arcs.tails(), arcs.indices].astype(np.uint32)
    keys, block = id_keys(graph.ids, stream_key(0, "test")), blank_block(len(ends), rows)
    live = np.empty(len(ends) + 4, np.uint32)

    def live_arcs(run, is_first):
        return live[
            : draw_live_arcs(ends, *rule_and_hazard(contagion), keys, run, is_first, block, live)
        ].tolist()

    return live_arcs, block, keys.tolist()


def live_table(graph, model, blocks):
    """Return whether each arc lives, with a row for each run."""
    live_arcs, block, _ = drawer(graph, model)
    rows = []
    for number in range(blocks):
        live_arcs(64 * number, False)
        rows.append(np.unpackbits(block.astype("<u8").view(np.uint8), axis=1, bitorder="little"))
    return np.concatenate(rows)[:, : graph.edge_count].astype(bool)


def stream_of(tail, head, run):
    return draw(tail ^ draw(0, run // 64), tail ^ head)


def lives_by_digits(stream, run, chance):
    return sum((draw(stream, digit) >> run % 64 & 1) << 63 - digit for digit in range(64)) < chance * 2**64


def lives_by_darts(stream, run, chance):
    draws, product = [], stream / 2**64
    while product >= (1 - chance) ** 64:
        draws.append(draw(stream, len(draws)))
        product *= draws[-1] / 2**64
    return any(each % 64 == run % 64 for each in draws)


def complete(size, weights=None):
    tails, heads = np.nonzero(1 - np.eye(size))
    weights = weights and np.resize(weights, len(tails))
    return gi.Graph.from_edges(tails, heads, weights, directed=True, flow="along")


@pytest.mark.parametrize(
    ("chance", "lives"), [(0.014, lives_by_darts), (0.3, lives_by_digits), ("weight", lives_by_digits)]
)
@settings(max_examples=4)
@given(first=st.integers(0, 200), rows=st.sampled_from([1, 16, 64]))
def test_matches_a_plain_reference(chance, lives, first, rows):
    graph = complete(9, [0.001, 0.25, 0.7, 1, 0.999])
    runs = range(first, first + (3 if lives is lives_by_digits else 70))
    live_arcs, _, keys = drawer(graph, f"ic:p={chance}", rows)
    for run in runs:
        assert live_arcs(run, run == first) == [
            arc
            for arc, (tail, head, weight) in enumerate(zip(*graph.downstream.edge_list(True), strict=True))
            if lives(stream_of(keys[tail], keys[head], run), run, weight if chance == "weight" else chance)
        ]


@pytest.mark.parametrize("chance", [0.014, 0.016, 0.3])
def test_arcs_directions_and_runs_are_independent(chance):
    table = live_table(complete(9), f"ic:p={chance}", 500)
    centred = (table - chance) / math.sqrt(chance * (1 - chance))
    assert abs(centred.mean()) * math.sqrt(centred.size) < 4
    by_run = centred.reshape(-1, 128, table.shape[1]).transpose(0, 2, 1).reshape(-1, 128)
    for columns in (centred, by_run):
        # Each pair of arcs, and each pair of runs in two blocks, in standard errors.
        pairs = (columns.T @ columns)[np.triu_indices(columns.shape[1], 1)] / math.sqrt(len(columns))
        assert pairs.std() == pytest.approx(1, abs=0.05)
        assert abs(pairs.mean()) < 0.08
        assert abs(pairs).max() < 8


@pytest.mark.parametrize(("beta", "gamma"), [(0.02, 0.3), (0.2, 0.4), (0.6, 0.3)])
def test_only_the_arcs_of_one_node_share_an_infectious_time(beta, gamma):
    table = live_table(graph_of("a>b a>c b>a"), f"sir:beta={beta},gamma={gamma}", 600)
    one_dead, both_dead = (gamma * miss / (1 - (1 - gamma) * miss) for miss in (1 - beta, (1 - beta) ** 2))
    dead = (~table).astype(float)
    expected = np.array([[one_dead, both_dead, one_dead**2], [both_dead, one_dead, one_dead**2]])
    assert (dead.T @ dead / len(dead))[:2] == pytest.approx(expected, abs=0.01)
    assert (dead[1:] * dead[:-1]).mean() == pytest.approx(one_dead**2, abs=0.01)
