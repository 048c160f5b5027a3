"""The cache of compiled kernels, in a copy of the package whose sources the test can edit."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import graphinf as gi

PACKAGE = Path(gi.__file__).parent
DRAW = """
import numpy as np
from graphinf.diffusion.stochastic.contagion import infectious_time as kernel
print(kernel(np.uint64(1), 0, 0, 1e-6), len(kernel.compiled.stats.cache_hits))
"""


@pytest.mark.slow
def test_a_kernel_is_compiled_anew_only_when_what_it_calls_changes_and_stale_files_go(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "graphinf", ignore=shutil.ignore_patterns("__pycache__"))
    cache = copy / "diffusion/stochastic/__pycache__"
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def draw():
        return subprocess.check_output([sys.executable, "-c", DRAW], cwd=tmp_path, env=environment).split()

    def edit(file, old, new):
        text = (copy / file).read_text("utf-8")
        assert old in text
        # Python keeps its own bytecode for a file of the same size and second.
        (copy / file).write_text(text.replace(old, new) + "\n", "utf-8")

    first, _ = draw()
    for path in [
        *copy.glob("io/**/*.py"),
        copy / "diffusion/stochastic/contagion.py",
        copy / "runtime/rng.py",
    ]:
        path.write_text(f"# This moves every line.\n{path.read_text('utf-8')}\ndef added(): ...\n", "utf-8")
    assert draw() == [first, b"1"]

    (index,) = cache.glob("contagion.infectious_time.*.nbi")
    stale = [
        index,
        shutil.copy(index, cache / index.name.replace("infectious_time", "a_removed_kernel")),
        shutil.copy(index, cache / index.name.replace("contagion", "a_removed_file")),
    ]
    not_ours_to_judge = [
        shutil.copy(index, cache / index.name.replace(".py3", ".py4")),
        shutil.copy(index, cache / index.name.replace("contagion", "outbreaks")),
    ]
    edit("runtime/rng.py", "0xBF58476D1CE4E5B9", "0xBF58476D1CE4E5B7")
    assert draw()[0] != first
    assert not any(path.exists() for path in stale)
    assert all(path.exists() for path in not_ours_to_judge)
    assert len(list(copy.glob("runtime/__pycache__/rng.bits.*.nbi"))) == 1


@pytest.mark.slow
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    def draw():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", DRAW], env=environment).split()

    value, _ = draw()
    for pattern in ("*.nbc", "*.nbi"):
        for path in tmp_path.rglob(pattern):
            path.write_bytes(path.read_bytes()[:100])
        assert draw() == [value, b"0"]
    assert draw() == [value, b"1"]


def test_compiling_is_announced_and_an_installation_that_cannot_be_written_to_keeps_its_kernels(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "graphinf", ignore=shutil.ignore_patterns("__pycache__"))
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def draw(script, **more):
        command = [sys.executable, "-c", script]
        return subprocess.run(command, cwd=tmp_path, env=environment | more, capture_output=True, check=True)

    assert b"Compiling for this machine" in draw(DRAW).stderr
    # Permissions would not stop root.
    later = draw(f"import os; os.access = lambda *_: False\n{DRAW}", NUMBA_CACHE_DIR=str(tmp_path / "empty"))
    assert (later.stdout.split()[1], later.stderr) == (b"1", b"")


def test_each_kernel_file_opens_with_its_algorithm_invariant_and_cost():
    texts = {
        path.name: path.read_text("utf-8")
        for path in PACKAGE.rglob("*.py")
        if "\n@kernel" in path.read_text("utf-8")
    }
    assert len(texts) > 15
    for name, text in texts.items():
        headings = re.findall(r"^(Algorithm|Invariant|Cost):", ast.get_docstring(ast.parse(text)), re.M)
        assert headings == ["Algorithm", "Invariant", "Cost"], name
