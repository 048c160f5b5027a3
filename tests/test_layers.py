"""Import-linter sees only imports. A module's name in a string is as much an arrow."""

import ast
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]["contracts"]
LAYERS = next(each["layers"] for each in CONTRACTS if each["type"] == "layers")
DEPTHS = {name: depth for depth, layer in enumerate(LAYERS) for name in re.findall(r"\w+", layer)}


def named_but_not_below(layer, source):
    """The modules that strings name outside this layer and those below. A call is a public name in a message."""
    constants = [node.value for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant)]
    texts = "\n".join(each for each in constants if isinstance(each, str))
    named = re.findall(r"\bgraphinf[./](\w+)\b(?!\()", texts)
    return [name for name in named if name != layer and name in DEPTHS and DEPTHS[name] <= DEPTHS[layer]]


def test_no_string_names_a_module_above_its_own():
    arrows = {}
    for path in (ROOT / "graphinf").rglob("*.py"):
        layer = path.relative_to(ROOT / "graphinf").parts[0].removesuffix(".py")
        if layer in DEPTHS and (named := named_but_not_below(layer, path.read_text("utf-8"))):
            arrows[str(path.relative_to(ROOT))] = named
    assert arrows == {}


def test_such_a_string_would_be_found():
    source = (
        'run("graphinf.api.exercises", f"graphinf.cli.{name}", "graphinf.io.formats", "graphinf.runtime")'
    )
    assert sorted(named_but_not_below("io", source)) == ["api", "cli"]
