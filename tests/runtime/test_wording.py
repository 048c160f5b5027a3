"""A message names a flag in a shell, and an argument in Python."""

import ast
import re
from pathlib import Path

import pytest

import graphinf as gi
from graphinf.runtime import as_flag, called_from_shell, option

PACKAGE = Path(gi.__file__).parent
# The flags of Java, Neo4j's launcher and neo4j-admin.
OTHER_PROGRAMS = {
    "server/java.py": "add-opens|enable-native-access|sun-misc-unsafe-memory-access|home-dir|config-dir|console-mode",
    "db/load/import_files.py": "id-type|input-encoding|legacy-style-quoting|multiline-fields|nodes|relationships",
    "db/load/bulk.py": "verbose",
}


@pytest.mark.parametrize(
    ("arguments", "flag", "argument"),
    [
        (["key"], "--key", "key="),
        (["types"], "--type", "types="),
        (["flow", "against"], "--flow against", 'flow="against"'),
        (["largest_component", True], "--largest-component", "largest_component=True"),
        (["header", False], "--no-header", "header=False"),
        (["directed", False], "--undirected", "directed=False"),
        (["mode", "append"], "--append", 'mode="append"'),
    ],
)
def test_an_option_is_spelled_as_the_caller_types_it(arguments, flag, argument):
    with called_from_shell():
        assert option(*arguments) == flag
    assert option(*arguments) == argument


def test_one_fault_in_both_languages(cli, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target,weight\na,b,-1\n")
    assert "with --unweighted." in cli("stats", tmp_path / "edges.csv").err
    with pytest.raises(gi.InputError, match=r"with unweighted=True\.$"):
        gi.read(tmp_path / "edges.csv")


def test_a_setting_in_both_languages(cli, neo4j_current):
    assert "--batch-size must be" in cli("enrich", "--label", "User", "-m", "ltr", "--batch-size", 0).err
    with gi.connect() as db, pytest.raises(gi.InputError, match=r"^write_mode must be"):
        db.network("User").enrich("ltr", write_mode="quick")


def texts_outside_declarations(node):
    """A Flag, and the example of a verb, are for the shell."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (isinstance(node, ast.Call) and re.search(r"Flag$|^VERBS\.register$", ast.unparse(node.func))):
        for child in ast.iter_child_nodes(node):
            yield from texts_outside_declarations(child)


def test_only_the_command_line_spells_a_flag_itself():
    found = [
        (name, text)
        for path in PACKAGE.rglob("*.py")
        if not (name := path.relative_to(PACKAGE).as_posix()).startswith(("cli/", "runtime/wording"))
        for text in texts_outside_declarations(ast.parse(path.read_text("utf-8")))
        for flag in re.findall(r"(?:^|[ (])--([a-z][a-z-]*)", text)
        if not re.fullmatch(OTHER_PROGRAMS.get(name, ""), flag)
    ]
    assert found == []


def test_every_option_that_a_message_names_is_a_flag_and_an_argument():
    promised = (Path(__file__).parents[1] / "public_interface.txt").read_text("utf-8")
    source = "".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    names = set(re.findall(r"""\boption(?:_name)?\(["'](\w+)["']""", source)) - {"mode"}
    assert len(names) > 20
    assert [name for name in names if f" {as_flag(name)}\n" not in promised] == []
    assert [name for name in names if not re.search(rf"^python .*\({name}\b", promised, re.M)] == []
