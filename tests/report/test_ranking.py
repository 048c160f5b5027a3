"""Everyone can be found, saved and printed, under the name that they are stored by."""

import csv
import unicodedata

import networkx as nx
import pandas as pd
import pytest

import graphinf as gi
from graphinf.graph.captions import Captions
from graphinf.report.charts.names import label, wrapped
from tests.report.pages import shown
from tests.report.pages import visit as visit
from tests.support.browsers import DOWNLOADS, IS_FIREFOX
from tests.support.browsers import browser as browser

SIZE = 3000
FAMILY = "👩\u200d👩\u200d👧"
HEBREW = "דוד לוי"
SPELLINGS = [
    HEBREW,
    "می\u200cخواهم",
    "ශ්\u200dරී ලංකා",
    FAMILY,
    "山田\u3000太郎",
    "two  spaces",
    "long name " * 7 + "x",
]
LOW = [
    "José García",
    "John Smith",
    "Smith Johnson",
    "Pat O’Brien",
    "Łukasz Weiß",
    "İpek",
    "Ｗｉｄｅ",
    "ΟΔΥΣΣΕΑΣ",
]
RISKY = ["=1+1", "-ann", 'say "hi", twice', "two\nlines", "@ann"]
MEASURES = ["degree", "constraint", "katz:alpha=0.01"]


@pytest.fixture(scope="module")
def graph():
    """The spelt names are the best spreaders, and the low ones have no edge."""
    network = nx.barabasi_albert_graph(SIZE - len(LOW + RISKY), 1, seed=1)
    names = {node: f"u{node}" for node in network} | dict(enumerate(SPELLINGS))
    for place in range(len(SPELLINGS)):
        network.add_edges_from((place, other) for other in range(500 + place, 2900, 7 + 3 * place))
    network = nx.relabel_nodes(network, names)
    network.add_nodes_from(LOW + RISKY)
    return gi.Graph.from_networkx(network)


@pytest.fixture(scope="module")
def report(browser, graph, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "page.html"
    return gi.write_report(graph, path, measures=MEASURES, model="ic:p=0.02", k=3, runs=100)


def found(page, query):
    page.fill("#search", query)
    return page.locator("#nodes tbody th").all_text_contents()


def test_names_match_whatever_their_accents_and_order(visit, report):
    page = visit(report)
    for query, first in {
        "Garcia": "José García",
        unicodedata.normalize("NFD", " garcía, JOSÉ"): "José García",
        "Smith John": "John Smith",
        "Smith Johns": "Smith Johnson",
        "O'Brien": "Pat O’Brien",
        "obrien": "Pat O’Brien",
        "lukasz weiss": "Łukasz Weiß",
        "ipek": "İpek",
        "wide": "Ｗｉｄｅ",
        "οδυσσέας": "ΟΔΥΣΣΕΑΣ",
        "میخواهم": SPELLINGS[1],
        "太郎 山田": SPELLINGS[4],
        "山田太郎": SPELLINGS[4],
        "josegarcia": "José García",
        "👧": FAMILY,
        "@": "@ann",
        "u2955": "u2955",
        "U295": "u295",
    }.items():
        assert found(page, query)[0] == first, query
    assert page.inner_text("#count") == "10 of 11"
    assert found(page, "Garcia Smith") == []
    assert page.inner_text("#count") == "No such node among 3,000 nodes"


def test_the_last_have_a_place_which_they_share(visit, report, graph):
    page = visit(report)
    found(page, "Garcia")
    spreads = gi.evaluate(graph, "degree", "ic:p=0.02", runs=100).spreads.iloc[:, 0]
    assert shown(page, ".place") == [f"={(spreads > 1).sum() + 1:,}"]
    assert shown(page, ".spread") == ["1"]


def test_sorting_goes_over_everyone(visit, report):
    page = visit(report)
    page.get_by_role("button", name="degree").click()
    page.get_by_role("button", name="degree").click()
    assert set(page.locator("#nodes tbody th").all_text_contents()) < set(LOW + RISKY)
    assert page.inner_text("#nodes caption").startswith(
        "The first 10 of 3,000 nodes, by degree, from the end."
    )


def test_rows_are_the_same_with_scripts_and_without(visit, report):
    live, still = visit(report), visit(report, scripts=False)
    live.click("#more")
    rows = [page.locator("#nodes tbody tr").all_text_contents() for page in (live, still)]
    assert rows[0] == rows[1][:110]
    assert len(rows[1]) == 500
    assert still.inner_text("#nodes caption").startswith("The first 500 of 3,000 nodes")


def download(page, folder):
    if IS_FIREFOX:
        # Playwright is not told of a download there.
        page.click("#download")
        page.wait_for_timeout(2000)
        return (DOWNLOADS / "ranking.csv").rename(folder / "ranking.csv")
    with page.expect_download() as started:
        page.click("#download")
    started.value.save_as(folder / started.value.suggested_filename)
    return folder / "ranking.csv"


def test_the_download_has_everyone_with_the_scores_of_rank(visit, report, graph, tmp_path):
    path = download(visit(report), tmp_path)
    assert path.read_bytes().startswith(b"\xef\xbb\xbfnode,place,spread,")
    saved = pd.read_csv(path, index_col="node", keep_default_na=False)
    assert {"'=1+1", "'-ann", "@ann"} < set(saved.index)
    saved.index = saved.index.str.removeprefix("'")
    assert sorted(saved.index) == sorted(graph.ids)
    expected = gi.rank(graph, MEASURES).set_axis(MEASURES, axis=1)
    expected["spread"] = gi.evaluate(graph, "degree", "ic:p=0.02", runs=100).spreads.iloc[:, 0]
    for name, column in expected.items():
        assert saved[name].to_dict() == pytest.approx(column.to_dict(), rel=1e-6)
    assert saved["place"].tolist() == saved["spread"].rank(method="min", ascending=False).tolist()
    assert saved["place"].is_monotonic_increasing


def test_captions_and_groups_are_found_and_saved_beside_ids(visit, tmp_path):
    ids = [2**62 + each for each in range(4)]
    nodes = pd.DataFrame({"name": ["Ann", "Bo", "Cy", "Di"], "team": ["=a", "=a", "b,c", None]}, ids)
    pd.DataFrame({"source": ids[0], "target": ids[1:]}).to_csv(tmp_path / "edges.csv", index=False)
    graph = gi.read(tmp_path / "edges.csv", nodes=nodes.rename_axis("id").reset_index())
    page = visit(
        gi.write_report(graph, tmp_path / "page.html", group="team", measures="degree:as=group", runs=20)
    )
    assert found(page, str(ids[2])) == ["Cy"]
    assert shown(page, ".group") == ["b,c"]
    with download(page, tmp_path).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert rows[0][2:] == ["group", "place", "spread", "group_score"]
    rows = [row[:3] for row in rows]
    assert rows[:2] == [["node", "caption", "group"], [str(ids[0]), "Ann", "'=a"]]
    assert rows[3:] == [[str(ids[2]), "Cy", "b,c"], [str(ids[3]), "Di", ""]]


@pytest.mark.skipif(IS_FIREFOX, reason="Firefox's protocol cannot pretend to print")
def test_it_prints_as_a_table_that_says_what_it_holds(visit, report):
    page = visit(report, 380)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#nodes").evaluate("table => getComputedStyle(table).display") == "table"
    page.set_viewport_size({"width": 700, "height": 1000})
    wide = "parts => parts.filter(each => each.getBoundingClientRect().right > 700.5).map(each => each.outerHTML)"
    assert page.locator("table, p, li, img, dd").evaluate_all(wide) == []
    assert len(shown(page)) == 40
    assert page.inner_text("#nodes caption").startswith("The first 40 of 3,000 nodes, by simulated spread.")
    assert not page.locator("#search").is_visible()
    assert (
        page.locator("#nodes thead button").first.evaluate("each => getComputedStyle(each).display")
        == "contents"
    )
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert len(shown(page)) == 10


def test_names_are_as_stored(visit, report):
    page = visit(report)
    assert set(shown(page)) > set(SPELLINGS)
    assert set(page.locator(".drawing .wide title").all_text_contents()) > set(SPELLINGS)
    assert page.locator(".seeds li").all_inner_texts() == SPELLINGS[:3]


def test_names_that_run_from_right_to_left_keep_their_places_in_a_sentence(visit, report):
    names = visit(report).locator("#summary p", has_text="Start with").first.locator("bdi").all()[:2]
    assert [each.text_content() for each in names] == SPELLINGS[:2]
    first, second = (each.bounding_box() for each in names)
    assert first["x"] + first["width"] < second["x"]


def test_a_figure_keeps_a_spelling_and_never_parts_a_letter_from_its_marks():
    assert [wrapped(each) for each in SPELLINGS[:6]] == SPELLINGS[:6]
    assert wrapped(SPELLINGS[6]).replace("\n", " ") == SPELLINGS[6]
    assert wrapped(FAMILY * 6, 12).split("\n") == [FAMILY * 2] * 3
    assert label("e\u0301" * 4, 6) == "e\u0301e\u0301…"
    assert label(HEBREW) == f"{HEBREW}\u200e"
    assert label("a\x00b\nc") == "a b c"


def test_a_private_key_is_nowhere_in_the_page(visit, tmp_path):
    keys = ["117-66-8129", "991-70-5333", "620-83-1546"]
    captions = Captions.of(pd.Series(["Ann", "Ann", "Bo"], keys), ids_are_opaque=True)
    graph = gi.Graph.from_edges(keys[:1] * 2, keys[1:]).with_captions(captions)
    path = gi.write_report(graph, tmp_path / "page.html", measures="degree", runs=20)
    page = visit(path)
    assert len(set(found(page, "ann"))) == 2
    saved = download(page, tmp_path).read_text("utf-8")
    assert "\nBo," in saved
    assert not any(key in saved + path.read_text("utf-8") for key in keys)
