from playwright.sync_api import expect

from benchmarks.browser import settle
from tests.browser.steps import SMALL, button, press, reload, text, upload
from tests.samples import queue
from tfmp.io.documents import scenario_text


def test_work_outlasts_a_lost_cookie_and_two_first_tabs_and_is_cleared_in_both(visit):
    first = visit(f"export{SMALL}")
    # As when both tabs ask at once, or a proxy drops cookies, the server takes the second for a stranger.
    first.context.clear_cookies()
    second = first.context.new_page()
    second.goto(first.url)
    settle(second)
    upload(second, "mine.json", scenario_text(queue(3).replace(name="Our pilot")))
    first.context.clear_cookies()
    reload(second)
    expect(second.get_by_test_id("stSidebar")).to_contain_text("3 flights")
    assert "needs its scenario" not in text(second)

    press(first, "Clear my work")
    button(first, "Delete everything").click()
    expect(second.get_by_test_id("stSidebar")).to_contain_text("109 flights")
    second.close()
