import json

import pytest

import graphinf as gi


@pytest.fixture
def source(tmp_path):
    (tmp_path / "ties.csv").write_text("source,target\n1,2\n1,3\n1,4\n4,5\n")
    (tmp_path / "people.csv").write_text("id,Full Name,team\n1,=Ann+1,x\n2,Bo,y\n3,Bo,y\n4,$Di$,z\n5,,z\n")
    return [tmp_path / "ties.csv", "--nodes", tmp_path / "people.csv", "--undirected"]


@pytest.mark.parametrize(
    "words",
    [
        "rank -m degree",
        "seeds -k 1",
        "spread --from 1 --trace",
        "spread --from 1 --per-node",
        "evaluate --runs 20 -m degree --show spreads",
        "explain --node 2",
    ],
)
def test_a_guess_is_for_people_and_a_stated_caption_for_programs_too(source, cli, words):
    command, *flags = words.split()
    assert "=Ann+1" in cli(command, *source, *flags).out
    assert "caption" not in cli(command, *source, *flags, "--format", "csv").out
    assert '"caption"' not in cli(command, *source, *flags, "--format", "json").out
    assert "node,caption," in cli(command, *source, *flags, "--format", "csv", "--caption", "team").out
    assert '"caption": "x"' in cli(command, *source, *flags, "--format", "json", "--caption", "team").out


def test_a_caption_names_a_node_unless_it_is_shared(source, cli):
    assert json.loads(cli("spread", *source, "--from", "$Di$", "--format", "json").out)["seeds"] == [4]
    assert "2 nodes are called 'Bo'. Name one by its id: 2, 3." in cli("spread", *source, "--from", "Bo").err
    assert cli("explain", *source, "--node", "Bo (3)").out.startswith("Bo (3) ranks")
    assert cli("explain", *source, "--node", "5").out.startswith("Node 5 ranks")


def test_captions_stay_text_in_files_and_figures(source, cli, tmp_path):
    cli("rank", *source, "-m", "degree", "--caption", "Full Name", "-o", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == "1,'=Ann+1,3"
    cli("explain", *source, "--node", "1", "--plot", tmp_path / "out.svg")
    assert ">$Di$<" in (tmp_path / "out.svg").read_text()


def test_a_stated_caption_must_exist_and_is_no_score(source, cli):
    assert "Did you mean" in cli("stats", *source, "--caption", "tean").err
    assert "Rename the score" in cli("rank", *source, "--caption", "team", "-m", "degree:as=caption").err
    graph = gi.read(source[0], nodes=source[2], caption="team")
    assert gi.compare(graph, gi.rank(graph, ["degree", "kshell"])).scores.columns.tolist() == [
        "degree",
        "kshell",
    ]
