"""What a visitor waits for on each page."""

from statistics import median

from playwright.sync_api import Browser

from benchmarks.browser import DRAWN, PAGES, chromium, fresh_app, go_to, new_page, settle
from benchmarks.common import Row, log, warm
from benchmarks.dashboard import STOPWATCH, spread


def run() -> list[Row]:
    """Time each page on the `low` preset, and then on a whole day."""
    warm()
    with chromium() as browser:
        return [preset(browser), whole_day(browser)]


def preset(browser: Browser) -> Row:
    """Time the pages with about 100 flights."""
    with fresh_app() as app:
        return "Each page, `low`", spread(list(_visits(browser, app.url).values()))


def whole_day(browser: Browser) -> Row:
    """Time the pages with about 1,000 flights."""
    with fresh_app() as app:
        day = _visits(browser, f"{app.url}?minutes=600")
    slowest = max(day, key=day.__getitem__)
    measured = f"median {median(day.values()):.1f} s, slowest {day[slowest]:.1f} s ({slowest})"
    return "Each page with 1,000 solved flights", measured


def _visits(browser: Browser, url: str) -> dict[str, float]:
    """Time each page's first visit once the solve has ended. Pop-ups first solves its own runs."""
    page = new_page(browser)
    page.set_default_timeout(300_000)
    page.goto(url)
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
    page.context.close()
    return seconds
