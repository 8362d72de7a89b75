"""What a visitor waits for on each page, with the flights of a whole day."""

from statistics import median

from playwright.sync_api import Page

from benchmarks.browser import DRAWN, PAGES, chromium, fresh_app, go_to, new_page, settle
from benchmarks.common import Row, log, warm
from benchmarks.dashboard import STOPWATCH


def run() -> list[Row]:
    """The solve is finished first."""
    warm()
    with chromium() as browser, fresh_app() as app:
        day = _day(new_page(browser), app.url)
    slowest = max(day, key=day.__getitem__)
    measured = f"median {median(day.values()):.1f} s, slowest {day[slowest]:.1f} s ({slowest})"
    return [("Each page with 1,000 solved flights", measured)]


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
            STOPWATCH, f"() => ({DRAWN})() && document.querySelector('h1').innerText != {heading!r}"
        )
        go_to(page, title)
        seconds[title] = page.evaluate("window.waited")
        settle(page)
    log(seconds)
    return seconds
