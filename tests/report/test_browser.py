"""The report in a real browser."""

import base64
from xml.etree import ElementTree

import pytest

import graphinf as gi
from tests.report.pages import shown
from tests.report.pages import visit as visit
from tests.support.browsers import IS_FIREFOX
from tests.support.browsers import browser as browser

HOSTILE = {
    "Valjean": "<script>",
    "Gavroche": "$x$",
    "Marius": '"><img src=x onerror=alert(1)>',
    "Javert": "</script><script>alert(1)</script>",
    "Enjolras": "{{ 7 * 7 }}",
    "Thenardier": "long" * 40,
}
TITLE = "<b>Les Misérables</b>"


@pytest.fixture(scope="module")
def report(browser, tmp_path_factory):
    edges = gi.read("lesmis").edges().replace(HOSTILE)
    graph = gi.Graph.from_edges(edges["source"], edges["target"], directed=False)
    return gi.write_report(graph, tmp_path_factory.mktemp("report") / "page.html", title=TITLE)


def test_it_answers_five_questions_and_explains_each_figure(visit, report):
    page = visit(report)
    assert [each.get_attribute("id") for each in page.locator("section").all()] == [
        "who",
        "trust",
        "seed",
        "stop",
        "kind",
    ]
    figures = page.locator("figure").all()
    names = ["network", "scatter", "sweep", "correlation", "seeds", "curve", "blocking", "sensors", "degrees"]
    assert [each.get_attribute("id") for each in figures] == names
    for figure in figures:
        assert figure.locator("img").evaluate("image => image.naturalWidth") > 300
        sentence, _, basis = figure.locator("figcaption p").inner_text().rpartition("\n")
        assert any(map(str.isdigit, sentence))
        assert basis.startswith(("Simulated under the model sir", "Observed in the network"))
    claims = page.locator("#summary dd p").all_inner_texts()
    assert len(claims) == 4
    assert all(each.endswith("Simulated under the model sir") for each in claims)
    assert page.inner_text("#model").startswith("Spread is simulated with sir (beta 0.1357, gamma 1), ")


def test_names_stay_text(visit, report):
    page = visit(report)
    assert page.locator("h1").inner_text() == TITLE
    assert set(shown(page)) >= set(HOSTILE.values())
    assert page.locator("#who .answer").inner_text().startswith("<script> spreads furthest")
    assert page.locator("script:not([type])").count() == 1
    drawing = base64.b64decode(page.locator("#network img").get_attribute("src").partition(",")[2])
    assert {each.text for each in ElementTree.fromstring(drawing).iterfind(".//{*}text")} >= {
        "<script>",
        "$x$",
    }


def test_the_table_sorts_searches_and_expands(visit, report):
    page = visit(report)
    assert len(shown(page)) == 10
    page.click("#more")
    assert len(shown(page)) == 77

    heading = page.get_by_role("button", name="degree", exact=True)
    column = heading.evaluate("button => button.parentElement.cellIndex") + 1
    heading.click()
    page.check("#scores")
    degrees = [int(each) for each in shown(page, f":nth-child({column})")]
    assert degrees == sorted(degrees, reverse=True)
    assert degrees[0] == 36
    page.get_by_role("button", name="degree").press("Enter")
    assert shown(page, f":nth-child({column})")[0] == "1"

    page.fill("#search", "$X")
    assert shown(page) == ["$x$"]
    page.fill("#search", "nobody")
    assert page.inner_text("#count") == "No such node among 77 nodes"


@pytest.mark.parametrize("width", [320, 390, 760, 1280])
def test_it_fits_the_screen_with_readable_figures(visit, report, width):
    page = visit(report, width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    scales = page.locator("img").evaluate_all("images => images.map(each => each.width / each.naturalWidth)")
    assert min(scales) > 0.66
    page.check("#scores")
    clipped = (
        "parts => parts.filter(each => each.scrollWidth > each.clientWidth + 1).map(each => each.outerHTML)"
    )
    assert page.locator(".table, tr:visible > *, #summary dd").evaluate_all(clipped) == []
    assert page.locator("#nodes").evaluate("table => getComputedStyle(table).display == 'table'") == (
        width > 1000
    )


def test_measures_that_come_twice_still_make_a_table_on_a_desktop(visit, tmp_path):
    graph = gi.Graph.from_pandas(gi.read("lesmis").edges(), directed=True, flow="along")
    page = visit(gi.write_report(graph, tmp_path / "page.html", runs=20))
    assert "pagerank_flow" in page.locator("#nodes thead button").all_text_contents()
    assert page.locator("#nodes").evaluate("table => getComputedStyle(table).display") == "table"
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280


@pytest.mark.parametrize("width", [390, 1280])
def test_the_drawing_answers_a_pointer_or_a_tap(visit, report, width):
    # Firefox's protocol has no touch.
    taps = width < 500 and not IS_FIREFOX
    page = visit(report, width, has_touch=taps)
    circles = page.locator(".drawing svg:visible circle")
    assert circles.count() == 77
    (circles.first.tap if taps else circles.first.hover)(force=True)
    card = page.locator("#node-card")
    assert card.locator("strong").inner_text() == "<script>"
    assert card.locator("dl div", has_text="degree").first.locator("dd").inner_text() == "36"
    lit = page.locator(".drawing svg:visible .reached").count()
    assert 36 <= lit < 77
    assert f"It reaches {lit} of" in card.inner_text()
    page.locator(".drawing").press("ArrowRight")
    assert card.locator("strong").inner_text() == "$x$"
    page.locator(".drawing").press("Escape")
    assert page.locator(".reached").count() == 0


def test_without_scripts_every_row_shows(visit, report):
    page = visit(report, scripts=False)
    assert len(shown(page)) == 77
    assert not page.locator("#search").is_visible()
    assert not page.locator("#node-card").is_visible()
    assert page.locator(".drawing .wide title").first.text_content() == "<script>"


def test_a_click_pins_the_card_until_it_is_closed(visit, report):
    page = visit(report)
    circles, name = page.locator(".drawing svg:visible circle"), page.locator("#node-card strong")
    circles.first.click(force=True)
    circles.nth(1).hover(force=True)
    page.mouse.move(5, 5)
    assert name.inner_text() == "<script>"
    circles.nth(1).click(force=True)
    assert name.inner_text() == "$x$"
    page.get_by_label("Close").click()
    assert name.count() == 0
    circles.first.hover(force=True)
    page.mouse.move(5, 5)
    assert name.count() == 0


@pytest.mark.parametrize(("width", "height"), [(380, 600), (700, 360), (1200, 500)])
def test_the_card_is_in_view_though_the_drawing_runs_off_the_screen(visit, report, width, height):
    page = visit(report, width, height)
    circle = page.locator(".drawing svg:visible circle").first
    circle.evaluate("circle => circle.scrollIntoView({block: 'center'})")
    circle.click(force=True)
    drawing, card = (page.locator(each).bounding_box() for each in (".drawing", "#node-card"))
    assert drawing["y"] + drawing["height"] + card["height"] > height
    assert 0 <= card["y"] < card["y"] + card["height"] <= height
    assert circle.bounding_box()["y"] < card["y"]
