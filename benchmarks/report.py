"""The whole report of a large network: its time from a cold command, its size, and how soon a browser can use it."""

import re
import tempfile
import time
from pathlib import Path

import graphinf as gi
from benchmarks.harness import Figure, benchmark, in_process, network_file
from tests.support.browsers import launch

_FIGURES = ["network", "scatter", "sweep", "correlation", "seeds", "curve", "blocking", "sensors", "degrees"]


@benchmark
def higgs():
    source = network_file("higgs-retweet_network.edgelist.gz")
    with tempfile.TemporaryDirectory() as folder:
        path, warm_up = Path(folder) / "report.html", Path(folder) / "ring.txt"
        # Kernels compile once after an install, which is not the report's work.
        warm_up.write_text("".join(f"{node} {(node + 1) % 30} 2\n" for node in range(30)))
        in_process("-m", "graphinf", "report", warm_up, "--flow", "against", "-o", path)
        run = in_process("-m", "graphinf", "report", source, "--flow", "against", "-o", path)
        page = path.read_bytes()
        opening, finding = _open_and_find(path, source)
    text = page.decode()
    assert "256,491 nodes, 328,132 edges" in text
    assert re.findall(r'<figure id="(\w+)"', text) == _FIGURES
    assert "What was left out" in text
    yield Figure("The report of Higgs", run.seconds, "s", at_most=60, detail=f"peak {run.gigabytes:.1f} GB")
    yield Figure("The size of that page", len(page) / 1e6, "MB", at_most=5)
    yield Figure(
        "Opening it in Chromium", opening, "s", at_most=3, detail=f"a first search takes {finding:.1f} s"
    )


def _open_and_find(path, source):
    """Return the seconds until the search box works, and then until it has found a node with the fewest followers."""
    from playwright.sync_api import sync_playwright

    last = str(gi.rank(gi.read(source, flow="against"), "degree:mode=in").index[-1])
    with sync_playwright() as playwright:
        page = launch(playwright).new_page(offline=True)
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("#search")
        opened = time.perf_counter()
        page.fill("#search", last)
        assert page.locator("#nodes tbody th").first.inner_text() == last
        return opened - start, time.perf_counter() - opened
