import os
from urllib.parse import urlsplit

import pytest

from benchmarks.browser import CHROMIUM, PROJECTOR, chromium, new_page, running_app, settle


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        reason = "no Chromium found: install it, or name it in TFMP_CHROMIUM"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def app(browser):
    with running_app() as started:
        yield started


@pytest.fixture
def visit(browser, app):
    """Opens a path or a link as a new visitor. No visit may ask another host or meet an error of ours."""
    pages, faults = [], []

    def check_host(request):
        if urlsplit(request.url).hostname not in ("localhost", None):
            faults.append(request.url)

    def check_message(message):
        # An error may be on the page for a moment only.
        if b"an error of ours" in message:
            faults.append("a page failed")

    def open_page(path="", url=app.url, size=PROJECTOR, dark=False):
        pages.append(page := new_page(browser, size, dark))
        page.on("request", check_host)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("websocket", lambda socket: socket.on("framereceived", check_message))
        page.goto(path if path.startswith("http") else url + path)
        settle(page)
        return page

    yield open_page
    for page in pages:
        page.context.close()
    assert not faults
