"""Every public function says what it takes, returns and raises, and has an example that gives what it shows."""

import doctest
import importlib
import inspect
import re
import shutil
from pathlib import Path

import pytest

import graphinf as gi
from graphinf.runtime.docstrings import parameter_names, parameters_in, split
from graphinf.runtime.jit import Kernel

ROOT = Path(__file__).parents[2]
REFERENCE = (ROOT / "docs/api.md").read_text("utf-8")
GRAPH_METHODS = re.search(r"members: \[(.*)\]", REFERENCE)[1].split(", ")
EXPORTED = {name: getattr(gi, name) for name in gi.__all__}
FUNCTIONS = {name: each for name, each in EXPORTED.items() if inspect.isfunction(each)}
METHODS = {f"Graph.{name}": getattr(gi.Graph, name) for name in GRAPH_METHODS} | {
    f"{owner.__name__}.{name}": each
    for owner in (gi.Database, gi.Network)
    for name, each in inspect.getmembers(owner)
    if not name.startswith("_")
}
PUBLIC = FUNCTIONS | METHODS
IN_NEO4J = [name for name, each in PUBLIC.items() if "gi.connect(" in each.__doc__]


def test_the_reference_lists_every_public_name():
    assert sorted(re.findall(r"^::: graphinf\.(\w+)", REFERENCE, re.M)) == sorted(EXPORTED)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_is_complete(name):
    docstring = inspect.getdoc(PUBLIC[name])
    assert list(parameters_in(docstring)) == parameter_names(PUBLIC[name])
    needed = {"Returns", "Raises", "Examples"} if name in FUNCTIONS else {"Examples"}
    assert needed <= split(docstring)[1].keys()


@pytest.fixture
def run_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(name):
        examples = doctest.DocTestParser().get_doctest(
            inspect.getdoc(PUBLIC[name]), {"gi": gi}, name, None, 0
        )
        report = []
        outcome = doctest.DocTestRunner().run(examples, out=report.append)
        assert outcome.attempted
        assert not outcome.failed, "".join(report)

    return run


@pytest.mark.parametrize("name", [name for name in PUBLIC if name not in (*IN_NEO4J, "compile_kernels")])
def test_an_example_gives_what_it_shows(run_examples, name):
    run_examples(name)


@pytest.mark.slow
def test_the_examples_on_a_database_give_what_they_show(neo4j_current, run_examples):
    for name in IN_NEO4J:
        run_examples(name)


@pytest.mark.slow
def test_the_example_that_compiles_leaves_no_kernel_out(run_examples):
    run_examples("compile_kernels")
    modules = [
        importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for path in (ROOT / "graphinf").rglob("*.py")
        if "\n@kernel" in path.read_text("utf-8")
    ]
    kernels = {each for module in modules for each in vars(module).values() if isinstance(each, Kernel)}
    missing = [
        each.__name__
        for each in kernels
        if not (
            "inline" in each.targetoptions
            or each.compiled.is_compiled
            or each._numba_type_.dispatcher.is_compiled
        )
    ]
    assert len(kernels) > 80
    assert missing == []
