"""One Chromium for all these tests."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.helpers import HUNG_SECONDS

_SCREENS = {
    "desktop": {"viewport": {"width": 1300, "height": 800}},
    "phone": {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True},
}


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no chromium to test the page in")
    expect.set_options(timeout=1000 * HUNG_SECONDS)
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        yield playwright.chromium.launch(
            executable_path=chromium, args=flags, timeout=1000 * HUNG_SECONDS
        )


@pytest.fixture
def visit(browser):
    """Opens a URL. The test fails on any script error, dialog, or request to somewhere else."""
    pages, faults = [], []

    def open_page(url, screen="desktop"):
        page = browser.new_page(**_SCREENS[screen], offline=url.startswith("file:"))
        pages.append(page)
        page.set_default_timeout(1000 * HUNG_SECONDS)
        allowed = (url.partition("?")[0].partition("#")[0], "data:", "blob:")

        def hear(said):
            # Chromium logs every 4xx, which the explorer shows in its own way.
            if said.type == "error" and "the server responded with" not in said.text:
                faults.append(said.text)

        page.on("console", hear)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith(allowed) or faults.append(sent.url))
        page.goto(url)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []
