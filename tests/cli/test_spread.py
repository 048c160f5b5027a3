import json

import pandas as pd
import pytest

SURE = ("--model", "ic:p=1")


@pytest.fixture
def path(tmp_path):
    file = tmp_path / "path.txt"
    file.write_text("1 2\n2 3\n2 4\n5 1\n")
    return file


def test_json(cli, path):
    result = json.loads(
        cli("spread", path, "--from", 1, "--from", 1, *SURE, "--trace", "--format", "json").out
    )
    assert result == {
        "model": "ic:p=1",
        "resolved_model": "ic:p=1",
        "seeds": [1],
        "runs": 1000,
        "nodes": 5,
        "mean": 4,
        "stderr": 0,
        "curve": [
            {"step": 0, "reached": 1, "new": 1},
            {"step": 1, "reached": 2, "new": 1},
            {"step": 2, "reached": 4, "new": 2},
        ],
        "trace": [
            {"step": 0, "node": 1, "reached_by": None},
            {"step": 1, "node": 2, "reached_by": 1},
            {"step": 2, "node": 3, "reached_by": 2},
            {"step": 2, "node": 4, "reached_by": 2},
        ],
    }


def test_one_run_has_a_null_standard_error(cli, path):
    assert json.loads(cli("spread", path, "--from", 1, "--runs", 1, "--format", "json").out)["stderr"] is None


def test_people_get_a_sentence_and_the_curve(cli, path):
    out = cli("spread", path, "--from", 1, "--model", "sir:beta=1").out
    assert out.startswith(
        "1 seed reached 4.00 ± 0.00 of 5 nodes (80.0%) under sir:beta=1,gamma=1, in 1,000 runs."
    )
    assert "susceptible" in out


def test_csv_is_the_table_that_was_asked_for(cli, path, tmp_path):
    flags = ("spread", path, "--from", 2, *SURE)
    assert cli(*flags, "--format", "csv").out.splitlines()[0] == "step,reached,new"
    assert cli(*flags, "--trace", "--format", "csv").out.splitlines()[1:] == ["0,2,", "1,3,2", "1,4,2"]
    cli(*flags, "--per-node", "-o", tmp_path / "nodes.csv")
    table = pd.read_csv(tmp_path / "nodes.csv")
    assert table.to_dict("list") == {"node": [2, 3, 4, 1, 5], "probability": [1, 1, 1, 0, 0]}


def test_seeds_from_ids_a_file_and_a_measure_add_up(cli, path, tmp_path):
    (tmp_path / "seeds.txt").write_text("4\n3\n")
    flags = ("--from", 5, "--from-file", tmp_path / "seeds.txt", "--from-top", "degree", "-k", 1)
    assert json.loads(cli("spread", path, *flags, "--format", "json").out)["seeds"] == [5, 4, 3, 2]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Name the seeds"),
        ("--from nobody", "'nobody' is not in the network"),
        ("--from-top degree", "go together"),
        ("--from 1 -k 2", "go together"),
        ("--from-top degre -k 2", "Did you mean 'degree'"),
        ("--from-top degree -k 6", "has 5 nodes"),
        ("--from-file absent.txt", "absent.txt"),
        ("--from 1 --model ic:p=2", "not 2"),
        ("--from 1 --write chance", "needs --label"),
        ("--from 1 --overwrite", "goes with --write"),
        ("--from 1 --trace --per-node --format csv", "two tables"),
    ],
)
def test_bad_usage(cli, path, flags, message):
    outcome = cli("spread", path, *flags.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_write_stores_each_chance_and_spares_other_properties(cli, neo4j_current):
    neo4j_current.query("CREATE (:U {id: 'a', age: 30})-[:T]->(:U {id: 'b'})-[:T]->(:U {id: 'c'})")
    flags = ("spread", "--label", "U", "--from", "b", *SURE, "--engine", "local", "--write")

    def stored(name):
        return [
            row["value"]
            for row in neo4j_current.query("MATCH (n:U) RETURN n[$p] AS value ORDER BY n.id", p=name)
        ]

    assert cli(*flags, "chance").code == 0
    assert stored("chance") == [0, 1, 1]
    assert cli(*flags, "age").code == 2
    assert stored("age") == [30, None, None]
    assert cli(*flags, "age", "--overwrite").code == 0
    assert stored("age") == [0, 1, 1]
