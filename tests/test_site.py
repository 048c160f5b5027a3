"""The manual's site, opened from disk in a real Chromium with no network."""

import importlib.util
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.browsers import browser as browser
from tests.support.programs import missing

ROOT = Path(__file__).parent.parent
PAGES = sorted(path.stem for path in ROOT.glob("docs/*.md"))
PIPE = "\n\n| Flag |\n|---|\n| `--format table\\|csv` |\n"
TOO_WIDE = """() => [document.documentElement, ...document.querySelectorAll(".doc-signature code")]
    .filter((each) => each.scrollWidth > each.clientWidth)
    .map((each) => each.textContent.trim().slice(0, 40))"""

pytestmark = pytest.mark.slow


def copy_sources(folder):
    if importlib.util.find_spec("zensical") is None:
        missing("zensical")
    for name in ("docs", "scripts"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "mkdocs.yml", folder)


def build(folder):
    """As `make docs` does."""
    arguments = re.search(r"-m zensical .*", (ROOT / "Makefile").read_text("utf-8"))[0].split()
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, encoding="utf-8")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    copy_sources(folder := tmp_path_factory.mktemp("manual"))
    with (folder / "docs" / "glossary.md").open("a") as glossary:
        glossary.write(PIPE)
    built = build(folder)
    assert built.returncode == 0, built.stderr
    return folder / "site"


@pytest.fixture
def page(browser, site):
    """The front page. An error, a file that is not there or a request for anything else fails the test."""
    surprises = []
    page = browser.new_page(viewport={"width": 1200, "height": 800}, offline=True)
    page.on("pageerror", lambda error: surprises.append(error))
    page.on("request", lambda sent: sent.url.startswith(site.as_uri()) or surprises.append(sent.url))
    page.on("requestfailed", lambda sent: "NOT_FOUND" in sent.failure and surprises.append(sent.url))
    page.goto((site / "index.html").as_uri())
    yield page
    page.close()
    assert not surprises


def test_search_leads_to_a_page(page, site):
    page.locator(".md-search__button").click()
    page.get_by_role("combobox").fill("minty_yam")
    page.get_by_role("option", name="Who is rising?").click()
    page.wait_for_url(f"{site.as_uri()}/tutorial.html*#8-who-is-rising")


def test_every_page_is_in_the_menu(page):
    links = page.locator(".md-nav--primary a").evaluate_all("(links) => links.map((each) => each.pathname)")
    assert sorted({Path(link).stem for link in links}) == PAGES


def test_no_page_scrolls_sideways_or_shows_an_escape(page, site):
    widths = [1200, 380]
    for name in PAGES:
        page.goto((site / f"{name}.html").as_uri())
        assert "\\|" not in page.locator("article").inner_text(), name
        assert page.evaluate(TOO_WIDE) == [], (name, widths[0])
        # Resizing is slow, so the next page starts at the width where this one ends.
        widths.reverse()
        page.set_viewport_size({"width": widths[0], "height": 800})
        assert page.evaluate(TOO_WIDE) == [], (name, widths[0])


def test_the_api_page_has_signatures_and_docstrings_as_users_get_them(page, site):
    page.goto((site / "api.html").as_uri())
    signatures = page.locator(".doc-signature").all_inner_texts()
    assert [line for each in signatures for line in each.splitlines() if len(line) > 80] == []
    assert "half_life=None" in next(each for each in signatures if each.startswith("network("))
    assert page.locator("li strong", has_text="Cost:").count() > 20


@pytest.mark.parametrize("target", ["nowhere.md", "index.md#nowhere"])
def test_a_broken_link_fails_the_build(target, tmp_path):
    copy_sources(tmp_path)
    (tmp_path / "docs" / "api.md").write_text(f"# Python API\n\n[Broken]({target})\n")
    for name in set(PAGES) - {"api"}:
        (tmp_path / "docs" / f"{name}.md").write_text("# Empty\n")
    built = build(tmp_path)
    assert built.returncode == 1
    assert "1 issue found" in built.stderr
