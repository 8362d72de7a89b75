"""From a typed name to a solved map, on the Scenario page of an app that has just started."""

import time

from playwright.sync_api import Page

from benchmarks.browser import CALM, DRAWN, chromium, fresh_app, new_page, settle
from benchmarks.common import Row, warm
from tfmp.plots.maps import WAITED

CITIES = ("Lyon", "Chicago", "Sydney", "Singapore", "Kigali")
# The map's `uirevision` is its grid, and only a solved map has waiting in its key.
_MAP = "document.querySelector('[class*=st-key-scenario_map] .js-plotly-plot')"
_SOLVED_ELSEWHERE = f"""old => ({DRAWN})() && {_MAP}?.layout
    && {_MAP}.layout.uirevision !== old && {_MAP}.textContent.includes({WAITED!r})"""


def run() -> list[Row]:
    """Type five cities in turn. The first also pays for reading the tables of names."""
    warm()
    with chromium() as browser, fresh_app() as app:
        page = new_page(browser)
        page.goto(f"{app.url}scenario")
        settle(page)
        times = [_typed(page, city) for city in CITIES]
    solved, finished = ("; ".join(f"{seconds:.1f} s" for seconds in column) for column in zip(*times))
    return [
        (f"From Enter to a solved map: {', '.join(CITIES)}", solved),
        ("The same, until the search and its baseline have ended", finished),
    ]


def _typed(page: Page, city: str) -> tuple[float, float]:
    old = page.evaluate(f"{_MAP}.layout.uirevision")
    box = page.get_by_role("textbox", name="City")
    box.fill(city)
    began = time.monotonic()
    box.press("Enter")
    page.wait_for_function(_SOLVED_ELSEWHERE, arg=old, polling=30)
    solved = time.monotonic() - began
    page.wait_for_function(CALM, polling=60)
    finished = time.monotonic() - began
    settle(page)
    return solved, finished
