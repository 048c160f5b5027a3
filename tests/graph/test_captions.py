import json
import re

import pandas as pd
import pytest

import graphinf as gi
from graphinf.graph.captions import Captions
from graphinf.io.log_matching import _locate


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


@pytest.mark.parametrize(
    ("label", "columns", "first"),
    [
        ("Product", {"productName": "Tea,Tea", "supplierName": "A,B"}, "Tea"),
        ("Categories", {"category_name": "Tea,Jam"}, "Tea"),
        ("Customer", {"contactName": "Al,Bo", "companyName": "Acme,Zed", "contactTitle": "Dr,Ms"}, "Acme"),
        ("Employee", {"title": "Clerk,Boss", "lastName": "Li,Wu", "firstName": "Al,Bo"}, "Al Li"),
        ("Person", {"name": "Al,Bo", "surname": "Li,Wu"}, "Al Li"),
        ("Person", {"name": "Al Li,Bo Wu", "last_name": "Li,Wu"}, "Al Li"),
        ("Person", {"name": "Al,Bo", "surname": "Li,Wu", "displayName": "Dr Li,Wu"}, "Dr Li"),
        ("Order", {"shipName": "A,B", "customerName": "Acme,Acme"}, None),
        ("Person", {"spouseName": "Al,Bo"}, None),
        ("", {"Product Name": "Tea,Jam"}, "Tea"),
    ],
)
def test_the_guess(label, columns, first):
    table = pd.DataFrame({name: values.split(",") for name, values in columns.items()})
    assert Captions.guessed_from(table, label).texts_of([0]) == [first]


@pytest.mark.parametrize("caption", [["team", "n"], "team+n", "team + n"])
def test_several_properties_make_a_caption_and_a_missing_one_is_left_out(source, caption):
    nodes = pd.DataFrame({"id": [1, 2, 3, 4], "team": ["x", None, "y", None], "n": [7, 8, None, None]})
    graph = gi.read(source[0], nodes=nodes, caption=caption)
    assert graph.captions.texts.to_dict() == {1: "x 7", 2: "8", 3: "y"}


def test_a_property_may_have_a_plus_in_its_name(source):
    nodes = pd.DataFrame({"id": [1], "a": ["x"], "b": ["y"], "a+b": ["z"]})
    assert gi.read(source[0], nodes=nodes, caption="a+b").captions.texts.to_dict() == {1: "z"}


def test_a_first_name_alone_still_names_a_node(source):
    nodes = pd.DataFrame({"id": [1, 2, 3], "name": ["Al", "Bo", "Cy"], "surname": ["Li", "Wu", "Wu"]})
    graph = gi.read(source[0], nodes=nodes)
    assert graph.ids[graph.positions(["Bo", "Al Li"])].tolist() == [2, 1]
    assert graph.ids[_locate(graph, ["Cy", "Al"], "the log")].tolist() == [3, 1]


@pytest.mark.parametrize("form", ["485-777-{:04}", "bo{}@example.org", "9434765{}"])
def test_namesakes_with_private_ids_get_tags_that_name_them_among_any_others(form):
    ids = [form.format(number) for number in range(300)]
    captions = Captions.of(pd.Series("Bo", ids))
    names = captions.names_of(ids)
    assert all(re.fullmatch(r"Bo \(#[0-9a-f]{4,6}\)", name) for name in names)
    assert list(map(captions.find, names)) == ids
    assert Captions.of(pd.Series("Bo", ids[7:9])).find(names[8]) == captions.find(f"Bo ({ids[8]})") == ids[8]
    with pytest.raises(gi.InputError, match=r"or as 'Bo \(#") as refusal:
        captions.find("Bo")
    assert ids[0] not in str(refusal.value)
