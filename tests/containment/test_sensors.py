"""What sensors catch, on networks where that can be counted by hand."""

from dataclasses import replace

import pandas as pd
import pytest

import graphinf as gi
from tests.support.graphs import graph_of

# Three sources lead to z, and one to b.
GRAPH = graph_of("w>z x>z y>z a>b")


def test_detection_is_a_share_of_all_the_value():
    likely = pd.Series({"a": 10, "b": 2, "w": 1, "x": 1, "y": 1, "z": 5})
    found = gi.select_sensors(GRAPH, 1, "ic:p=1", value=likely)
    assert (found.sensors, found.detection) == (["b"], pytest.approx(12 / 20))
    steps = gi.select_sensors(GRAPH, 2, "ic:p=1", value=likely).steps
    assert (steps["gain"].tolist(), steps["detection"].tolist()) == (
        pytest.approx([0.6, 0.4]),
        pytest.approx([0.6, 1]),
    )


def test_the_error_is_a_share_too_and_the_guarantee_is_told():
    found = gi.select_sensors(GRAPH, 1, "ic:p=0.5", "auto:confidence=0.9", runs=2500)
    assert found.detection == pytest.approx(2.5 / 6, abs=0.012)
    assert found.stderr == found.steps["stderr"].iloc[0] == pytest.approx(0.75**0.5 / 6 / 50, rel=0.1)
    assert repr(found).startswith(
        f"<SensorSet: 1 sensor by {found.method} would catch {100 * found.detection:.3g}% "
        f"± {100 * found.stderr:.2g} of outbreaks, under ic:p=0.5; at least "
    )
    assert repr(found).endswith(" of the optimum, with 90% confidence>")


def test_a_measures_sensors_are_told_with_their_cost_and_no_guarantee():
    found = gi.select_sensors(
        GRAPH, None, "ic:p=1", "degree", within=1, cost=pd.Series(2, GRAPH.ids), budget=3
    )
    assert repr(found) == (
        "<SensorSet: 1 sensor by degree at a cost of 2 would catch 66.7% of outbreaks within 1 step, under ic:p=1>"
    )


@pytest.mark.parametrize("p", ["1", "wc"])
@pytest.mark.parametrize(
    ("steps", "within", "counted"),
    [("", None, 4), ("", 2, 2), (",steps=1", 2, 1), (",steps=3", 2, 2), (",steps=3", None, 3)],
)
def test_the_stricter_of_two_limits_on_steps_counts(p, steps, within, counted):
    found = gi.select_sensors(
        graph_of("a>b b>c c>d d>e"), 1, f"ic:p={p}{steps}", within=within, candidates=["e"], runs=2
    )
    assert (found.detection, found.within) == ((1 + counted) / 5, None if counted == 4 else counted)


def test_outbreaks_run_with_the_flow():
    followers = graph_of("z>w z>x z>y b>a", flow="against")
    assert gi.select_sensors(followers, 1, "ic:p=1").detection == pytest.approx(4 / 6)


def test_on_an_undirected_network_each_direction_keeps_its_own_chance():
    # Under wc, a leaf reaches the hub one time in three, and the hub reaches a leaf always.
    found = gi.select_sensors(graph_of("h-a h-b h-c"), 1, "ic:p=wc", candidates=["h"], runs=2000)
    assert found.detection == pytest.approx(2 / 4, abs=0.02)


def test_the_error_is_told_in_points_of_a_hundred():
    found = gi.select_sensors(GRAPH, 1, "ic:p=1", "degree", runs=2)
    assert "66.7% ± 0.99 of outbreaks" in repr(replace(found, stderr=0.0099))
