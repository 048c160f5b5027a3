"""A real browser with no network: Chromium, or Firefox with GRAPHINF_TEST_BROWSER=firefox."""

import os
import shutil

import pytest

from tests.support.programs import missing

IS_FIREFOX = os.environ.get("GRAPHINF_TEST_BROWSER") == "firefox"
_PROGRAMS = ["firefox", "firefox-esr"] if IS_FIREFOX else ["chromium", "chromium-browser", "google-chrome"]
_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    if (program := next(filter(None, map(shutil.which, _PROGRAMS)), None)) is None:
        missing(_PROGRAMS[0])
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        if IS_FIREFOX:
            yield playwright.firefox.launch(channel="moz-firefox", executable_path=program)
        else:
            yield playwright.chromium.launch(executable_path=program, args=_OFFLINE)
