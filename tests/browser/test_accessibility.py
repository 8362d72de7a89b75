"""What axe-core finds in our own parts of each page, and use by keyboard alone."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.browser import PAGES, settle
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


def tab_to(page, name):
    """Press Tab until the control of this name has the focus."""
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.evaluate(
            "name => (document.activeElement.ariaLabel ?? document.activeElement.innerText).endsWith(name)",
            name,
        ):
            return
    pytest.fail(f"Tab does not reach {name!r}")


def test_the_keyboard_alone_leads_from_the_first_page_to_a_file(visit):
    page = visit("?minutes=6&seed=2")
    tab_to(page, "Export")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("What can I take away?")
    settle(page)
    tab_to(page, "Schedule (CSV)")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "schedule.csv"
