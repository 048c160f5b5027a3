"""Reading a report, with a browser and without."""

import html
import re

import pytest

from graphinf.analysis import Analysis
from graphinf.report.findings import gather_findings
from graphinf.report.options import ReportOptions
from graphinf.report.plan import ReportPlan
from graphinf.report.wording import as_html
from tests.support.browsers import IS_FIREFOX


def words_of(path):
    page = re.sub(r"<(style|script)\b.*?</\1>|</?(bdi|b)>", "", path.read_text("utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def plain(sentence):
    return as_html(sentence).striptags()


def findings_for(graph, model=None, k=None, runs=100, measures=("degree", "kshell"), **options):
    asked = ReportOptions(measures=measures, model=model, k=k, runs=runs, **options)
    return gather_findings(Analysis(graph), ReportPlan(asked))


@pytest.fixture
def visit(browser):
    """Open a report. Any dialog, console message, error or request for another file fails the test."""
    surprises, pages = [], []

    def opened(report, width=1280, height=800, scripts=True, **options):
        if not scripts and IS_FIREFOX:
            # Its protocol cannot turn scripts off.
            page = re.sub("<script>.*</script>", "", report.read_text("utf-8"), flags=re.DOTALL)
            (report := report.with_name("still.html")).write_text(page, "utf-8")
        options["java_script_enabled"] = scripts
        page = browser.new_page(viewport={"width": width, "height": height}, offline=True, **options)
        pages.append(page)
        for event in ("dialog", "console", "pageerror"):
            page.on(event, lambda what: surprises.append(what))
        own = (report.as_uri(), "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(own) or surprises.append(sent.url))
        page.goto(report.as_uri())
        if scripts:
            page.wait_for_selector("#search")
        return page

    yield opened
    for page in pages:
        page.close()
    assert not surprises


def shown(page, cell="th"):
    return page.locator(f"#nodes tbody tr:visible > {cell}").all_inner_texts()
