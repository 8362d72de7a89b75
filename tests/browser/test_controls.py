"""What only a browser can show of single controls: clicks on charts, downloads, and what outlasts what."""

import re

from playwright.sync_api import expect

from benchmarks.browser import click_point, settle, slider
from tests.browser.steps import SMALL, button, choose, figures, go_to, pick, press, save, slide, text
from tfmp import read_result


def test_the_map_leads_and_the_sidebar_fits_under_every_rule(visit):
    page = visit(SMALL + "&horizon=5")
    drawn = page.locator(".st-key-overview_map .nsewdrag").bounding_box()
    assert min(drawn["y"] + drawn["height"], 768) - drawn["y"] >= 480
    for card in page.locator(".st-key-headline, .stMetric").all():
        box = card.bounding_box()
        assert box["x"] > drawn["x"] + drawn["width"] and box["y"] + box["height"] < 768
    for rule, weight, horizon in (("First come", 0, 1), ("First filed", 0, 0), ("Optimised", 1, 1)):
        pick(page, "Rule", rule)
        for name, enabled in (("weight", weight), ("horizon", horizon)):
            expect(slider(page, name)).to_be_enabled(enabled=bool(enabled))
        assert page.get_by_test_id("stSidebarContent").evaluate("bar => bar.scrollHeight <= 768")


def test_operations_and_clicked_closures_reach_the_link(visit):
    page = visit("scenario?minutes=8")
    choose(page, "Close sectors")
    click_point(page, "scenario_map", 13.5, 6.5)
    settle(page)
    page.keyboard.down("Shift")
    click_point(page, "scenario_map", 13.5, 7.5)
    page.keyboard.up("Shift")
    expect(page.get_by_text("4 chosen.")).to_be_visible()
    press(page, "Close sectors")
    closure = re.search(r"4 sectors over .*", text(page))[0]
    choose(page, "Operations")
    page.get_by_text("Round trips").click()
    settle(page)
    page.get_by_role("spinbutton", name="Safety buffer").fill("0.5")
    page.get_by_text("30 s", exact=True).click()
    press(page, "Apply")
    assert all(part in page.url for part in ("round_trips=True", "buffer=1", "step_seconds=30"))
    other = visit(page.url)
    choose(other, "Close sectors")
    assert closure in text(other)
    press(other, "Reopen")
    assert "changes" not in other.url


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
    expect(story).to_contain_text(re.compile(r"\w+-\d+ took the room|gave way to"))


def test_a_point_of_the_front_opens_its_schedule(visit, tmp_path):
    page = visit("trade_off?minutes=20")
    x, y = page.locator(".st-key-front .js-plotly-plot").evaluate(
        """plot => plot._fullData.filter(trace => trace.mode.includes('lines'))
            .map(trace => [trace.x.at(-1), trace.y.at(-1)])[0]"""
    )
    click_point(page, "front", x, y)
    expect(page.locator("h1")).to_have_text("Why is it late?")
    go_to(page, "Export")
    result = read_result(save(page, "Result", tmp_path))
    assert result.totals.reversals == y and f"weight={result.settings.weight:g}" in page.url
    assert len(save(page, "Schedule (CSV)", tmp_path).read_bytes().splitlines()) == 1 + len(result.flights)
    press(page, "Write the program (LP)")
    assert "Minimize" in save(page, "Program (LP)", tmp_path).read_text(encoding="utf-8")


def test_a_slider_does_not_rewind_the_playback(visit):
    page = visit("playback" + SMALL)
    player = page.frame_locator("iframe")
    clock = player.get_by_text(re.compile(r"^Minute \d+"))
    start = clock.inner_text()
    player.get_by_role("button", name="Play").click()
    expect(clock).not_to_have_text(start)
    player.get_by_role("button", name="Pause").click()
    paused = clock.inner_text()
    slide(page, "alpha", "Home")
    expect(clock).to_have_text(paused)


def test_a_popup_experiment_says_its_size_and_gives_an_answer(visit):
    page = visit("pop_ups?minutes=8&view.popups_draws=3&view.fractions=[0.3]&view.horizons=[5]")
    choose(page, "Experiment")
    press(page, "(9 solves)")
    expect(page.get_by_text("How this was worked out")).to_be_visible()


def test_stop_and_keep_searching(visit, app):
    page = visit("scenario" + SMALL)
    # Streamlit has a Stop of its own, which shows until the style sheet arrives.
    status = page.locator(".st-key-status")
    page.goto(app.url + "?minutes=240&weight=10")
    button(status, "Stop").click()
    expect(status).to_contain_text("Stopped early")
    settle(page)
    stopped = figures(page)
    button(page, "Keep searching").click()
    expect(status).to_contain_text("Searching")
    expect(page.get_by_test_id("stMetricValue")).not_to_have_text(stopped)
    button(status, "Stop").click()
    expect(status).to_contain_text("Stopped early")
