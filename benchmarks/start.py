"""From the command to numbers on the page, and to the end of the search, in a browser with an empty cache.

The first numbers are those of the preset's schedule, which is shipped with the package and not solved.
"""

import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

from benchmarks.browser import CALM, CHECKOUT, FIGURES, chromium, fresh_app, new_page
from benchmarks.common import Row, warm
from benchmarks.released import RELEASE, released_tree

_BARE_APP = "import streamlit as st; st.metric('a', 1); st.plotly_chart({'data': [{'y': []}]})"


def run() -> list[Row]:
    """Medians of three starts of each kind, taken in turn, on an empty cache of results."""
    warm()
    with chromium() as browser:
        _bare(browser)  # So that no row pays for the browser's own first page.
        turns = [
            (
                _start(browser),
                _start(browser, released_tree()),
                _start(browser, compiled=False),
                _start(browser, released_tree(), compiled=False),
                _bare(browser),
            )
            for _ in range(3)
        ]
    made, made_released, now, released, bare = (
        "; ".join(f"{median(seconds):.1f} s" for seconds in zip(*kind)) for kind in zip(*turns)
    )
    return [
        (
            "First start after `make run` has set up: shipped schedule on the page; search finished",
            f"{made} ({RELEASE}: {made_released})",
        ),
        (
            "The same with nothing compiled, as after `pip install`",
            f"{now} ({RELEASE}: {released})",
        ),
        ("A Streamlit app of one number and one empty chart", bare),
    ]


def _start(browser: Browser, tree: Path = CHECKOUT, compiled: bool = True) -> tuple[float, ...]:
    page, began = new_page(browser), time.monotonic()
    with fresh_app(tree, compiled=compiled) as app:
        page.goto(app.url)
        page.wait_for_function(FIGURES)
        numbers = time.monotonic() - began
        page.wait_for_function(CALM, timeout=300_000)
        finished = time.monotonic() - began
        page.context.close()
    return numbers, finished


def _bare(browser: Browser) -> tuple[float, ...]:
    """What Python, Streamlit, Plotly and the browser take by themselves."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "app.py").write_text(_BARE_APP, encoding="utf-8")
        shutil.copytree(CHECKOUT / ".streamlit", Path(folder, ".streamlit"))
        page, began = new_page(browser), time.monotonic()
        with fresh_app(Path(folder), hosted=True) as app:
            page.goto(app.url)
            page.wait_for_selector(".main-svg")
            seconds = time.monotonic() - began
            page.context.close()
    return (seconds,)
