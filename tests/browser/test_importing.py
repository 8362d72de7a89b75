from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import SMALL, choose, figures, go_to, press, text
from tests.importers import samples


def test_three_missions_and_a_zone_file_become_a_solved_scenario(visit):
    files = {
        "bridge.csv": samples.litchi().encode(),
        "depot.plan": samples.plan().encode(),
        "roofs.kmz": samples.wpml(),
        "lyon.txt": samples.openair(more="AA 2025-06-14T08:10Z/2025-06-14T08:20Z\n").encode(),
    }
    page = visit("scenario" + SMALL)
    choose(page, "Load a file")
    steps.upload_files(page, *({"name": n, "mimeType": "text/plain", "buffer": b} for n, b in files.items()))
    expect(page.get_by_test_id("stMain")).to_contain_text("3 flights, with 1 zone.")  # Files come one by one.
    steps.settle(page)
    assert "a sector holds 1 flight" in text(page)
    for label, typed in (("Repeat every (min)", "10"), ("roofs departs", "2025-06-14 08:02Z")):
        page.get_by_label(label, exact=True).fill(typed)
        page.keyboard.press("Enter")
        steps.settle(page)
    assert "18 flights" in text(page) and "from 08:10 to 08:20" in text(page)
    press(page, "Use this scenario")
    go_to(page, "Overview")
    assert figures(page) and "18" in text(page)

    go_to(page, "Scenario")
    assert "In use" in text(page) and "depot.plan" in text(page) and "every 10 min" in text(page)
