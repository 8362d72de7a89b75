"""axe-core's findings in our own parts of each page."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from benchmarks.browser import PAGES
from tests.browser.steps import go_to

# What we draw or style ourselves. The rest is Streamlit's, and not ours to mend.
OURS = [
    ".stBidiComponent",
    ".stHtml",
    ".stMarkdown",
    ".stHeading",
    ".stMetric",
    ".tfmp-toolbar",
    ".tfmp-note",
]


def findings(page):
    found = Axe().run(page, context={"include": OURS}).response["violations"]
    return [(page.url, rule["id"], node["html"][:120]) for rule in found for node in rule["nodes"]]


@pytest.mark.parametrize("dark", [False, True], ids=["light", "dark"])
def test_axe_finds_nothing_in_our_own_parts(visit, dark):
    page = visit("?minutes=6&seed=2", dark=dark)
    found = findings(page)
    # The themes differ only in colour, and these pages have all of ours.
    for title in ["Playback", "Learn"] if dark else list(PAGES)[1:]:
        go_to(page, title)
        found += findings(page)
    assert not found
