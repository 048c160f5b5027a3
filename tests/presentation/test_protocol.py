"""The package reads a result through its Presentation, and plain results stay plain."""

import ast
from pathlib import Path

import IPython
import pytest
import yaml
from IPython.core.formatters import DisplayFormatter

import graphinf as gi
from graphinf.presentation import plain
from graphinf.runtime import notebook

PACKAGE = Path(gi.__file__).parent
GRAPH = gi.Graph.from_edges(["a", "b"], ["b", "c"])


def private_names(tree):
    return {
        name
        for node in ast.walk(tree)
        for name in (
            [node.name] if isinstance(node, ast.FunctionDef) else
            [node.id] if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) else
            [node.attr] if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) else
            []
        )
        if name.startswith("_") and not name.endswith("_")
    }  # fmt: skip


def test_no_file_reaches_into_the_private_fields_of_another():
    trees = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}
    own = {path: private_names(tree) for path, tree in trees.items()}
    ours = set().union(*own.values())
    reached = [
        f"{path.relative_to(PACKAGE)}: {ast.unparse(node)}"
        for path, tree in trees.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and node.attr in ours - own[path]
        and ast.unparse(node.value) not in ("self", "cls", "super()")
    ]
    assert reached == []


def test_a_record_is_a_plain_dict_and_a_page_a_plain_path(tmp_path):
    representers = dict(yaml.SafeDumper.yaml_representers)
    found = gi.stats(GRAPH)
    assert type(found) is dict
    assert yaml.safe_load(yaml.safe_dump(found)) == found
    assert yaml.SafeDumper.yaml_representers == representers
    assert type(gi.write_report(gi.Graph.from_edges([1], [1]), tmp_path / "page.html")) is type(tmp_path)


@pytest.fixture
def html_of(monkeypatch):
    """Format as a notebook does, with IPython's own formatter. tests/test_tutorial.py runs a whole kernel."""
    shell = type("Shell", (), {"kernel": object(), "display_formatter": DisplayFormatter()})
    monkeypatch.setattr(IPython, "get_ipython", lambda: shell)
    monkeypatch.setattr(notebook, "_display", lambda *_, **__: None)
    plain._watch.cache_clear()
    yield shell.display_formatter.formatters["text/html"]
    plain._watch.cache_clear()


def test_a_notebook_shows_plain_results_as_a_sentence_and_a_table_or_as_the_page(html_of, tmp_path):
    shown = html_of(gi.stats(GRAPH))
    assert shown.index("<p>") < shown.index("<table")
    page = gi.write_report(gi.Graph.from_edges([1], [1]), tmp_path / "page.html")
    assert 'srcdoc="&lt;!doctype html' in html_of(page).lower()
    assert html_of(page.parent) is None


def test_a_notebook_shows_the_users_own_values_as_before(html_of):
    class Bunch(dict):
        def _repr_html_(self):
            return "a bunch"

    html_of.for_type(list, lambda _: "a list")
    found = gi.stats(GRAPH)
    ours = plain.shown_as([], lambda _: "ours")
    assert [html_of(each) for each in (dict(found), Bunch(), [], ours)] == [None, "a bunch", "a list", "ours"]
