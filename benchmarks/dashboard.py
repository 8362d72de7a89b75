"""What a visitor waits for in a real browser: the start, a slider, and the pages of a whole day."""

import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page

from benchmarks.browser import DRAWN, PAGES, chromium, go_to, new_page, running_app, settle, slider
from benchmarks.common import Row, log, warm

_FIGURES = f"() => ({DRAWN})() && document.querySelector('[data-testid=stMetricValue]')"
# Resolves with the seconds from the next key or click until the address has changed and the page is drawn.
# A chart learns of its new figure just after the page does, so redraws in the next frames count too.
_STOPWATCH = """ready => { window.waited = new Promise(resolve => {
    const address = location.href, isReady = eval(ready);
    const start = event => {
        let drawn = null, frames = 0;
        new MutationObserver(() => drawn &&= performance.now())
            .observe(document.body, { subtree: true, attributeFilter: ['aria-busy'] });
        const check = () => {
            if (location.href != address && isReady()) drawn ??= performance.now();
            if (drawn && ++frames > 4) resolve((drawn - event.timeStamp) / 1000);
            else requestAnimationFrame(check);
        };
        check();
    };
    for (const kind of ['keydown', 'click']) addEventListener(kind, start, { once: true, capture: true });
}) }"""
_BARE_APP = "import streamlit as st; st.metric('a', 1); st.plotly_chart({'data': [{'y': []}]})"
_BARE_SERVER = """import sys; from streamlit.web import cli
flags = 'server.address=localhost', 'server.headless=true', 'browser.gatherUsageStats=false'
cli.main(['run', 'bare.py', *('--' + flag for flag in (*flags, 'server.' + sys.argv[-1][2:]))])"""


def run() -> list[Row]:
    """Every app starts on an empty cache of results."""
    warm()
    with chromium() as browser:
        starts, bare = zip(*((_cold_start(browser), _bare_start(browser)) for _ in range(3)))
        with running_app() as app:
            page = new_page(browser)
            page.goto(app.url)
            settle(page)
            new, cached = slides(page), slides(page)
            page.close()
            day = _day(new_page(browser), app.url)
    slowest = max(day, key=day.__getitem__)
    return [
        ("Start to a solved first page, nothing compiled", "5 s", _spread(starts)),
        ("The same for a Streamlit app of one figure and one empty chart", "", _spread(bare)),
        (f"Slider to first answer, `low`, {len(new)} moves", "1 s", _spread(new)),
        ("The same moves again, cached", "0.3 s", _spread(cached)),
        (
            "Each page with 1,000 solved flights",
            "2 s",
            f"median {median(day.values()):.1f} s, slowest {day[slowest]:.1f} s ({slowest})",
        ),
    ]


def _spread(seconds: Sequence[float]) -> str:
    log(*(f"{value:.2f}" for value in seconds))
    return f"median {median(seconds):.2f} s, slowest {max(seconds):.2f} s"


def _cold_start(browser: Browser) -> float:
    page = new_page(browser)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
        began = time.monotonic()
        with running_app({"NUMBA_CACHE_DIR": empty, "TFMP_CACHE": empty}) as app:
            page.goto(app.url)
            page.wait_for_function(_FIGURES)
            seconds = time.monotonic() - began
            page.close()
    return seconds


def _bare_start(browser: Browser) -> float:
    """What Python, Streamlit, Plotly and a browser with an empty cache take by themselves."""
    page = new_page(browser)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bare.py").write_text(_BARE_APP)
        began = time.monotonic()
        with running_app(command=(sys.executable, "-c", _BARE_SERVER), folder=folder) as app:
            page.goto(app.url)
            page.wait_for_selector(".main-svg")
            seconds = time.monotonic() - began
            page.close()
    return seconds


def slides(page: Page, names: Sequence[str] = ("weight", "alpha", "epsilon")) -> list[float]:
    """Up and down each ladder. The step back to the start is never new, so it is not timed."""
    seconds = []
    for name in names:
        for key, back in (("ArrowRight", "ArrowLeft"), ("ArrowLeft", "ArrowRight")):
            for pressed in (key, key, back, back):
                page.evaluate(_STOPWATCH, _FIGURES)
                slider(page, name).press(pressed)
                waited = page.evaluate("window.waited")
                seconds += [waited] * (pressed == key)
                settle(page)
    return seconds


def _day(page: Page, url: str) -> dict[str, float]:
    """Each page's first visit, but for Pop-ups and Learn, which must first solve their own runs."""
    page.set_default_timeout(300_000)
    page.goto(f"{url}?minutes=600")
    settle(page)
    for title in ("Pop-ups", "Learn"):
        go_to(page, title)
        settle(page)
    seconds = {}
    for title in PAGES:
        heading = page.locator("h1").inner_text()
        page.evaluate(
            _STOPWATCH, f"() => ({DRAWN})() && document.querySelector('h1').innerText != {heading!r}"
        )
        go_to(page, title)
        seconds[title] = page.evaluate("window.waited")
        settle(page)
    log(seconds)
    return seconds
