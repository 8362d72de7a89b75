"""What a visitor does and reads. Each step waits until the page is calm again."""

from playwright.sync_api import expect

from benchmarks import browser
from benchmarks.browser import settle

# A quarter of an hour of the low preset, which is solved in a moment.
SMALL = "?minutes=15&seed=2"


def go_to(page, title):
    browser.go_to(page, title)
    settle(page)
    expect(page.get_by_text("an error of ours")).to_have_count(0)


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
    page.locator("input[type=file]").set_input_files(file)
    page.wait_for_timeout(500)
    settle(page)


def load(page, name, content):
    go_to(page, "Scenario")
    choose(page, "Load a file")
    upload(page, name, content)
    press(page, "Use this scenario")
