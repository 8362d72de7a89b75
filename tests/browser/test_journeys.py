"""Short journeys through what only a browser shows: the layout, the clipboard, files, and a restart."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from benchmarks.browser import running_app, settle
from tests.browser import steps
from tests.browser.steps import PHONE, SMALL, choose, figures, go_to, pick, press, save, slide, text
from tests.samples import queue
from tfmp.io.documents import scenario_text


def test_the_first_screen_fits_a_projector_and_its_link_opens_on_a_phone(visit):
    page = visit(SMALL + "&horizon=5")
    drawn = page.locator(".st-key-overview_map .nsewdrag").bounding_box()
    assert min(drawn["y"] + drawn["height"], 768) - drawn["y"] >= 440
    prose = page.locator("h1, .stMain :is(.stMarkdown p, .tfmp-finding)").evaluate_all(
        "all => all.filter(part => part.getBoundingClientRect().top < 768).map(part => part.innerText)"
    )
    assert "under today's rule, first filed" in " ".join(prose) and len(" ".join(prose).split()) <= 80
    bar = page.get_by_test_id("stTopNavLink").locator("visible=true").all_inner_texts()
    assert bar[:5] == ["Overview", "Scenario", "What if?", "Trade-off", "Learn"]
    for card in page.locator(".st-key-delays, .stMetric").all():
        box = card.bounding_box()
        assert box["x"] > drawn["x"] + drawn["width"] and box["y"] + box["height"] < 768
    for rule in ("Optimised live", "First come", "First filed"):
        assert page.get_by_test_id("stSidebarContent").evaluate("bar => bar.scrollHeight <= 768")
        pick(page, "Rule", rule)
    assert page.get_by_test_id("stSidebarContent").evaluate("bar => bar.scrollHeight <= 768")

    link, note = steps.copy_link(page)
    assert "same scenario, settings and numbers" in note
    phone = visit(link, size=PHONE)
    assert figures(phone) == figures(page)
    go_to(phone, "Learn")
    expect(phone.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")


def test_one_click_hands_over_the_briefing_with_the_title_as_typed(visit, tmp_path):
    page = visit(SMALL)
    press(page, "Present")
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    expect(page.get_by_text("Encounters are not collisions")).to_be_visible()
    go_to(page, "Export")
    page.get_by_role("textbox", name="Title").fill("Drones <over> our city")
    page.goto(save(page, "Briefing", tmp_path).as_uri())
    expect(page.locator("h1")).to_have_text("Drones <over> our city")
    expect(page.locator(".js-plotly-plot .main-svg").first).to_be_visible()


def test_a_fresh_server_opens_a_link_to_a_page_and_a_reload_or_a_restart_loses_nothing(visit):
    with running_app() as first:
        page = visit("scenario" + SMALL, first.url)
        choose(page, "Load a file")
        steps.upload(page, "mine.json", scenario_text(queue(3)))
        press(page, "Use this scenario")
        slide(page, "alpha", "End")
        steps.pin(page, "Mine")
        seen, address = text(page), page.url
        assert "A link cannot carry this scenario" in steps.copy_link(page)[1]
        steps.reload(page)
        assert text(page) == seen
        go_to(page, "Export")
    # The tab stays open, and its visitor goes on with no reload.
    state = page.get_by_test_id("stApp")
    expect(state).not_to_have_attribute("data-test-connection-state", "CONNECTED")
    with running_app(port=urlsplit(first.url).port):
        expect(state).to_have_attribute("data-test-connection-state", "CONNECTED")
        settle(page)
        go_to(page, "What if?")
        assert (text(page), page.url) == (seen, address)
        expect(page.get_by_role("combobox", name="Base")).to_be_visible()
        assert "Mine" in seen or "This run is pinned" in seen
