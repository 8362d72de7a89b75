"""Takes the README's picture from the running app."""

from pathlib import Path

from benchmarks.browser import chromium, new_page, running_app, settle

if __name__ == "__main__":
    with running_app() as app, chromium() as browser:
        page = new_page(browser, (1440, 810))
        page.goto(app.url)
        settle(page)
        picture = Path(__file__).parents[1] / "docs" / "overview.png"
        page.screenshot(path=picture)
