"""A model, a method, a format, a command or a measure is one file, and a step that is forgotten is an error."""

import importlib
import io
import json
import re
import sys
from pathlib import Path

import pytest

import graphinf as gi
from graphinf.cli.registry import COMMANDS
from graphinf.diffusion.model import MODELS, parse_model
from graphinf.diffusion.models.ic import IndependentCascade
from graphinf.io.file_format import FORMATS
from graphinf.measures import MEASURES
from graphinf.seeds.method import METHODS
from graphinf.verbs.common.request import VERBS
from scripts import write_functions

MODEL = """
from dataclasses import dataclass
from graphinf.diffusion.model import MODELS, Steps
from graphinf.diffusion.random_model import RandomModel
from graphinf.diffusion.stochastic.contagion import Transmission, make_contagion

@MODELS.register("sure")
@dataclass(frozen=True)
class Sure(RandomModel):
    steps: Steps = None
    uses_weights = False

    def describe(self, graph):
        return "every try succeeds"

    def contagion(self, graph):
        return make_contagion(graph, Transmission.EVERY_NEIGHBOR, self.steps, 1.0)
"""
RESEMBLING = """
    def reverse_rule(self, graph):
        from graphinf.diffusion.stochastic.reverse_sets import reverse_while_infectious
        return reverse_while_infectious(graph, self.contagion(graph))
"""
FORMAT = """
from graphinf.graph.edge_rows import EdgeRows
from graphinf.io.file_format import FORMATS

@FORMATS.register("trail", recognises=lambda head: head.startswith(b"TRAIL"))
def read(text, options):
    nodes = text.decode().split()[1:]
    return EdgeRows(nodes[:-1], nodes[1:])
"""
COMMAND = """
from graphinf.cli.options import SetupFlags
from graphinf.cli.registry import ANALYSE, COMMANDS

@COMMANDS.register("size", panel=ANALYSE, question="How many?", example="size lesmis")
def size(*, network: SetupFlags):
    with network.setup().open() as analysis:
        print(analysis.graph.node_count)
"""
VERB = """
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from graphinf.runtime.declarations import CountFlag
from graphinf.verbs.common.request import VERBS, Request

if TYPE_CHECKING:
    import pandas as pd

    from graphinf.analysis import Setup

@VERBS.register("loners", question="Who is barely tied?", example="loners lesmis")
@dataclass(frozen=True)
class Loners(Request):
    '''List the nodes that have few edges.

    Returns:
        Their degrees.

    Examples:
        >>> graph = gi.read("lesmis")
    '''

    most: Annotated[int, CountFlag("The most edges that a loner has.")] = 1

    def run(self, setup: "Setup") -> "pd.DataFrame":
        from graphinf.measures.degree import degree

        with setup.open() as analysis:
            degrees = degree(analysis.graph)
        return degrees[degrees <= self.most].to_frame()
"""
MEASURE = """
from graphinf.measures import measure

@measure("one")
def one(graph):
    return graph.series(1)
"""
METHOD = """
from graphinf.seeds.method import METHODS, Choice

@METHODS.register("last")
def last(problem):
    return Choice([problem.graph.node_count - 1])
"""
PACKAGES = {
    MODELS: "graphinf.diffusion.models",
    FORMATS: "graphinf.io.formats",
    COMMANDS: "graphinf.cli.commands",
    VERBS: "graphinf.verbs",
    MEASURES: "graphinf.measures",
    METHODS: "graphinf.seeds.methods",
}
CHAIN = gi.Graph.from_edges(["a", "b"], ["b", "c"], flow="along")


@pytest.fixture
def add_file(monkeypatch, tmp_path):
    """Put one more module in a registry's package, for this test."""

    def add(registry, text):
        package = importlib.import_module(PACKAGES[registry])
        monkeypatch.setattr(registry, "_items", registry.entries)
        monkeypatch.setattr(registry, "_modules", dict(registry._modules))
        monkeypatch.setattr(registry, "_unsearched", package.__name__)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
        (tmp_path / "added.py").write_text(text)

    yield add
    for package in PACKAGES.values():
        sys.modules.pop(f"{package}.added", None)


def test_a_model_that_only_simulates_works_wherever_that_is_enough(add_file):
    add_file(MODELS, MODEL)
    assert gi.spread(CHAIN, ["a"], "sure:steps=1").mean == 2
    assert gi.evaluate(CHAIN, "degree", "sure", runs=20).spreads["sure"].tolist() == [3, 2, 1]
    assert gi.select_seeds(CHAIN, 1, "sure", "degree").spread == 2


def test_a_model_is_refused_what_it_does_not_state(add_file, cli):
    add_file(MODELS, MODEL)
    assert not parse_model("sure").has_live_edges
    for method in ("auto", "ris"):
        with pytest.raises(gi.InputError, match="sure has no reverse-reachable sets"):
            gi.select_seeds(CHAIN, 1, "sure", method)
    assert "sure has no Cypher form" in cli("cypher", "sure", "--label", "User").err


def test_reverse_sets_earn_no_guarantee_unless_they_are_stated_to_be_exact(add_file, notes):
    add_file(MODELS, MODEL + RESEMBLING)
    result = gi.select_seeds(CHAIN, 1, "sure")
    assert (result.seeds, result.guarantee, "nothing is proved" in notes()) == (["a"], None, True)


def test_a_model_that_leaves_a_rule_out_cannot_be_made(add_file):
    add_file(MODELS, MODEL.replace("uses_weights = False", ""))
    with pytest.raises(TypeError, match="uses_weights"):
        parse_model("sure")


def test_a_model_cannot_inherit_anothers_guarantees():
    with pytest.raises(TypeError, match="inherit"):
        type("Variant", (IndependentCascade,), {})


def test_no_code_branches_on_a_models_class():
    names = "|".join(entry.function.__name__ for entry in MODELS.entries.values())
    branch = re.compile(rf"isinstance\([^)]*\b({names})\b|case ({names})\(")
    assert [
        path for path in Path(gi.__file__).parent.rglob("*.py") if branch.search(path.read_text("utf-8"))
    ] == []


def test_a_format(add_file):
    add_file(FORMATS, FORMAT)
    assert gi.read(io.StringIO("TRAIL a b c d")).edge_count == 3
    assert gi.read(io.StringIO("via a b c"), file_format="trail").edge_count == 2


def test_each_format_is_named_as_its_module_which_is_how_help_lists_it():
    assert all(each.read.__module__.endswith(f".{name}") for name, each in FORMATS.entries.items())


def test_a_command(add_file, cli):
    add_file(COMMANDS, COMMAND)
    assert cli("size", "lesmis").out == "77\n"


def test_a_verb_is_a_command_a_function_and_a_method(add_file, cli):
    add_file(VERBS, VERB)
    assert len(json.loads(cli("loners", "lesmis", "--most", 2, "--format", "json").out)) == 27
    assert "The most edges that a loner has." in cli("loners", "--help").out
    written = {}
    exec(write_functions.source(), written)
    assert written["loners"](CHAIN).index.tolist() == ["a", "c"]
    assert "most: The most edges that a loner has." in written["Verbs"].loners.__doc__


def test_a_measure(add_file):
    add_file(MEASURES, MEASURE)
    assert gi.rank(CHAIN, "one")["one"].tolist() == [1, 1, 1]


def test_a_method(add_file):
    add_file(METHODS, METHOD)
    assert gi.select_seeds(CHAIN, 1, method="last").seeds == ["c"]


@pytest.mark.parametrize("registry", PACKAGES, ids=lambda registry: registry.kind)
def test_a_file_that_registers_nothing_is_an_error(add_file, registry):
    add_file(registry, "def forgotten(): ...")
    with pytest.raises(TypeError, match=f"registers no {registry.kind}"):
        sorted(registry.entries)


def test_a_name_is_not_taken_twice(add_file):
    add_file(METHODS, METHOD.replace('"last"', '"auto"'))
    with pytest.raises(TypeError, match="already"):
        sorted(METHODS.entries)
