"""What a visitor does and reads. Each step waits until the page is calm again."""

import re

from playwright.sync_api import expect

from benchmarks import browser
from benchmarks.browser import settle

# A quarter of an hour of the low preset, which is solved in a moment.
SMALL = "?minutes=15&seed=2"
PHONE = 390, 844


def go_to(page, title):
    browser.go_to(page, title)
    settle(page)
    assert_tidy(page)


def assert_tidy(page):
    """No error, and nothing wider than the window."""
    assert "an error of ours" not in text(page)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def choose(page, section):
    page.get_by_role("radio", name=section).click()
    settle(page)


def button(page, name):
    return page.get_by_role("button", name=name).locator("visible=true").first


def press(page, name):
    button(page, name).click()
    settle(page)


def slide(page, name, key):
    before = page.url
    browser.slider(page, name).press(key)
    expect(page).not_to_have_url(before)
    settle(page)


def pick(page, label, option):
    page.get_by_role("combobox", name=label).fill(option)
    page.get_by_role("option", name=option).first.click()
    page.locator("h1").click()
    settle(page)


def pin(page, name):
    go_to(page, "What if?")
    page.get_by_role("textbox", name="Name for this run").fill(name)
    press(page, re.compile("Pin$"))


def copy_link(page):
    """The link on the clipboard, and what the page says of it."""
    button(page, "Copy link").click()
    note = page.locator(".tfmp-note")
    expect(note).to_contain_text(re.compile("[Cc]opied"))
    words = note.inner_text()
    page.keyboard.press("Escape")
    return page.evaluate("navigator.clipboard.readText()"), words


def reload(page):
    page.reload()
    settle(page)


def figures(page):
    return page.get_by_test_id("stMetricValue").all_inner_texts()


def text(page):
    return page.get_by_test_id("stMain").inner_text()


def save(page, name, folder):
    with page.expect_download() as download:
        button(page, name).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content.encode()}
    page.locator("input[type=file]").set_input_files([file])
    page.wait_for_timeout(500)
    settle(page)
