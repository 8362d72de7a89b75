from playwright.sync_api import expect

from benchmarks.browser import PAGES, running_app
from tests.browser.steps import SMALL, choose, figures, go_to, load, press, slide, text, upload
from tests.samples import queue
from tfmp import toulouse
from tfmp.io.documents import scenario_text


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


def test_sliders_change_the_figures_and_outlast_the_page(visit):
    page = visit(SMALL)
    usual = figures(page)
    slide(page, "weight", "End")
    fair = figures(page)
    assert int(fair[2]) < int(usual[2]) and float(fair[0]) > float(usual[0])
    for title in ("Scenario", "Export", "Learn", "Overview"):
        go_to(page, title)
    assert figures(page) == fair


def test_a_link_to_a_page_works_on_a_fresh_server(visit):
    with running_app() as fresh:
        page = visit("learn?weight=10", fresh.url)
        expect(page.locator("h1")).to_have_text("How does it work?")
        assert figures(page)[2] == "0"
        slide(page, "weight", "Home")
        assert figures(page)[2] != "0"


def test_a_mangled_link_falls_back_with_a_notice(visit):
    page = visit(f"{SMALL}&alpha=nan&changes=[[%22sec")
    assert text(page).count("Part of the link could not be used") == 2
    assert figures(page) and page.url.endswith(SMALL)


def test_users_text_stays_text(visit):
    names = ["=1+1", "<b>x</b>", "![a](b)", "**y** :smile: $z$"]
    city = toulouse(minutes=10, rate=40)
    renamed = dict(zip(city.operators, names))
    flights = [
        f.replace(id=f"{renamed[f.operator]} {k}", operator=renamed[f.operator])
        for k, f in enumerate(city.flights)
    ]
    page = visit("export" + SMALL)
    load(page, "odd.json", scenario_text(city.replace(name=names[1], flights=flights)))
    seen = tour(page)
    assert all(name in seen for name in names)
    expect(page.get_by_test_id("stSidebar")).to_contain_text("A link cannot carry this scenario")


def test_no_flights_and_one_flight_with_no_map(visit):
    page = visit("export" + SMALL)
    load(page, "none.json", scenario_text(queue(0)))
    assert "This scenario has no flights" in tour(page)
    upload(page, "one.json", scenario_text(queue(1)))
    press(page, "Use this scenario")
    go_to(page, "Overview")
    assert "No flight is delayed" in text(page) and "there is no map" in text(page)


def test_an_infeasible_scenario_offers_its_remedy(visit):
    page = visit("export" + SMALL)
    load(page, "tight.json", scenario_text(queue(4, max_delay=1)))
    go_to(page, "Overview")
    expect(page.get_by_test_id("stAlert")).to_contain_text("sector A")
    press(page, "Allow 3 min of delay")
    assert figures(page)[1] == "6"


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
