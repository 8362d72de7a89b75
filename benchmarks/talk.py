"""A step between slides, and the video of the default hour."""

import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, expect

from benchmarks.browser import chromium, fresh_app, go_to, new_page, settle
from benchmarks.common import Row, warm

# Keeps the seconds from each key press until the frame that shows its slide has been drawn.
_STOPWATCH = """() => {
    window.steps = [];
    const stop = (start) => steps.push((performance.now() - start) / 1000);
    const start = (key) => requestAnimationFrame(() => setTimeout(stop, 0, key.timeStamp));
    addEventListener("keydown", start, true);
}"""
_PAGES = ("Schedule", "Playback", "Trade-off", "Overview")


def run() -> list[Row]:
    """Time both in the real app, on the `low` preset."""
    warm()
    with chromium() as browser, fresh_app() as app:
        page = new_page(browser)
        page.set_default_timeout(300_000)
        page.goto(app.url)
        settle(page)
        return [steps(page), video(page)]


def steps(page: Page) -> Row:
    """Make a slide of each page's first picture, and step to and fro through them."""
    for number, title in enumerate(_PAGES, 1):
        go_to(page, title)
        settle(page)
        page.get_by_role("button", name="Add to talk").first.click()
        expect(page.get_by_role("button", name=f"Talk ({number})")).to_be_visible()
    page.get_by_role("button", name="Talk (").click()
    talk = page.get_by_role("dialog", name="Talk")
    talk.get_by_role("button", name="Start").click()
    expect(talk.locator(".tfmp-deck")).to_have_attribute("aria-busy", "false")
    page.evaluate(_STOPWATCH)
    moves = len(_PAGES) - 1
    for key in (["PageDown"] * moves + ["PageUp"] * moves) * 4:
        page.keyboard.press(key)
        page.wait_for_timeout(400)
    seconds = page.evaluate("steps")
    page.keyboard.press("Escape")
    talk.get_by_role("button", name="Close").click()
    return "A step between slides", f"median {median(seconds):.2f} s, slowest {max(seconds):.2f} s"


def video(page: Page) -> Row:
    """Time Save video, from the click to the file."""
    go_to(page, "Playback")
    settle(page)
    began = time.perf_counter()
    with page.expect_download() as saving:
        page.get_by_role("button", name="Save video").click()
    size, kind = Path(saving.value.path()).stat().st_size, saving.value.suggested_filename[-3:].upper()
    return "Video of the default hour", f"{time.perf_counter() - began:.0f} s, {size / 1e6:.1f} MB ({kind})"
