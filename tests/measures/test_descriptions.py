import csv
import io
import json
import runpy
from pathlib import Path

import pytest

from graphinf.measures import MEASURES
from graphinf.measures.descriptions import describe


@pytest.mark.parametrize("name", MEASURES.entries)
def test_every_measure_is_described_in_full(name):
    measure = describe(name)
    assert measure.question.endswith("?")
    assert all((measure.formula, measure.full_name, measure.family))
    assert all(measure.facts.values())
    assert all(each.meaning for each in measure.parameters)


def test_the_manual_is_current():
    script = runpy.run_path(Path(__file__).parents[2] / "scripts" / "write_measures_page.py")
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), (
        "run scripts/write_measures_page.py"
    )


def test_the_command_lists_every_measure_in_each_format(cli):
    names = list(MEASURES.entries)
    assert [line.split()[0] for line in cli("measures").out.splitlines()[1:]] == names
    assert [each["name"] for each in json.loads(cli("measures", "--format", "json").out)] == names
    rows = {row["name"]: row for row in csv.DictReader(io.StringIO(cli("measures", "--format", "csv").out))}
    assert list(rows) == names
    assert rows["ep"]["parameters"] == "base=np, distinct=false, direction=stored"


def test_the_command_describes_one_measure(cli):
    shown = cli("measures", "ep").out
    assert all(word in shown for word in ["distinct=false", "Direction", "Cost", "Hafizi", "ep_centrality"])
    damping, *_ = json.loads(cli("measures", "pagerank", "--format", "json").out)["parameters"]
    assert (damping["name"], damping["default"]) == ("damping", 0.85)
    assert cli("measures", "ep_flow").out == shown


def test_a_misspelt_measure_gets_the_nearest(cli):
    outcome = cli("measures", "pagrank")
    assert outcome.code == 2
    assert "'pagerank'" in outcome.err
