from benchmarks.browser import settle
from tests.browser.steps import assert_tidy, figures, text


def drag(page, grip, minutes):
    box, minute = grip.bounding_box(), page.locator(".tfmp-board .tick").first.bounding_box()["width"]
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + minutes * minute, y, steps=3)
    page.mouse.up()
    settle(page)


def test_waits_are_set_by_dragging_and_by_keyboard(visit):
    page = visit("learn?view.puzzle=five-drones")
    drag(page, page.get_by_role("slider", name="Slow over Bridge").locator(".handle"), 1)
    assert "Slow and Bee share sector Square from minute 5 to 6" in text(page)
    assert page.locator(".tfmp-board .clash").count() == 1
    drag(page, page.get_by_role("slider", name="Bee over Hill"), 1)
    for key in ("ArrowRight", "ArrowRight", "ArrowUp", "ArrowLeft", "ArrowDown"):  # Faster than the server.
        page.get_by_role("slider", name="Cat over Hill").press(key)
    settle(page)
    assert figures(page) == ["5"] and not page.locator(".tfmp-board .clash").count()
    assert page.url.endswith("view.hold1_Slow=1&view.wait_Bee=1&view.wait_Cat=1")
    assert_tidy(page)
