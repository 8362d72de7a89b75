"""From a click on a story to its solved map, in an app that has just started: a day, and a metropolis."""

import time
from contextlib import suppress

import psutil
from playwright.sync_api import Browser

from benchmarks.browser import FIGURES, chromium, fresh_app, new_page, settle
from benchmarks.common import Row, log, warm
from tfmp.scenarios.stories import STORIES

_MAP = "document.querySelector('[class*=st-key-overview_map] .js-plotly-plot')"
# Only a map of hubs has them in its key.
_SOLVED = f"() => Boolean(({FIGURES})() && {_MAP}?.textContent.includes('Hub'))"
_PATIENCE_SECONDS = 120


def run() -> list[Row]:
    """Open each story on the Overview of a new app, with no cached result."""
    warm()
    with chromium() as browser:
        return [_opened(browser, name) for name in ("permit", "metropolis")]


def _opened(browser: Browser, name: str) -> Row:
    story = STORIES[name]
    with fresh_app() as app:
        page, server = new_page(browser), psutil.Process(app.process.pid)
        page.goto(app.url)
        settle(page)
        page.locator(".st-key-scenario input").fill(story.title)
        option, peak, (before, idle) = page.get_by_role("option", name=story.title), 0.0, _usage(server)
        option.wait_for()
        began = time.monotonic()
        option.click()
        while not page.evaluate(_SOLVED):
            if time.monotonic() - began > _PATIENCE_SECONDS:
                raise TimeoutError(f"{story.title} was not on the map after {_PATIENCE_SECONDS} s")
            peak = max(peak, _usage(server)[1])
            page.wait_for_timeout(150)
        seconds = time.monotonic() - began
        log(f"{name}: {_usage(server)[0] - before:.1f} s of processor time")
        flights = page.locator(".st-key-scenario_facts p").first.inner_text()
        page.context.close()
    return (
        f"From choosing “{story.title}” ({flights}) to its map under first filed",
        f"{seconds:.1f} s; the server and its workers together go from {idle:.2f} to {peak:.2f} GB",
    )


def _usage(server: psutil.Process) -> tuple[float, float]:
    """Return the processor seconds and GB of a server and its workers. Linux counts shared pages once."""
    seconds = size = 0.0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:2])
            memory = process.memory_full_info()
            size += getattr(memory, "pss", memory.rss)
    return seconds, size / 1e9
