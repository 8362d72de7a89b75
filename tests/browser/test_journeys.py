import re

from playwright.sync_api import expect

from benchmarks.browser import click_point, settle
from tests.browser.steps import SMALL, button, choose, figures, go_to, load, press, save, slide, text, upload
from tfmp import read_result, read_scenario
from tfmp.importers.templates import TEMPLATES


def close_two_sectors(page):
    go_to(page, "Scenario")
    choose(page, "Close sectors")
    click_point(page, "scenario_map", 13.5, 6.5)
    settle(page)
    page.keyboard.down("Shift")
    click_point(page, "scenario_map", 13.5, 7.5)
    page.keyboard.up("Shift")
    expect(page.get_by_text(re.compile(r"^x13y[67]z[01]$"))).to_have_count(4)
    press(page, "Close sectors")


def test_close_a_sector_compare_and_export_the_report(visit, tmp_path):
    page = visit(SMALL)
    before = figures(page)
    go_to(page, "Compare")
    page.get_by_role("textbox", name="Name for this run").fill("Open sky")
    press(page, re.compile("Pin$"))
    close_two_sectors(page)
    go_to(page, "Overview")
    after = figures(page)
    assert float(after[0]) > float(before[0])
    go_to(page, "Compare")
    change = f"the delay cost goes from {float(before[0]):g} to {float(after[0]):g}"
    assert change in text(page)

    go_to(page, "Export")
    report, workspace = save(page, "Report", tmp_path), save(page, "Save workspace", tmp_path)
    page.goto(report.as_uri())
    expect(page.locator("body")).to_contain_text(change)
    expect(page.locator(".js-plotly-plot .main-svg").first).to_be_visible()
    expect(page.frame_locator("iframe").get_by_role("button", name="Play")).to_be_visible()

    other = visit("export" + SMALL)
    upload(other, workspace.name, workspace.read_text())
    go_to(other, "Compare")
    assert f"From Open sky to Now, {change}" in text(other)
    go_to(other, "Scenario")
    press(other, "Undo")
    go_to(other, "Overview")
    assert figures(other) == before


def test_click_a_late_flight_and_read_its_cause(visit):
    page = visit("schedule" + SMALL)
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
    expect(story).to_contain_text(re.compile(r"was full, held by \w+-\d+|gave way to"))


def test_a_copied_link_gives_the_same_numbers(visit, app):
    page = visit(SMALL)
    usual = figures(page)
    close_two_sectors(page)
    go_to(page, "Overview")
    slide(page, "epsilon", "End")
    assert figures(visit(page.url.removeprefix(app.url))) == figures(page) != usual


def test_a_point_of_the_front_opens_its_schedule(visit, tmp_path):
    page = visit("trade_off" + SMALL)
    x, y = page.locator(".st-key-front .js-plotly-plot").evaluate(
        "plot => [plot._fullData.at(-1).x.at(-1), plot._fullData.at(-1).y.at(-1)]"
    )
    click_point(page, "front", x, y)
    expect(page.locator("h1")).to_have_text("Why is it late?")
    go_to(page, "Export")
    result = read_result(save(page, "Result", tmp_path))
    count = len(result.flights)
    assert (result.totals.total_delay_cost / count, result.totals.reversals / count) == (x, y)
    assert f"weight={result.settings.weight:g}" in page.url


def test_import_a_table_play_it_and_take_the_files(visit, tmp_path):
    page = visit(SMALL)
    load(page, "mine.csv", TEMPLATES["flights"])
    go_to(page, "Playback")
    player = page.frame_locator("iframe")
    clock = player.get_by_text(re.compile(r"^Minute \d+"))
    start = clock.inner_text()
    player.get_by_role("button", name="Play").click()
    expect(clock).not_to_have_text(start)
    go_to(page, "Export")
    flights = read_scenario(save(page, "Scenario file", tmp_path)).flights
    rows = save(page, "Schedule (CSV)", tmp_path).read_text().splitlines()
    assert [row.split(",")[0] for row in rows[1:]] == [flight.id for flight in flights]
    assert len(rows) == len(TEMPLATES["flights"].splitlines())
    assert "Minimize" in save(page, "Program (LP)", tmp_path).read_text()


def test_a_popup_experiment_names_a_winner(visit):
    page = visit("pop_ups?minutes=8")
    choose(page, "Experiment")
    page.get_by_role("slider", name="Runs of each arm").press("Home")
    settle(page)
    press(page, "Run the experiment")
    assert re.search("cheapest|told apart", text(page))
    expect(page.get_by_text("What replanning gains")).to_be_visible()


def test_stop_and_keep_searching(visit, app):
    page = visit("scenario" + SMALL)
    status = page.locator(".st-key-status")
    page.goto(app.url + "?minutes=240&weight=10")
    button(page, "Stop").click()
    expect(status).to_contain_text("Stopped early")
    settle(page)
    stopped = figures(page)
    button(page, "Keep searching").click()
    expect(status).to_contain_text("Searching")
    expect(page.get_by_test_id("stMetricValue")).not_to_have_text(stopped)
    button(page, "Stop").click()
    expect(status).to_contain_text("Stopped early")
