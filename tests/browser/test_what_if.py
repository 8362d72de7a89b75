"""A sweep on the page "What if?"."""

from playwright.sync_api import expect

import tfmp
from benchmarks.browser import click_point, settle
from tests.browser.steps import press, text

TINY = "compare?minutes=5&seed=2&method=first-filed&view.whatif_draws=3&view.whatif=Sweep+an+input"


def test_a_sweep_shows_the_figures_of_a_script_and_a_point_opens_its_run(visit):
    asked = {"vary": {"rate": [20, 60]}, "minutes": 5, "seed": 2, "draws": 3}
    answer = tfmp.what_if("low", tfmp.Settings(method="first-filed"), **asked)
    page = visit(TINY)
    page.get_by_role("textbox", name="Values").fill("20, 60")
    page.keyboard.press("Enter")
    settle(page)
    press(page, "Sweep")
    assert answer.sentences[0] in text(page) and answer.conditions in text(page)

    click_point(page, "sweep_chart", 60, answer.charts[0].series[0].y[1])
    expect(page.locator("h1")).not_to_have_text("What if?")
    flights = len(tfmp.generate("low", minutes=5, seed=2, rate=60).flights)
    expect(page.get_by_test_id("stSidebar")).to_contain_text(f"{flights} flights")
