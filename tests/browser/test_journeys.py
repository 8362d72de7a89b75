"""A teacher, an analyst and a presenter, each from the first page to what they take away."""

import re
from pathlib import Path

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import PHONE, choose, figures, go_to, headline, pick, press, save, slide, text

FILES = Path(__file__).with_name("files")


def test_a_teacher_shows_the_price_of_fairness_and_sends_the_same_numbers(visit):
    page = visit("?minutes=20")
    assert "drone" in headline(page)
    usual = figures(page)
    go_to(page, "Trade-off")
    assert "cheap at first and dear later" in headline(page)
    slide(page, "budget", "End")
    finding, (front_link, note) = text(page), steps.copy_link(page)
    assert "same scenario, settings and numbers" in note
    go_to(page, "Learn")
    go_to(page, "Trade-off")
    assert text(page) == finding
    press(page, "Open this schedule")
    expect(page.locator("h1")).to_have_text("Why is it late?")
    go_to(page, "Overview")
    fairest, (point_link, _) = figures(page), steps.copy_link(page)
    assert float(fairest[0]) > float(usual[0]) and int(fairest[2]) < int(usual[2])

    assert text(visit(front_link + "&utm_source=mail")) == finding
    pupil = visit(point_link, size=PHONE)
    assert figures(pupil) == fairest
    go_to(pupil, "Learn")
    expect(pupil.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")


def test_an_analyst_closes_a_district_reloads_and_exports_the_comparison(visit, tmp_path):
    page = visit("scenario" + steps.SMALL, dark=True)
    choose(page, "Load a file")
    steps.upload_files(page, FILES / "flights.csv", FILES / "zones.geojson")
    press(page, "Use this scenario")
    steps.pin(page, "Open sky")
    assert "This run is pinned" in text(page)
    go_to(page, "Scenario")
    choose(page, "Close sectors")
    pick(page, "Districts", "Minimes")
    for label, time in (("From", "0830"), ("Until", "0930")):
        page.get_by_role("spinbutton", name=f"hour, {label}").press_sequentially(time)
        page.locator("h1").click()
        steps.settle(page)
    press(page, "Close sectors")
    assert "Minimes: closed from 08:30 to 09:30" in text(page) and "Prison: closed at all times" in text(page)
    steps.pin(page, "Closed")
    compared = text(page)
    costs = re.match(
        r"From Open sky to Closed, the delay cost goes from ([\d.,]+) to ([\d.,]+)", headline(page)
    )
    before, after = (float(cost.replace(",", "")) for cost in costs.groups())
    assert after > before and "closed from 08:30 to 09:30" in compared and "differ\n" not in compared

    steps.reload(page)
    assert text(page) == compared
    _, cost, *_ = load_workbook(save(page, "Comparison", tmp_path))["Totals"].values
    assert [round(value, 2) for value in cost[1:3]] == [before, after]

    link, note = steps.copy_link(page)
    assert "A link cannot carry this scenario" in note
    go_to(page, "Export")
    workspace = save(page, "Save workspace", tmp_path)
    colleague = visit(link)
    expect(colleague.locator("h1")).to_have_text("This link needs its scenario")
    assert "Open sky" not in colleague.content()
    steps.upload_files(colleague, workspace)
    assert text(colleague) == compared


def test_a_presenter_compares_rules_finds_the_capacity_and_hands_over_the_briefing(visit, tmp_path):
    page = visit("?minutes=10&view.rules_draws=5&view.capacity_draws=1")
    press(page, "Present")
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    go_to(page, "Studies")
    press(page, "Compare the rules")
    rules = headline(page)
    assert "±" in text(page)
    choose(page, "How much traffic?")
    press(page, "Find the capacity")
    capacity = headline(page)
    assert "an hour" in capacity
    go_to(page, "Overview")
    pick(page, "And over my neighbourhood?", "Balma")
    assert re.search(r"Balma .* with \d+ overflights", text(page))

    go_to(page, "Export")
    page.get_by_role("textbox", name="Title").fill("Drones <over> our city")
    page.keyboard.press("Enter")
    steps.settle(page)
    page.goto(save(page, "Briefing", tmp_path).as_uri())
    expect(page.locator("h1")).to_have_text("Drones <over> our city")
    for words in (rules, capacity, "Balma"):
        expect(page.locator("body")).to_contain_text(words)
    expect(page.locator(".js-plotly-plot .main-svg").first).to_be_visible()
