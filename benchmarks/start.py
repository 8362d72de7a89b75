"""From the command to numbers on the page, and to the end of the search, in a browser with an empty cache."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.browser import CALM, CHECKOUT, FIGURES, chromium, fresh_app, new_page
from benchmarks.common import Row, warm
from benchmarks.released import RELEASE, released_tree

_BARE_APP = "import streamlit as st; st.metric('a', 1); st.plotly_chart({'data': [{'y': []}]})"


def run() -> list[Row]:
    """One start of each kind, on an empty cache of results."""
    warm()
    with chromium() as browser:
        _bare(browser)  # So that no row pays for the browser's own first page.
        now, released = (_start(browser, tree, compiled=False) for tree in (CHECKOUT, released_tree()))
        hosted, later = _start(browser, hosted=True, compiled=False), _start(browser)
        bare = _bare(browser)
    return [
        ("First start: numbers on the page; search finished", "5 s; 15 s", f"{now} ({RELEASE}: {released})"),
        ("The same with `streamlit run app.py`", "5 s; 15 s", hosted),
        ("A later start, with the kernel compiled", "", later),
        ("A Streamlit app of one number and one empty chart", "", bare),
    ]


def _start(browser: Browser, tree: Path = CHECKOUT, hosted: bool = False, compiled: bool = True) -> str:
    page, began = new_page(browser), time.monotonic()
    with fresh_app(tree, hosted, compiled) as app:
        page.goto(app.url)
        page.wait_for_function(FIGURES)
        numbers = time.monotonic() - began
        page.wait_for_function(CALM, timeout=300_000)
        finished = time.monotonic() - began
        page.context.close()
    return f"{numbers:.1f} s; {finished:.1f} s"


def _bare(browser: Browser) -> str:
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
    return f"{seconds:.1f} s"
