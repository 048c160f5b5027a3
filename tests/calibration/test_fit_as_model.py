"""What was fitted reaches every verb that simulates."""

import pandas as pd
import pytest

import graphinf as gi
from tests.calibration.cascades import cascades, coincidences, follower_network
from tests.support.graphs import graph_of

NETWORK, GRAPH = follower_network(60, 4)
VERBS = {
    "spread": lambda graph, model: gi.spread(graph, [1], model, runs=50).mean,
    "seeds": lambda graph, model: gi.select_seeds(graph, 3, model, runs=50).seeds,
    "block": lambda graph, model: gi.block(graph, 2, model=model, runs=50).blocked,
    "sensors": lambda graph, model: gi.select_sensors(graph, 2, model=model, runs=50).sensors,
    "rank": lambda graph, model: gi.rank(graph, model).iloc[:, 0].to_dict(),
    "evaluate": lambda graph, model: (
        gi.evaluate(graph, "degree", ["lt", model], runs=50).spreads.to_numpy().tolist()
    ),
}


@pytest.fixture(scope="module")
def with_factors():
    return gi.fit(GRAPH, cascades(NETWORK, lambda u, _: 0.3 * (u % 2), 200))


@pytest.mark.parametrize("verb", VERBS)
def test_a_fit_brings_its_factors_if_they_are_recommended(with_factors, verb):
    found = VERBS[verb](GRAPH, with_factors)
    assert found == VERBS[verb](GRAPH.with_attributes(with_factors.factors), with_factors.factor_model)
    assert found != VERBS[verb](GRAPH, with_factors.model)


def test_a_report_takes_a_fit(with_factors, tmp_path):
    page = gi.write_report(GRAPH, tmp_path / "page.html", measures="degree", model=with_factors, runs=20)
    assert "sender=fitted_sender" in page.read_text()


def test_a_fit_without_factors_is_its_one_p_and_passes_on_its_doubts(notes):
    sound, doubtful = gi.fit(GRAPH, cascades(NETWORK, 0.15, 100)), gi.fit(GRAPH, coincidences(NETWORK, 30))
    assert gi.spread(GRAPH, [0], sound, runs=1).resolved_model == sound.model
    assert "no evidence" not in notes()
    gi.spread(GRAPH, [0], doubtful, runs=1)
    assert "no evidence of spreading" in notes()


def test_two_fits_keep_their_own_factors(with_factors):
    other = gi.fit(GRAPH, cascades(NETWORK, lambda u, _: 0.3 * (1 - u % 2), 200))
    spreads = gi.rank(GRAPH, [with_factors, other]).sort_index()
    assert (spreads[1::2].mean() > spreads[::2].mean()).tolist() == [True, False]


def test_a_fit_of_another_network_is_refused(with_factors):
    with pytest.raises(gi.InputError, match="The fit is of another network"):
        gi.select_seeds(graph_of("a>b"), 1, with_factors)


def test_factors_go_beside_costs_in_the_shell(cli, with_factors, tmp_path):
    GRAPH.to_pandas().to_csv(tmp_path / "edges.csv", index=False)
    with_factors.factors.to_csv(tmp_path / "factors.csv")
    costs = pd.DataFrame({"cost": 1 + GRAPH.ids % 3}, GRAPH.ids)
    costs.to_csv(tmp_path / "costs.csv")
    tables = ["--nodes", tmp_path / "factors.csv", "--nodes", tmp_path / "costs.csv"]
    options = [
        "--flow",
        "along",
        "--model",
        with_factors.factor_model,
        "--cost",
        "cost",
        "--budget",
        4,
        "--format",
        "csv",
    ]
    chosen = [
        int(line.split(",")[2])
        for line in cli("seeds", tmp_path / "edges.csv", *tables, *options).out.split()[1:]
    ]
    assert (
        chosen
        == gi.select_seeds(GRAPH.with_attributes(costs), model=with_factors, cost="cost", budget=4).seeds
    )
