"""A real browser with no network: Chromium, or Firefox with GRAPHINF_TEST_BROWSER=firefox."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.support.programs import missing

IS_FIREFOX = os.environ.get("GRAPHINF_TEST_BROWSER") == "firefox"
DOWNLOADS = Path(tempfile.mkdtemp()) if IS_FIREFOX else None
_PROGRAMS = ["firefox", "firefox-esr"] if IS_FIREFOX else ["chromium", "chromium-browser", "google-chrome"]
_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def launch(playwright):
    if (program := next(filter(None, map(shutil.which, _PROGRAMS)), None)) is None:
        missing(_PROGRAMS[0])
    if IS_FIREFOX:
        return playwright.firefox.launch(
            channel="moz-firefox", executable_path=program, downloads_path=DOWNLOADS
        )
    return playwright.chromium.launch(executable_path=program, args=_OFFLINE)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield launch(playwright)
