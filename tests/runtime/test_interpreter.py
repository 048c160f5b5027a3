"""Kernels in plain Python give the bytes that they give compiled."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

import graphinf as gi
from graphinf.api import exercises
from graphinf.runtime import interpreter
from graphinf.runtime.jit import Kernel, subkernel
from tests.support.graphs import graphs

PACKAGE = Path(gi.__file__).parent
SPECS = ["ltr", "ltr:threshold=0.3", "pagerank", "katz", "kshell", "betweenness", "closeness", "gravity"]
SPECS += ["clustering:weighted=true", "ep:distinct=true", "semilocal", "constraint"]


def described(value):
    if isinstance(value, np.ndarray):
        return value.dtype, value.tobytes()
    return (type(value), *map(described, value)) if isinstance(value, tuple) else (type(value), value)


def copied(value):
    if isinstance(value, np.ndarray):
        return value.copy() if value.flags.writeable else value
    return getattr(value, "_make", tuple)(map(copied, value)) if isinstance(value, tuple) else value


@pytest.fixture
def compared(monkeypatch):
    """Run each interpretable kernel both ways whenever it is called, and collect those that were."""
    seen, call = set(), Kernel.__call__

    def both_ways(kernel, *arguments):
        if interpreter.is_running() or not kernel.seconds_to_interpret:
            return call(kernel, *arguments)
        copies = copied(arguments)
        plain, _ = interpreter.run(kernel.py_func, copies, 60)
        result = kernel.compiled(*arguments)
        assert described((plain, copies)) == described((result, arguments)), kernel.__name__
        seen.add(kernel)
        return result

    monkeypatch.setattr(Kernel, "__call__", both_ways)
    return seen


@pytest.mark.parametrize("directed", [True, False])
def test_every_interpretable_kernel_gives_the_same_bytes(compared, directed):
    graph = exercises._network(directed, nodes=90)
    gi.compare(graph, SPECS)
    gi.stats(graph)
    gi.block(graph, 2, method="adaptive_degree", runs=10)
    marked = {
        each
        for path in PACKAGE.rglob("*.py")
        if "\n@interpretable" in path.read_text("utf-8")
        for each in vars(
            importlib.import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
        ).values()
        if isinstance(each, Kernel) and each.seconds_to_interpret
    }
    assert {each.__name__ for each in marked - compared} == (set() if directed else {"strong_components"})


@settings(max_examples=25)
@given(graph=graphs(min_nodes=2))
def test_so_they_do_on_any_small_graph(compared, graph):
    gi.rank(graph, SPECS)
    assert compared


@subkernel
def _double(values):
    values[0] = values[0] * values[1]


def _for_ever(values):
    while True:
        _double(values)


@pytest.mark.parametrize("values", [[3, 2], [3, 1]], ids=["overflow", "too slow"])
def test_a_call_that_is_given_up_leaves_its_arguments_as_they_were(values):
    array = np.array(values, np.int32)
    with pytest.raises(interpreter.GaveUpError):
        interpreter.run(_for_ever, (array,), 0.05)
    assert array.tolist() == values
    assert not interpreter.is_running()


def test_a_small_ranking_needs_no_compiler(tmp_path):
    script = (
        "import sys, graphinf as gi; scores = gi.rank(gi.read('lesmis'), ['ltr', 'pagerank', 'kshell']);"
        "print('numba' in sys.modules); print(scores.to_csv())"
    )
    environment = os.environ | {"GRAPHINF_INTERPRET": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    out = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert out == f"False\n{gi.rank(gi.read('lesmis'), ['ltr', 'pagerank', 'kshell']).to_csv()}\n"
