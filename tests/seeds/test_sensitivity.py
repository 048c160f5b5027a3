import json

import pytest

import graphinf as gi
from tests.support.graphs import graph_of

# A star wins while spreading is weak, and a long chain once it is certain.
STAR_AND_CHAIN = " ".join([*(f"hub>leaf{at}" for at in range(5)), *(f"c{at}>c{at + 1}" for at in range(11))])


def test_seeds_lose_against_those_chosen_for_another_p():
    chosen = gi.select_seeds(graph_of(STAR_AND_CHAIN), 1, "ic:p=0.3", sweep={"p": [0.3, 1]})
    assert chosen.seeds == ["hub"]
    assert chosen.sweep[["p", "loss", "shared_seeds"]].to_numpy().tolist() == [[0.3, 0, 1], [1, 0.5, 0]]
    assert chosen.sweep.iloc[1][["spread", "best_spread"]].tolist() == [6, 12]
    assert "lose most under ic:p=1: 50%" in chosen._repr_html_()
    assert gi.plot(chosen, "sweep").axes[0].patches[1].get_width() == 50


def test_a_ranking_is_set_against_real_rivals_under_the_same_constraints():
    chosen = gi.select_seeds(graph_of(STAR_AND_CHAIN), 1, method="degree", exclude=["c0"], sweep={"p": [1]})
    assert chosen.sweep["best_spread"].tolist() == [11]


def test_the_command_gives_the_sweep(cli):
    words = ["seeds", "lesmis", "-k", 2, "--sweep", "p=0.05:0.15:0.05"]
    assert [row["p"] for row in json.loads(cli(*words, "--format", "json").out)["sweep"]] == [0.05, 0.1, 0.15]
    assert "best_spread" in cli(*words).out
    assert "--method once" in cli(*words, "--method", "auto", "--method", "degree").err


@pytest.mark.parametrize("sweep", [{"beta": [0.1]}, {"p": [2]}, {"p": "0.1"}])
def test_a_faulty_sweep_is_refused(sweep):
    with pytest.raises(gi.InputError, match=r"\b(p|beta)\b"):
        gi.select_seeds(graph_of("a>b"), 1, sweep=sweep)
