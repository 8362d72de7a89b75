"""The real app in headless Chromium, for the benchmarks, the browser tests and the README's picture."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("TFMP_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
CHECKOUT = Path(__file__).parents[1]
PROJECTOR = 1366, 768
# Each page's title in the menu, and its path.
PAGES = {
    "Overview": "",
    "Scenario": "scenario",
    "Schedule": "schedule",
    "Playback": "playback",
    "Studies": "studies",
    "Trade-off": "trade_off",
    "Pop-ups": "pop_ups",
    "What if?": "compare",
    "Learn": "learn",
    "Export": "export",
}
_PATIENCE = 60_000
# True once the script has ended and all that it sent is drawn.
DRAWN = """() => document.querySelector('[data-testid=stApp][data-test-script-state=notRunning]')
    && document.querySelector('h1')
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
    && !document.querySelector('.st-key-saving')
    && [...document.querySelectorAll('.stBidiComponent')]
        .filter(part => !part.closest('.st-key-preload, .st-key-toolbar, .st-key-talk'))
        .every(chart => chart.querySelector('.chart[aria-busy=false] .main-svg, .tfmp-board, .tfmp-player'))
"""
FIGURES = f"() => ({DRAWN})() && document.querySelector('[data-testid=stMetricValue]')"
CALM = f"() => ({DRAWN})() && !document.querySelector('.st-key-polling')"


class App(NamedTuple):
    """A running app."""

    url: str
    process: subprocess.Popen[bytes]


@contextmanager
def running_app(
    environment: Mapping[str, str] | None = None, tree: Path = CHECKOUT, hosted: bool = False, port: int = 0
) -> Iterator[App]:
    """Start a tree's app (by default on a free port) and end it. A host starts it with `streamlit run`."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    command = ["tfmp", "app", "--headless", f"--port={port}"]
    if hosted:
        command = ["streamlit", "run", "app.py", "--server.headless=true", f"--server.port={port}"]
    process = subprocess.Popen(
        [sys.executable, "-m", *command],
        env={**os.environ, "PYTHONPATH": str(tree), **(environment or {})},
        stdout=subprocess.DEVNULL,
        cwd=tree,
    )
    try:
        while process.poll() is None:
            with socket.socket() as knock:
                if knock.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.02)
        yield App(f"http://localhost:{port}/", process)
    finally:
        process.kill()
        process.wait()


@contextmanager
def fresh_app(tree: Path = CHECKOUT, hosted: bool = False, compiled: bool = True) -> Iterator[App]:
    """With no cached result, and unless `compiled`, no compiled kernel either."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
        names = ["TFMP_CACHE"] if compiled else ["TFMP_CACHE", "NUMBA_CACHE_DIR"]
        with running_app(dict.fromkeys(names, empty), tree, hosted) as app:
            yield app


@contextmanager
def chromium() -> Iterator[Browser]:
    """The system's browser."""
    expect.set_options(timeout=_PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


def new_page(browser: Browser, size: tuple[int, int] = PROJECTOR, dark: bool = False) -> Page:
    """A new visitor. `page.context.new_page()` is their second tab."""
    visitor = browser.new_context(
        viewport={"width": size[0], "height": size[1]},
        color_scheme="dark" if dark else "light",
        permissions=["clipboard-read", "clipboard-write"],
    )
    visitor.set_default_timeout(_PATIENCE)
    return visitor.new_page()


def settle(page: Page) -> None:
    """Wait until the page is drawn and no solve or study is still changing it."""
    while True:
        page.wait_for_function(CALM, polling=60)
        page.wait_for_timeout(350)
        if page.evaluate(CALM):
            return


def menu_link(page: Page, title: str) -> Locator:
    """A page's link, with the menu opened; on a phone, with the sidebar opened."""
    links = page.locator("[data-testid$=NavLink], [data-testid=stTopNavDropdownLink]")
    link = links.filter(has_text=title).locator("visible=true")
    if not page.get_by_test_id("stTopNavLink").count():
        if page.get_by_test_id("stSidebar").get_attribute("data-collapsed") == "true":
            page.get_by_test_id("stExpandSidebarButton").click()
    elif not link.count():
        page.get_by_test_id("stTopNavSection").locator("visible=true").click()
    return link


def go_to(page: Page, title: str) -> None:
    """Follow a link of the menu."""
    heading = page.locator("h1").inner_text()
    menu_link(page, title).click()
    expect(page.locator("h1")).not_to_have_text(heading)


def slider(page: Page, name: str) -> Locator:
    """The handle of a sidebar slider, by its setting's name."""
    return page.locator(f".st-key-{name}").get_by_role("slider")


def click_point(page: Page, chart: str, x: float, y: float) -> None:
    """Click a chart at a point of its own axes."""
    plot = page.locator(f"[class*=st-key-{chart}] .js-plotly-plot")
    plot.scroll_into_view_if_needed()
    pixel = plot.evaluate(
        """(plot, [x, y]) => {
            const box = plot.getBoundingClientRect(), { xaxis, yaxis } = plot._fullLayout;
            return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
        }""",
        [x, y],
    )
    page.mouse.move(*pixel, steps=3)
    page.wait_for_timeout(300)  # Plotly clicks what it last hovered over, and it throttles hovering.
    page.wait_for_selector(".hoverlayer .hovertext")
    page.mouse.click(*pixel)
