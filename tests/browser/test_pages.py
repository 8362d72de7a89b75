from urllib.parse import urlsplit

from playwright.sync_api import expect

from benchmarks.browser import PAGES, running_app, settle
from tests.browser.steps import SMALL, choose, figures, go_to, pin, press, slide, text, upload
from tests.samples import queue
from tfmp import toulouse
from tfmp.io.documents import scenario_text


def opened(visit, scenario, url=""):
    page = visit(f"{url}scenario{SMALL}&view.scenario_section=Load+a+file")
    upload(page, "mine.json", scenario_text(scenario))
    press(page, "Use this scenario")
    return page


def tour(page):
    """Every page and every section, as text."""
    seen = []
    for title in [*list(PAGES)[2:], *list(PAGES)[:2]]:
        go_to(page, title)
        seen.append(text(page))
        if title == "Schedule" and page.get_by_role("radio").count():
            for section in ("Sectors", "Bottlenecks", "Operators"):
                choose(page, section)
                seen.append(text(page))
        assert not page.locator("[data-testid=stMain] :is(b, img, a[href^=http])").count()
    assert "an error of ours" not in "".join(seen)
    return "".join(seen)


def shown(page):
    """The page's words, and the numbers that its charts hold."""
    plotted = "plots => JSON.stringify(plots.map(plot => plot.data.map(trace => [trace.x, trace.y])))"
    return text(page), page.locator(".js-plotly-plot").evaluate_all(plotted)


def test_each_page_follows_a_slider(visit):
    page = visit(SMALL)
    for k, title in enumerate(("Overview", "Schedule", "Playback", "Trade-off", "Pop-ups", "Compare")):
        if k:
            go_to(page, title)
        before = shown(page)
        slide(page, "alpha", "End" if k % 2 else "Home")
        assert shown(page) != before, title


def test_a_fresh_server_opens_a_link_to_a_page_and_a_restart_loses_nothing(visit):
    with running_app() as first:
        page = visit("learn?weight=10", first.url)
        expect(page.locator("h1")).to_have_text("How does it work?")
        assert figures(page)[2] == "0"
        slide(page, "weight", "Home")
        assert figures(page)[2] != "0"
        page.close()
        page = opened(visit, queue(3), first.url)
        slide(page, "alpha", "End")
        pin(page, "Mine")
        seen, address = text(page), page.url
        go_to(page, "Learn")
    # The tab stays open, and its visitor goes on with no reload.
    state = page.get_by_test_id("stApp")
    expect(state).not_to_have_attribute("data-test-connection-state", "CONNECTED")
    with running_app(port=urlsplit(first.url).port):
        expect(state).to_have_attribute("data-test-connection-state", "CONNECTED")
        settle(page)
        go_to(page, "Compare")
        assert (text(page), page.url) == (seen, address)
        expect(page.get_by_role("combobox", name="After")).to_have_value("Mine (pinned)")


def test_a_mangled_link_falls_back_with_a_notice(visit):
    page = visit(f"{SMALL}&alpha=nan&changes=[[%22sec")
    assert text(page).count("Part of the link could not be used") == 2
    assert figures(page) and page.url.endswith(SMALL)


def test_users_text_stays_text(visit):
    names = ["=1+1", "<b>x</b>", "![a](b)", "**y** :smile: $z$"]
    city = toulouse(minutes=6, rate=40)
    renamed = dict(zip(city.operators, names))
    flights = [
        f.replace(id=f"{renamed[f.operator]} {k}", operator=renamed[f.operator])
        for k, f in enumerate(city.flights)
    ]
    page = opened(visit, city.replace(name=names[1], flights=flights))
    seen = tour(page)
    assert all(name in seen for name in names)


def test_no_flights_and_one_flight_with_no_map(visit):
    page = opened(visit, queue(0))
    assert "This scenario has no flights" in tour(page)
    go_to(page, "Export")
    upload(page, "one.json", scenario_text(queue(1)))
    go_to(page, "Overview")
    assert "No drone flight is delayed" in text(page) and "there is no map" in text(page)


def test_an_infeasible_scenario_offers_its_remedy(visit):
    page = opened(visit, queue(4, max_delay=1))
    go_to(page, "Overview")
    expect(page.get_by_test_id("stAlert")).to_contain_text("sector A")
    press(page, "Allow 3 min of delay")
    assert figures(page)[1] == "6 min"


def test_a_malformed_file_is_named_and_changes_nothing(visit):
    page = visit(SMALL)
    before = figures(page)
    go_to(page, "Scenario")
    choose(page, "Load a file")
    upload(page, "twice.json", scenario_text(queue(2)).replace('"F1"', '"F0"'))
    expect(page.get_by_test_id("stAlert")).to_contain_text("twice.json")
    expect(page.get_by_test_id("stAlert")).to_contain_text("F0")
    go_to(page, "Overview")
    assert figures(page) == before
