"""What the page names can be pasted into the shell, and gives the same."""

import html
import json
import re
import shlex

import pandas as pd
import pytest

from graphinf.measures import parse_measure
from graphinf.report import findings
from graphinf.runtime.specs import Spec
from tests.calibration.cascades import cascades, follower_network
from tests.report.pages import words_of


def listed(page, kind):
    return re.findall(r"<bdi>(.*?)</bdi>", re.search(rf'<ol class="{kind}">.*?</ol>', page, re.S)[0])


@pytest.mark.parametrize("is_large", [False, True])
def test_each_command_gives_the_figures_of_the_page(cli, tmp_path, monkeypatch, is_large):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(findings, "_FULL_RUNS", 1000 if is_large else 40)
    network, graph = follower_network(60, 4)
    graph.to_pandas().to_csv("edges.csv", index=False)
    cascades(network, lambda tail, _: 0.3 * (tail % 2), 200).to_csv("log.csv", index=False)
    source = ["edges.csv", "--flow", "along"]
    measures = ["-m", "degree:mode=in", "-m", "katz:alpha=0.01"] if is_large else ["--communities"]
    assert cli("report", *source, "--log", "log.csv", "--runs", 40, "--random-seed", 3, *measures).code == 0
    page, words = (tmp_path / "report.html").read_text("utf-8"), words_of(tmp_path / "report.html")

    got = {}
    for gives, line in re.findall(r"<dt>(.*?)</dt><dd><code>(.*?)</code>", page):
        typed = html.unescape(line).replace("SOURCE", shlex.join(source)).replace("LOG", "log.csv")
        done = cli(*shlex.split(typed)[1:], *([] if " --output " in typed else ["--format", "json"]))
        assert done.code == 0, (typed, done.err)
        got[gives] = done.out and json.loads(done.out)
    assert "sender=sender" in got["The seeds"]["resolved_model"]
    assert f"Simulated under the model {got['The seeds']['model']} " in words
    assert list(map(str, got["The seeds"]["seeds"])) == listed(page, "seeds")
    assert list(map(str, got["Whom to block"]["blocked"])) == listed(page, "blocked")
    assert f"the method {got['Whom to block']['method']}, for which" in words
    assert ("effort" in got["Whom to block"]["method"]) == is_large
    assert f"Start with node {got['Where to watch']['sensors'][0]}," in words
    for judged in ("Measures against the log", "Measures against simulation"):
        assert got[judged]["verdict"].replace("katz_0.01", "katz:alpha=0.01") in words.replace(
            "katz_0.01", "?"
        )

    names = re.findall(r'<th scope="row"[^>]*>([^<]+)<small>', page)
    pasted = cli("rank", *source, *[word for name in names for word in ("-m", name)], "--format", "json").out
    ours, theirs = (
        pd.DataFrame(each).set_index("node").sort_index() for each in (json.loads(pasted), got["The scores"])
    )
    pd.testing.assert_frame_equal(ours, theirs, check_like=True)
    assert {"degree_in", "katz:alpha=0.01"} == set(names) if is_large else "ira_global" in names


@pytest.mark.parametrize(
    "text",
    ["degree:mode=in", "katz:alpha=0.01", "betweenness:samples=5", "degree:weighted=true", "ep:base=np"],
)
def test_a_measure_goes_by_a_name_that_means_it(text):
    assert parse_measure(findings._named_for_pasting(Spec.parse(text)).column) == Spec.parse(text)
