"""A watched tab of headless Chromium, and what the tests do in it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests.support.waiting import PATIENCE_S

PHONE = {"width": 390, "height": 844}


@contextmanager
def watched_tab(browser, url, complaints):
    """Any console error, or request to another host, fails the test."""
    context = browser.new_context(base_url=url)
    context.set_default_timeout(PATIENCE_S * 1000)
    addresses = []
    context.on("request", lambda request: addresses.append(request.url))
    context.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    context.on("weberror", lambda failure: complaints.append(str(failure.error)))
    context.on("dialog", lambda dialog: (complaints.append("a script ran"), dialog.dismiss()))
    try:
        yield context.new_page()
    finally:
        context.close()
    assert not complaints
    assert addresses
    assert all(each.startswith(("http://127.0.0.1:", "file:")) for each in addresses), addresses


def aside(function, *arguments, **options):
    """Playwright holds this thread's event loop."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments, **options).result()


def field(tab, name):
    return tab.locator(f'[name="{name}"]')


def forget_refusal(complaints):
    """Chromium logs each reply with the status 400."""
    complaints.remove(next(each for each in complaints if "status of 400" in each))
