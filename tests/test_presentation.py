"""The package reads a result through its Presentation, and plain results stay plain."""

import ast
import inspect
import re
from pathlib import Path

import IPython
import pytest
import yaml
from IPython.core.formatters import DisplayFormatter

import graphinf as gi
from graphinf.presentation import Result
from graphinf.rendering import plain
from graphinf.runtime import notebook
from graphinf.seeds.picks import Picks

PACKAGE = Path(gi.__file__).parent
GRAPH = gi.Graph.from_edges(["a", "b"], ["b", "c"])


def test_no_file_reaches_into_the_private_fields_of_a_result_or_a_graph():
    classes = [each for name in gi.__all__ if inspect.isclass(each := getattr(gi, name))]
    kinds = [gi.Graph, Picks, *(each for each in classes if issubclass(each, Result))]
    homes = {}
    for kind in kinds:
        for name in re.findall(r"(?:self\.|def |^    )(_[a-z]\w*[a-z])\b", inspect.getsource(kind), re.M):
            homes.setdefault(name, set()).add(Path(inspect.getfile(kind)))
    assert {"_graph", "_summary", "_captions", "_rankings"} <= homes.keys()
    reached = [
        f"{path.name}: {ast.unparse(node)}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute)
        and path not in homes.get(node.attr, [path])
        and ast.unparse(node.value) not in ("self", "cls")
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
