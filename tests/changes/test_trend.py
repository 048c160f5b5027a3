import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphinf as gi
from benchmarks._traffic import traffic
from graphinf import InputError
from graphinf.changes.movers import _shuffled_slices
from graphinf.changes.periods import Periods
from graphinf.diffusion.epidemic_threshold import default_chance
from tests.support.contacts import WORKED, timed

NODE = st.integers(0, 5)
ROWS = st.lists(st.tuples(NODE, NODE, st.integers(0, 11), st.sampled_from([1, 2.5])), max_size=30)


@given(ROWS, st.booleans(), st.sampled_from([{}, {"half_life": 2}, {"repeats": "min"}]))
def test_each_period_is_its_window(rows, directed, rules):
    rows = [(0, 1, 0, 1), (1, 2, 9, 1), *rows]
    result = gi.trend(timed(rows, directed=directed, **rules), 3, "pagerank", resamples=0)
    assert list(result.scores) == sorted({t // 3 * 3 for u, v, t, _ in rows if u != v})
    for start, scores in result.scores.items():
        window = timed(rows, directed=directed, since=start, until=start + 3, **rules)
        assert scores.tolist() == gi.pagerank(window).tolist()


def test_a_trend_by_hand():
    result = gi.trend(timed([*WORKED, ("a", "c", 1), ("a", "c", 2)]), 2)
    assert result.scores.T.to_numpy().tolist() == [[3, 1, 1, 0, 0], [1, 0, 0, 0, 0], [0, 1, 1, 0, 0]]
    assert result.table.head(4).to_numpy().tolist() == [
        [1, "a", 3, 1],
        [1, "b", 1, 2],
        [1, "c", 1, 2],
        [1, "d", 0, 4],
    ]
    assert result.periods.to_numpy().tolist() == [[1, 5, 4], [3, 1, 2], [5, 2, 3]]
    assert result.joined.to_numpy().tolist() == [["e", 5]]
    assert result.left.to_numpy().tolist() == [["a", 3], ["d", 1]]


def test_nobody_has_left_by_missing_a_period_that_is_not_over():
    result = gi.trend(timed([("a", "b", 0), ("c", "d", 1), ("a", "b", 10), ("e", "f", 21)]), 10)
    assert result.left["node"].tolist() == ["c", "d"]
    assert "The data end before the last period does" in repr(result)


@pytest.mark.parametrize(
    ("period", "since", "starts"),
    [
        ("1mo", None, ["2024-01-01", "2024-02-01", "2024-03-01"]),
        ("1mo", "2023-12-31", ["2023-12-31", "2024-01-31", "2024-02-29"]),
        ("3w", None, ["2024-01-30", "2024-02-20", "2024-03-12"]),
        ("700h", None, ["2024-01-30 13:00", "2024-02-28 17:00"]),
    ],
)
def test_where_periods_start(period, since, starts):
    graph = timed([("a", "b", "2024-01-30 13:20"), ("b", "c", "2024-03-15 00:00")], since=since)
    assert gi.trend(graph, period).periods["period"].tolist() == list(map(pd.Timestamp, starts))


def test_a_fraction_of_a_period_is_as_written():
    result = gi.trend(timed([("a", "b", 0), ("b", "c", 0.3)]), 0.1)
    assert list(result.scores) == [0, 0.3]
    assert "2 more periods have no edge" in repr(result)


def test_a_simulation_has_one_model_for_all_periods(notes):
    graph, _ = traffic(0, periods=3, rate=4, growth=5)
    table = pd.DataFrame(
        {"source": graph.contacts.tails, "target": graph.contacts.heads, "at": graph.contacts.times}
    )
    windows = [gi.Graph.from_pandas(table, edge_time="at", since=k, until=k + 1) for k in range(3)]
    result = gi.trend(graph, 1, "sir:runs=50", resamples=0)
    assert notes().count("Model:") == 1
    assert len(set(map(default_chance, windows))) == 3
    for window, (_, scores) in zip(windows, result.scores.items(), strict=True):
        assert scores.tolist() == gi.sir(window, beta=default_chance(windows[1]), runs=50).tolist()


def test_the_order_of_rows_has_no_say():
    graph, _ = traffic(1, factor=3, rate=14, whole_times=True)
    rows = list(zip(graph.contacts.tails, graph.contacts.heads, graph.contacts.times, strict=True))
    one, other = (Periods.of(timed(each).contacts, 1) for each in (rows, rows[::-1]))
    shuffled = [
        each.timeline.heads[next(_shuffled_slices(each, 1, np.random.default_rng(0)))].tolist()
        for each in (one, other)
    ]
    assert shuffled[0] == shuffled[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"period": 10}, "needs two periods with edges, and all 6 contacts from 1 to 6 fall in one"),
        ({"period": 1e-5}, "500,000 periods"),
        ({"period": "7d"}, "plain numbers"),
        ({"period": -1}, "above zero"),
        ({"period": 2, "resamples": 5}, "is 0, or from 49 up"),
        ({"period": 2, "measure": "pagernk"}, "pagerank"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        gi.trend(timed(WORKED), **arguments)


def test_the_command(cli, tmp_path):
    command = ["trend", "examples/messages.csv", "--period", "1mo"]
    assert "--edge-time sent" in (refused := cli(*command)).err
    assert refused.code == 2
    command += ["--edge-time", "sent"]
    found = json.loads(cli(*command, "--format", "json").out)
    assert [[each["node"] for each in found[name]] for name in ("risers", "fallers", "joined", "left")] == [
        ["ines"],
        ["omar"],
        ["zoe"],
        [],
    ]
    assert found["risers"][0]["period"] == "2025-04-01T00:00:00"
    assert cli(*command, "--format", "csv").out.startswith("period,node,score,rank\n2025-01-01,omar,25")
    assert "1 node rose beyond the noise: ines." in cli(*command, "--plot", tmp_path / "trend.svg").out
    assert "▲ ines" in (tmp_path / "trend.svg").read_text("utf-8")


def test_a_figure_claims_no_mover_where_there_is_none():
    result = gi.trend(timed(WORKED), 1)
    assert "none of whom is named" in gi.plot(result).get_suptitle()
    assert gi.plot(result, "changes").axes[0].texts[0].get_text() == "Nobody rose or fell"


def test_one_mail_to_many_stays_whole_in_a_shuffle():
    periods = Periods.of(timed([(0, 1 + k % 20, k // 20) for k in range(800)]).contacts, 20)
    times = periods.timeline.times[next(_shuffled_slices(periods, 1, np.random.default_rng(0)))]
    assert np.count_nonzero(np.diff(times)) == 39
    assert (np.diff(times) < 0).any()


def test_a_warning_says_which_period_it_is_true_of(notes):
    gi.trend(timed(WORKED), 2, "clustering", resamples=0)
    assert "In a typical period, from 5: clustering gives all 5 nodes the same score" in notes()
