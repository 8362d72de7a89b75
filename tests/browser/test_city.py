"""From a city's name to its briefing."""

from playwright.sync_api import expect

from benchmarks.browser import click_point, settle
from tests.browser.steps import go_to, save


def test_a_typed_city_with_a_depot_moved_by_a_click_reaches_its_briefing(visit, tmp_path):
    page = visit("scenario?minutes=6")
    page.get_by_role("textbox", name="City").fill("chicago")
    page.keyboard.press("Enter")
    expect(page.locator("[class*=st-key-scenario_map]")).to_contain_text("Bridgeport")
    settle(page)
    page.get_by_role("radio", name="Move", exact=True).click()
    settle(page)
    click_point(page, "scenario_map", 1.5, 12.5)
    page.wait_for_url(lambda url: "%22North%22%2C1.5%2C12.5" in url)
    settle(page)
    go_to(page, "Export")
    page.goto(save(page, "Briefing", tmp_path).as_uri())
    expect(page.locator("body")).to_contain_text("invented")
    expect(page.locator("body")).to_contain_text("in and around Chicago")
    expect(page.locator(".js-plotly-plot").first).to_contain_text("GSHHG")
