"""A depot's terms and the hours of demand on the Scenario page, with no browser."""

from urllib.parse import urlencode

from tests.dashboard.visitor import Visitor

DAY = "scenario?method=first-filed&profile=17=1,18=2&rate=4&radius=3"


def test_a_depots_terms_are_edited_refused_and_linked():
    visitor = Visitor(DAY).set("The depot", "East")
    before = visitor.work.scenario
    visitor.fill("Opens", "18:00").fill("Closes", "9:00").press("Set its terms")
    assert "closes at 09:00, before it opens at 18:00" in visitor.text and visitor.work.scenario == before

    visitor.fill("Closes", "").fill("Pads", "4").press("Set its terms")
    after = visitor.work.scenario
    lost = [f.id for f in before.flights if f.origin == "East" and f.departure < 60]
    assert [each.id for each in visitor.work.left_out] == lost != [] and after.hubs == {"East": 300}
    other = Visitor(f"?{urlencode(visitor.link)}")
    assert other.work.scenario == after and other.figures["Orders lost"] == str(len(lost))


def test_hours_are_typed_and_a_profile_of_zeros_changes_nothing():
    visitor = Visitor(f"{DAY}&view.scenario_section=Generate")
    before = visitor.work.scenario
    visitor.fill("The weight of each hour", "9=0").press("Use these weights")
    assert "every hour has a weight of 0" in visitor.text and visitor.work.scenario == before
    visitor.fill("The weight of each hour", "7-9=1").press("Use these weights")
    assert visitor.work.scenario.geometry.start_time.hour == 7 and visitor.link["profile"] == "7=1,8=1"
    typed = visitor.work.draft
    assert visitor.press("Generate").work.draft == typed
    assert visitor.set("Demand over the day", "Flat").work.scenario.geometry.start_time is None


def test_a_loaded_days_hours_become_the_profile_of_generated_traffic():
    orders = Visitor(f"{DAY}&view.scenario_section=Stories").work.scenario
    visitor = Visitor.opening(orders).choose("Generate").press("Generate a day with these hours")
    early = sum(flight.departure < 60 for flight in orders.flights)
    assert visitor.work.draft.recipe.profile[16:20] == (0, early, len(orders.flights) - early, 0)


def test_a_table_of_depots_is_loaded_and_a_bad_row_changes_nothing():
    visitor = Visitor(f"{DAY}&view.scenario_section=Generate")
    table = "name,latitude,longitude,rate\nA,43.6,1.44,5\nB,{},1.45,6\n"
    visitor.fill("A table with a row", ("hubs.csv", table.format(45).encode(), "text/csv")).run()
    assert "hubs.csv: line 3 (B): the depot B is" in visitor.text
    visitor.fill("A table with a row", ("hubs.csv", table.format(43.62).encode(), "text/csv")).run()
    assert visitor.press("Use these depots").work.scenario.operators == ("A", "B")


def test_the_demand_slider_has_room_above_a_busy_depot():
    sliders = Visitor("?method=first-filed&minutes=2&rate=56").app.select_slider
    assert next(s for s in sliders if s.key == "lever_rate").options[-3:] == ["56", "84", "112"]
