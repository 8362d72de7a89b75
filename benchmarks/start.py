"""From the command to the first map, and to the end of the search, in a browser with an empty cache.

The first map is that of the preset's schedule, which is shipped with the package and not solved.
"""

import shutil
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser

from benchmarks.browser import CALM, CHECKOUT, FIGURES, chromium, fresh_app, new_page
from benchmarks.common import Row, warm
from benchmarks.released import RELEASE, released_tree

_BARE_APP = "import streamlit as st; st.metric('a', 1); st.plotly_chart({'data': [{'y': []}]})"
_BARE_CHART = "() => document.querySelector('.main-svg')"
_MAP = "() => document.querySelector('.st-key-overview_map .chart[aria-busy=false] .main-svg')"


def run() -> list[Row]:
    """Medians of three starts of each kind, taken in turn, then one start with nothing compiled."""
    warm()
    with chromium() as browser:
        _bare(browser)  # So that no row pays for the browser's own first page.
        turns = [(_bare(browser), _start(browser), _start(browser, released_tree())) for _ in range(3)]
        cold = _start(browser, compiled=False)
    (bare,), now, released = ([median(seconds) for seconds in zip(*kind)] for kind in zip(*turns))
    return [
        ("A Streamlit app of one number and one empty chart", f"{bare:.1f} s"),
        (
            "From `tfmp app` to the first map, against that app",
            f"{now[0] / bare:.2f} times ({RELEASE}: {released[0] / bare:.2f} times)",
        ),
        (
            "To the first map; the whole page; the search's end",
            f"{_times(now)} ({RELEASE}: {_times(released)})",
        ),
        ("The same with nothing compiled, as after `pip install`", _times(cold)),
    ]


def _times(seconds: Sequence[float]) -> str:
    return "; ".join(f"{each:.1f} s" for each in seconds)


def _start(browser: Browser, tree: Path = CHECKOUT, compiled: bool = True) -> tuple[float, ...]:
    page, began, seconds = new_page(browser), time.monotonic(), []
    with fresh_app(tree, compiled=compiled) as app:
        page.goto(app.url)
        for stage in (_MAP, FIGURES, CALM):
            page.wait_for_function(stage, timeout=300_000)
            seconds.append(time.monotonic() - began)
        page.context.close()
    return tuple(seconds)


def _bare(browser: Browser) -> tuple[float, ...]:
    """What Python, Streamlit, Plotly and the browser take by themselves."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "app.py").write_text(_BARE_APP, encoding="utf-8")
        shutil.copytree(CHECKOUT / ".streamlit", Path(folder, ".streamlit"))
        page, began = new_page(browser), time.monotonic()
        with fresh_app(Path(folder), hosted=True) as app:
            page.goto(app.url)
            page.wait_for_function(_BARE_CHART)
            seconds = time.monotonic() - began
            page.context.close()
    return (seconds,)
