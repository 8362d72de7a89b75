"""A talk from its first slide to its file."""

import json
import re

from playwright.sync_api import expect

from benchmarks import browser
from benchmarks.browser import settle
from tests.browser.steps import SMALL, button, figures, go_to, pick, reload, save

TITLE = "<img src=x> & <b>few</b> wait"


def add(page, number):
    button(page, "Add to talk").click()
    expect(button(page, f"Talk ({number})")).to_be_visible()
    settle(page)


def test_a_talk_is_made_edited_shown_left_for_a_live_page_and_taken_away(visit, tmp_path):
    page = visit(f"{SMALL}&method=first-filed")
    said, shown = page.locator(".st-key-headline p").first.inner_text().strip(), figures(page)
    add(page, 1)
    pick(page, "Scenario", "High demand")
    go_to(page, "Playback")
    add(page, 2)

    talk = page.get_by_role("dialog", name="Talk")
    claim, question = (talk.locator(f".current .{part}") for part in ("claim", "question"))
    button(page, "Talk (2)").click()
    talk.get_by_label("Claim of slide 2").fill(TITLE)
    talk.get_by_label("Hold back the answer").nth(1).check()
    button(talk, "Move up slide 2").click()
    button(talk, "Remove slide 2").click()
    button(talk, "Undo remove").click()
    page.wait_for_function("document.querySelector('.stApp').talk.unanswered === null")
    reload(page)

    button(page, "Talk (2)").click()
    button(talk, "Start").click()
    expect(question).to_have_text("How does the day unfold?")
    expect(claim).to_be_hidden()
    expect(talk.locator(".current .conditions")).to_be_hidden()  # They may give the answer away.
    page.keyboard.press("PageDown")
    expect(claim).to_be_visible()
    expect(claim).to_have_text(TITLE)
    expect(talk.get_by_role("button", name="Pause")).to_be_visible()
    page.keyboard.press("ArrowRight")
    expect(claim).to_have_text(said)

    page.keyboard.press("l")
    expect(page.locator(".st-key-headline p").first).to_have_text(said)
    settle(page)
    assert figures(page) == shown
    expect(page.get_by_role("combobox", name="Scenario")).to_have_value("Generated traffic")
    pick(page, "Shade by", "Show traffic")  # The browser now sends back all that its sidebar shows.
    assert figures(page) == shown
    page.keyboard.press("PageDown")
    expect(claim).to_have_text(said)
    page.keyboard.press("Escape")
    talk.locator(".tfmp-deck").evaluate(
        "deck => deck.requestFullscreen()"
    )  # As if it had been slow to begin.
    page.wait_for_function("!document.fullscreenElement")
    with page.expect_download() as download:
        button(talk, "Download").click()
    download.value.save_as(file := tmp_path / "talk.html")
    button(talk, "Close").click()

    browser.go_to(page, "Export")  # The front that it traces for the briefing need not be awaited.
    workspace = json.loads(save(page, "Save workspace", tmp_path).read_text(encoding="utf-8"))
    note = {"text": '<a href="https://example.invalid">A link</a>', "x": 5, "y": 5}
    workspace["talk"][1]["figure"]["layout"] |= {
        "annotations": [note],
        "images": [{"source": "https://example.invalid/a.png"}],
    }
    (foreign := tmp_path / "foreign.json").write_text(json.dumps(workspace), encoding="utf-8")
    page.locator("input[type=file]").set_input_files(foreign)
    expect(page.get_by_text("replaced your talk")).to_be_visible()
    button(page, "Talk (2)").click()
    expect(talk.locator(".annotation-text")).to_have_text(note["text"])
    assert not talk.locator("a, img, image[href^=http]").count()

    paper = page.context.new_page()
    paper.goto(file.as_uri())
    paper.wait_for_selector("body[aria-busy=false]")
    assert paper.locator(".claim").all_text_contents() == [TITLE, said]
    assert (
        paper.locator(".slide .scatterlayer .trace").count() > 4
        and paper.locator(".stage canvas").count() == 1
    )
    assert len(re.findall(rb"/Type /Page\b", paper.pdf(prefer_css_page_size=True))) == 2
    paper.close()
