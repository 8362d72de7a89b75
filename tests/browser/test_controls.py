"""Clicks on charts. What the pages say is tested in tests/dashboard."""

import re

from playwright.sync_api import expect

from benchmarks.browser import click_point, settle
from tests.browser.steps import SMALL, go_to, press, save
from tfmp import read_result


def test_clicked_squares_are_closed(visit):
    page = visit("scenario?minutes=8&view.scenario_section=Close+sectors", dark=True)
    click_point(page, "scenario_map", 13.5, 6.5)
    settle(page)
    page.keyboard.down("Shift")
    click_point(page, "scenario_map", 13.5, 7.5)
    page.keyboard.up("Shift")
    expect(page.get_by_text("4 sectors chosen.")).to_be_visible()
    press(page, "Close sectors")
    expect(page.get_by_text("4 sectors centred ").first).to_be_visible()
    page.wait_for_url(lambda url: "changes=" in url)


def test_a_point_of_the_front_opens_its_schedule_and_a_late_flight_tells_its_cause(visit, tmp_path):
    page = visit(SMALL)
    go_to(page, "Trade-off")
    cost, reversals = page.locator(".st-key-front .js-plotly-plot").evaluate(
        """plot => plot._fullData.filter(trace => trace.mode.includes('lines'))
            .map(trace => [trace.x.at(-1), trace.y.at(-1)])[0]"""
    )
    click_point(page, "front", cost, reversals)
    expect(page.locator("h1")).to_have_text("Why is it late?")
    settle(page)

    story = page.locator(".st-key-story")
    late = page.locator(".st-key-flight_map .js-plotly-plot").evaluate(
        """plot => plot._fullData.filter(trace => trace.customdata?.[0][0] == 'flight')
            .flatMap(trace => trace.text.map((label, k) => [label, trace.x[k], trace.y[k]]))
            .filter(([label]) => label.includes('late'))"""
    )
    label, x, y = next(dot for dot in late if not story.inner_text().startswith(dot[0].split()[0]))
    click_point(page, "flight_map", x, y)
    minutes = re.search(r"(\d+) min late", label)[1]
    expect(story).to_contain_text(f"{label.split()[0]} arrives {minutes} min late")
    expect(story.get_by_role("listitem").first).to_contain_text(re.compile(r"\w+-\d+"))

    go_to(page, "Export")
    page.get_by_text("Other formats").click()
    result = read_result(save(page, "Result", tmp_path))
    assert result.totals.reversals == reversals and f"weight={result.settings.weight:g}" in page.url

    for title in ("Why is it late?", "What does fairness cost?", "Who waits"):
        settle(page)
        page.go_back()
        expect(page.locator("h1")).to_contain_text(title)
