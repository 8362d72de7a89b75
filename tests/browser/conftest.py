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


@pytest.fixture(scope="session")
def spare_tabs():
    """Tabs that have forgotten their visitor. Their compiled scripts halve the next visit's time."""
    return []


@pytest.fixture
def visit(browser, app, spare_tabs):
    """Opens a path or a link as a new visitor. No visit may ask another host or meet an error of ours."""
    pages, faults = [], []

    def check_host(request):
        if urlsplit(request.url).hostname not in ("localhost", None):
            faults.append(request.url)

    def check_message(message):
        # An error may be on the page for a moment only.
        if b"an error of ours" in message:
            faults.append("a page failed")

    listeners = {
        "request": check_host,
        "pageerror": lambda error: faults.append(str(error)),
        "websocket": lambda socket: socket.on("framereceived", check_message),
    }

    def open_page(path="", url=app.url, size=PROJECTOR, dark=False):
        pages.append(page := spare_tabs.pop() if spare_tabs else new_page(browser))
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.emulate_media(color_scheme="dark" if dark else "light")
        for event, listener in listeners.items():
            page.on(event, listener)
        page.goto(path if path.startswith("http") else url + path)
        settle(page)
        return page

    yield open_page
    for page in reversed(pages):
        if not page.url.startswith(app.url):
            page.context.close()
            continue
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
        page.goto(f"{app.url}_stcore/health")
        page.evaluate("localStorage.clear(), sessionStorage.clear()")
        page.context.clear_cookies()
        spare_tabs.append(page)
    assert not faults
