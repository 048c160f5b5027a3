"""What a kernel's key covers, tried on small modules that are never compiled."""

import importlib
import os
import subprocess
import sys

import pytest

from graphinf.runtime.kernel_key import kernel_key

SOURCES = {
    "far": """
import numpy as np
from graphinf.runtime.jit import kernel

FACTOR = np.uint64(3)
TABLE = np.array([1, 2])
LIMIT = 10
UNUSED = 11

@kernel
def deepest(x):
    return x * FACTOR + TABLE[0]

@kernel
def by_attribute(x):
    return deepest(x) if x < 99 else by_attribute(x - 1)

@kernel
def by_name(x, step=1):
    return x + step

@kernel
def count(x):
    return "named like a field"
""",
    "near": '''
from enum import IntEnum
from typing import NamedTuple
import far
from far import by_name, count
from graphinf.runtime.jit import kernel

class Kind(IntEnum):
    A = 5
    B = 6

class Inner(NamedTuple):
    left: int
    right: int

class Given(NamedTuple):
    inner: Inner
    count: int

    def describe(self):
        return "a method"

class Made(NamedTuple):
    first: int
    second: int = 7

def beside():
    return "no kernel"

IN_A_LOOP = 0.25

@kernel
def top(given: Given | None):
    """A docstring."""
    parts = [each * IN_A_LOOP for each in range(far.LIMIT) if each in {"a", "b", "c"}]
    return Made(far.by_attribute(given.count) + by_name(given.inner.left) + Kind.A + 1000), parts
''',
}


def write(folder, old="", new=""):
    folder.mkdir()
    assert any(old in text for text in SOURCES.values())
    for name, text in SOURCES.items():
        (folder / f"{name}.py").write_text(text.replace(old, new), "utf-8")
    return folder


def key_in(folder, **options):
    sys.path.insert(0, str(folder))
    try:
        return kernel_key(importlib.import_module("near").top, options)
    finally:
        sys.path.remove(str(folder))
        for name in SOURCES:
            sys.modules.pop(name, None)


COMPILED_IN = {
    "its own code": ("+ Kind.A", "- Kind.A"),
    "a literal": ("1000", "1000.0"),
    "a field that it reads": ("inner.left", "inner.right"),
    "its options": ("import kernel\n\nclass", "import subkernel as kernel\n\nclass"),
    "a callee": ("x + step", "x - step"),
    "a callee's default": ("step=1", "step=2"),
    "a callee's options": ("import kernel\n\nFACTOR", "import inlined as kernel\n\nFACTOR"),
    "a callee reached through its module": ("x < 99", "x < 98"),
    "a callee's callee": ("x * FACTOR", "x // FACTOR"),
    "a callee's constant": ("uint64(3)", "uint64(4)"),
    "a constant's width": ("uint64(3)", "uint32(3)"),
    "a constant array": ("[1, 2]", "[1, 3]"),
    "a constant reached through its module": ("LIMIT = 10", "LIMIT = 12"),
    "a constant in a comprehension": ("0.25", "0.5"),
    "an enum": ("A = 5", "A = 4"),
    "a tuple that it makes": ("second: int = 7", "second: int = 8"),
    "a tuple that it is given": ("inner: Inner\n    count: int", "count: int\n    inner: Inner"),
    "a tuple inside that one": ("left: int\n    right: int", "right: int\n    left: int"),
}
LEFT_OUT = {
    "a function beside it": ("no kernel", "still no kernel"),
    "the number of its line": ("@kernel\n", "# A comment.\n\n@kernel\n"),
    "its docstring": ("A docstring.", "Another."),
    "a constant that it does not use": ("UNUSED = 11", "UNUSED = 12"),
    "a kernel that it does not call": ("named like a field", "edited"),
    "a tuple's method": ("a method", "edited"),
}


@pytest.mark.parametrize("edited", COMPILED_IN | LEFT_OUT)
def test_a_key_changes_with_what_is_compiled_in_and_with_nothing_else(tmp_path, edited):
    before = key_in(write(tmp_path / "before"))
    after = key_in(write(tmp_path / "after", *(COMPILED_IN | LEFT_OUT)[edited]))
    assert (before != after) == (edited in COMPILED_IN)


def test_a_key_covers_the_options_that_all_kernels_share(tmp_path):
    folder = write(tmp_path / "sources")
    assert key_in(folder, error_model="numpy") != key_in(folder, error_model="python")


EVERY_KEY = """
import importlib, pathlib, graphinf
from graphinf.runtime.kernel_key import is_kernel, kernel_key

root = pathlib.Path(graphinf.__file__).parents[1]
files = [path for path in sorted(root.glob("graphinf/**/*.py")) if b"\\n@kernel" in path.read_bytes()]
for name in ["near", *(".".join(path.relative_to(root).with_suffix("").parts) for path in files)]:
    print(*(kernel_key(each, {}) for each in vars(importlib.import_module(name)).values() if is_kernel(each)))
"""


def test_every_process_finds_the_same_keys(tmp_path):
    def keys(seed):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        command = [sys.executable, "-c", EVERY_KEY]
        return subprocess.check_output(command, cwd=write(tmp_path / seed), env=environment).split()

    first = keys("1")
    assert len(set(first)) > 80
    assert first == keys("2")
