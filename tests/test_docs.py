"""Each page's examples run, in order, in a copy of examples/ and on an empty database; its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from graphinf.jobs.file import read_job
from tests.support.films import make_films

ROOT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


def blocks(page):
    return re.findall(r"^```(python|sh|toml)\n(.*?)^```", PAGES[page].read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page) and page != "docs/tutorial.md"])
@pytest.mark.slow
def test_the_examples_run(page, neo4j_current, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    if page == "docs/property-graphs.md":
        make_films(neo4j_current)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page, "exec"), names)
        elif language == "toml" and "[source]" in text:
            named = re.match(r"# (\S+\.toml)\n", text)
            (job := Path(named[1] if named else "shown.toml")).write_text(text, "utf-8")
            assert read_job(job, () if "measures =" in text else ["degree"]).measures
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if words := shlex.split(line, comments=True):
                    assert words[0] == "graphinf", line
                    done = cli(*words[1:])
                    assert done.code == 0, (line, done.err)


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, "CONTRIBUTING.md", "experiments/README.md"])
def test_links_lead_somewhere(page):
    path = ROOT / page
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", path.read_text("utf-8")):
        target = path.parent / file if file else path
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES["README.md"].read_text("utf-8")
    assert [
        page for page in PAGES if page not in ("README.md", "docs/index.md") and f"]({page})" not in readme
    ] == []


def test_the_manual_stays_short():
    assert sum(len(path.read_text("utf-8").split()) for path in ROOT.glob("docs/*.md")) <= 36_000
