"""Whatever a verb returns can be written and made plain, and Python and the shell agree on it."""

import json
import shlex
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import graphinf as gi
from graphinf.presentation import Result
from graphinf.runtime import called_from_shell
from graphinf.verbs.common.request import VERBS

EXAMPLES = Path(__file__).parents[2] / "examples"
LESMIS = gi.read("lesmis")
READERS = {
    "csv": pd.read_csv,
    "tsv": lambda path: pd.read_csv(path, sep="\t"),
    "parquet": pd.read_parquet,
    "xlsx": lambda path: pd.read_excel(path, engine="openpyxl"),
}
WITH_RESULTS = [verb.example for verb in VERBS.entries.values() if verb.output is not None]
# These return another kind of result, or other tables.
VARIANTS = [
    "evaluate retweets.csv --flow against --log shares.csv -m degree",
    "block lesmis -k 2 --edges --runs 50",
    "block lesmis --until-largest 0.5",
    "seeds retweets.csv --nodes users.csv -k 2 --group team --runs 50",
    "spread messages.csv --edge-time sent --from ines --model temporal:duration=9d --trace",
]


@pytest.fixture
def answer(cli, monkeypatch):
    """Run a command, and return its output with what its Python function returns."""
    monkeypatch.chdir(EXAMPLES)

    def run(line):
        words, results = shlex.split(line), []
        request = VERBS[words[0]].request
        show = request.show

        def both(self, setup, shell):
            results.append(self.run(setup))
            show(self, setup, shell)

        with monkeypatch.context() as patch:
            patch.setattr(request, "show", both)
            done = cli(*words, "--format", "json")
        assert done.code == 0, done.err
        return json.loads(done.out), results[0]

    return run


def timeless(data):
    if isinstance(data, dict):
        return {key: timeless(each) for key, each in data.items() if key != "seconds"}
    return list(map(timeless, data)) if isinstance(data, list) else data


@pytest.mark.parametrize("line", WITH_RESULTS + VARIANTS)
def test_python_writes_what_the_shell_does(cli, answer, tmp_path, line):
    printed, result = answer(line)
    # Sentences name options in the caller's terms.
    with called_from_shell():
        gi.write(result, tmp_path / "result.json")
        written = json.loads((tmp_path / "result.json").read_text("utf-8"))
        assert timeless(written) == timeless(printed)
        assert not isinstance(result, Result) or repr(result.to_dict()) == repr(written)
    assert cli(*shlex.split(line), "-o", tmp_path / "shell.csv").code == 0
    table = pd.read_csv(tmp_path / "shell.csv")
    for suffix, read in READERS.items():
        gi.write(result, path := tmp_path / f"result.{suffix}")
        assert (list(read(path)), len(read(path))) == (list(table), len(table))
    assert (tmp_path / "result.csv").read_bytes() == (tmp_path / "shell.csv").read_bytes()


@pytest.mark.parametrize(
    "name",
    [name for name, verb in VERBS.entries.items() if verb.output and hasattr(verb.request, "model")],
)
def test_a_model_is_stated_as_a_spec_that_gives_the_same(answer, name):
    line = VERBS[name].example.partition(" --model")[0]
    first = answer(f"{line} --model sir:beta=0.2")[1].to_dict()
    assert first["resolved_model"] == "sir:beta=0.2,gamma=1"
    again = answer(f"{line} --model {first['resolved_model']}")[1].to_dict()
    tables = [key for key in ("steps", "curve") if key in first]
    assert [first[key] for key in tables] == [again[key] for key in tables] != []


@pytest.mark.parametrize("choose", [gi.select_seeds, gi.select_sensors])
def test_picks_state_their_guarantee(choose):
    picks = choose(LESMIS, 2)
    assert 0.5 < picks.to_dict()["guarantee"] == picks.guarantee
    assert choose(LESMIS, 2, method="degree").to_dict()["guarantee"] is None


def test_a_table_of_picks_comes_with_a_note_of_the_guarantee(cli):
    assert "of the optimum" in cli("seeds", "lesmis", "-k", 2, "--format", "csv").err


def test_a_simulated_measure_states_its_model():
    model = gi.spread(LESMIS, ["Valjean"], "sir", runs=1).resolved_model
    assert model.startswith("sir:beta=0.1")
    assert gi.explain(LESMIS, "Valjean", "sir:runs=20").to_dict()["resolved_model"] == model
    assert gi.explain(LESMIS, "Valjean").to_dict()["resolved_model"] is None
    assert gi.diff(LESMIS, measure="sir:runs=20", remove=["Valjean"]).to_dict()["resolved_model"] == model
    assert gi.sir(LESMIS, runs=20).attrs["graphinf.resolved_models"] == {"sir": model}
    scores = gi.rank(LESMIS, ["degree", "sir:runs=20,as=a", "icr:runs=20,as=b"], top=2)
    assert scores.attrs["graphinf.resolved_models"] == {"a": model, "b": "ic:p=0.1"}
    assert gi.groups(LESMIS, "ic:runs=20").to_dict()["resolved_model"] == "ic:p=0.1"
    measures, models = ["constraint", "ic:runs=20,as=a"], {"a": "ic:p=0.1"}
    assert gi.compare(LESMIS, measures).to_dict()["resolved_models"] == models
    retweets = gi.read(EXAMPLES / "retweets.csv", flow="against")
    assert gi.evaluate(retweets, measures, log=EXAMPLES / "shares.csv").to_dict()["resolved_models"] == models
    messages = gi.read(EXAMPLES / "messages.csv", edge_time="sent")
    assert gi.trend(messages, "3mo", "ic:runs=20", resamples=0).to_dict()["resolved_model"] == "ic:p=0.1"


@pytest.mark.parametrize("name", [name for name, verb in VERBS.entries.items() if verb.output == "nodes"])
def test_the_shell_puts_figures_by_node_on_the_network(cli, tmp_path, name):
    done = cli(*shlex.split(VERBS[name].example), "-o", tmp_path / "network.graphml")
    assert done.code == 0, done.err
    nodes = nx.read_graphml(tmp_path / "network.graphml").nodes
    assert {key for each in nodes.values() for key in each} & {"sir", "group", "probability", "hops", "k"}


def test_python_does_too_or_says_that_there_are_none(tmp_path):
    gi.write(gi.select_seeds(LESMIS, 2), path := tmp_path / "seeds.gexf", LESMIS)
    assert nx.get_node_attributes(nx.read_gexf(path), "k") == {"Valjean": 1, "Gavroche": 2}
    gi.write(gi.groups(LESMIS), path, LESMIS)
    assert len(nx.get_node_attributes(nx.read_gexf(path), "group")) == 77
    for result in (gi.stats(LESMIS), gi.block(LESMIS, 1, edges=True, runs=20)):
        with pytest.raises(gi.InputError, match="no one row for each node"):
            gi.write(result, path, LESMIS)


@pytest.mark.parametrize("suffix", ["csv", "parquet", "graphml", "gexf"])
def test_a_graph_is_written_so_that_it_can_be_read(tmp_path, suffix):
    gi.write(LESMIS, path := tmp_path / f"lesmis.{suffix}")
    assert gi.read(path, directed=False).to_pandas().equals(LESMIS.to_pandas())


def test_what_a_database_returns_can_be_written(neo4j_current, tmp_path):
    with gi.connect() as database:
        network = database.load(LESMIS, "Character")
        results = [network.enrich("degree", dry_run=True), network.enrich("degree"), network.freshness()]
        results += [network.top("degree"), network.standing("Valjean"), database.networks(), database.runs()]
        results.append(network.clean())
    for result in results:
        gi.write(result, path := tmp_path / "result.json")
        assert len(json.loads(path.read_text("utf-8"))) == len(result)
        for suffix, read in READERS.items():
            gi.write(result, path := tmp_path / f"result.{suffix}")
            assert len(read(path)) == (1 if isinstance(result, dict) else len(result))


@pytest.mark.parametrize("form", ["table", "csv", "json"])
@pytest.mark.parametrize(
    "line", ["rank -m degree", "groups", "groups --per-node", "spread --from a", "seeds -k 2 --runs 20"]
)
def test_truth_values_as_groups_are_spelt_as_an_audience_takes_them(cli, tmp_path, monkeypatch, line, form):
    monkeypatch.chdir(tmp_path)
    Path("edges.csv").write_text("source,target\na,b\nb,c\nc,d\nd,a\n")
    pd.DataFrame({"node": list("abcd"), "paying": [True, True, False, False]}).to_parquet("nodes.parquet")
    source = ["edges.csv", "--nodes", "nodes.parquet"]
    shown = cli(*line.split(), *source, "--group", "paying", "--format", form).out
    # The column `chosen` of seeds is no group.
    cells = set(shown.replace(",False\n", "\n" if "seeds" in line else ",False ").replace(",", " ").split())
    assert cells >= ({'"true"', '"false"'} if form == "json" else {"true", "false"})
    assert not cells & {"yes", "True", "False"}
    for value in ("true", "True"):
        assert "the 2 of 4" in cli("spread", *source, "--from", "a", "--audience", f"paying={value}").err
