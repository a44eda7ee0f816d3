import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.browsing import watched_tab
from tests.support.tools import require_tool
from tests.support.waiting import PATIENCE_S


@pytest.fixture(scope="module")
def browser():
    path = require_tool("chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=["--no-proxy-server"])
        yield launched
        launched.close()


@pytest.fixture
def complaints():
    return []


@pytest.fixture
def tab(browser, api, complaints):
    with watched_tab(browser, api.url, complaints) as page:
        yield page
