"""What a student waits for after a move in a puzzle, in a real browser."""

from benchmarks.browser import DRAWN, chromium, fresh_app, new_page, settle
from benchmarks.common import Row
from benchmarks.dashboard import STOPWATCH, spread
from tfmp.scenarios.puzzles import PUZZLES


def run() -> list[Row]:
    """Move the first drone of each puzzle out and back, and wait for the link, the cost and the board."""
    seconds = []
    with chromium() as browser, fresh_app() as app:
        page = new_page(browser)
        for name in PUZZLES:
            page.goto(f"{app.url}learn?view.puzzle={name}")
            settle(page)
            bar = page.locator(".tfmp-board").get_by_role("slider").first
            for key in ("ArrowRight", "ArrowUp", "ArrowLeft", "ArrowDown"):
                page.evaluate(STOPWATCH, DRAWN)
                bar.press(key)
                seconds.append(page.evaluate("window.waited"))
                settle(page)
    return [(f"A move in a puzzle, {len(seconds)} moves", spread(seconds))]
