"""What the pages say and do, through the whole app but with no browser."""

import io
import re
from datetime import time
from html import unescape
from pathlib import Path
from time import sleep
from urllib.parse import urlencode

import pytest
from openpyxl import load_workbook

from tests.dashboard.visitor import PAGES, SMALL, Visitor, as_read
from tests.importers import samples
from tests.samples import closure, queue
from tfmp import InputError, example, toulouse
from tfmp.dashboard.panels import briefing_card
from tfmp.io.documents import scenario_text
from tfmp.scenarios.draft import Draft

FILES = Path(__file__).with_name("files")
# Otherwise the Export page traces a front for the briefing, which takes a dozen solves.
WITHOUT_TRADE_OFF = {"part trade-off": "False"}
IMPORTING = f"scenario{SMALL}&view.scenario_section=Load+a+file"


def tour(visitor):
    """Visit every page, and every section of the Schedule page."""
    for title in PAGES:
        yield visitor.go_to(title)
        if title == "Schedule" and visitor.work.scenario.flights:
            for section in ("Sectors", "Bottlenecks", "Operators"):
                yield visitor.choose(section)


def amount(figure):
    return float(figure.replace("once", "1").replace("twice", "2").split()[0])


def test_each_page_follows_a_slider():
    visitor = Visitor.opening(example()).pin("First")
    for k, title in enumerate(("Overview", "Schedule", "Playback", "Trade-off", "Pop-ups", "What if?")):
        before = visitor.go_to(title).text, visitor.charts
        visitor.set("Cost of holding", 10.0 if k % 2 else 1.0)
        assert (visitor.text, visitor.charts) != before, title


def test_the_first_page_gives_what_todays_rule_would_on_the_same_flights():
    visitor = Visitor("?minutes=15")
    optimised, headline = visitor.figures["Average wait"], visitor.headline
    today = visitor.set("Rule", "first-filed").figures["Average wait"]
    assert (
        headline == f"A drone waits {optimised} on average, against {today} under today's rule, first filed."
    )
    assert visitor.headline == f"A drone waits {today} on average under today's rule, first filed."


def test_pop_ups_opens_on_an_example_that_one_press_makes_the_sidebars():
    visitor = Visitor("pop_ups?minutes=8")
    example = visitor.headline
    assert "file late wait" in example and "horizon" not in visitor.link
    assert visitor.press("Plan every 10 min").headline == example and visitor.link["horizon"] == "10"


def test_the_ticked_row_is_the_flight_that_is_explained():
    visitor = Visitor(f"schedule{SMALL}&view.flight=West-002")
    [row] = visitor.app.session_state["flight_table"]["selection"]["rows"]
    assert visitor.app.dataframe[0].value["Flight"].iloc[row] == "West-002"


def test_a_rule_disables_the_sliders_that_it_ignores():
    visitor = Visitor(SMALL + "&horizon=5")
    for rule, weight, horizon in (("fcfs", False, True), ("first-filed", False, False), ("auto", True, True)):
        visitor.set("Rule", rule)
        assert visitor.control("Weight on fairness").disabled != weight
        assert visitor.control("Planning horizon").disabled != horizon


def test_a_mangled_link_falls_back_with_a_notice():
    visitor = Visitor(f"{SMALL}&alpha=nan&changes=[[%22sec")
    assert visitor.text.count("Part of the link could not be used") == 2
    assert visitor.figures and f"?{urlencode(visitor.link)}" == SMALL


def test_users_text_stays_text():
    names = ["=1+1", "<b>x</b>", "![a](b)", "**y** :smile: $z$"]
    city = toulouse(minutes=4, rate=40)
    renamed = dict(zip(city.operators, names))
    flights = [
        flight.replace(id=f"{renamed[flight.operator]} {k}", operator=renamed[flight.operator])
        for k, flight in enumerate(city.flights)
    ]
    seen = ""
    for page in tour(Visitor.opening(city.replace(name=names[1], flights=flights))):
        seen += page.text
        markdown = [node.value for node in (*page.app.markdown, *page.app.caption, *page.app.warning)]
        assert not any(name in source for name in names[1:] for source in markdown)
        assert not any(names[1] in node.proto.body for node in page.app.html)
    assert all(name in seen for name in names)


def test_no_flights_and_one_flight_with_no_map():
    visitor = Visitor.opening(queue(0))
    assert "This scenario has no flights" in "".join(page.text for page in tour(visitor))
    visitor.upload({"one.json": scenario_text(queue(1))}).go_to("Overview")
    assert "No drone has to wait" in visitor.text and "there is no map" in visitor.text


def test_an_infeasible_scenario_offers_its_remedy():
    visitor = Visitor.opening(queue(4, max_delay=1)).go_to("Overview")
    assert "sector A" in visitor.text
    assert visitor.press("Allow 3 min of delay").figures["Average wait"] == "1.5 min"


def test_a_malformed_file_is_named_and_changes_nothing():
    visitor = Visitor(IMPORTING)
    before = visitor.work.scenario
    visitor.upload({"twice.json": scenario_text(queue(2)).replace('"F1"', '"F0"')})
    assert re.search("twice.json.*F0", visitor.text) and visitor.app.error
    assert visitor.work.scenario == before


def test_operations_and_closures_reach_the_link():
    visitor = Visitor("scenario?minutes=8").choose("Close sectors").set("Places", ["Balma"])
    closure = re.search(r"Balma: closed .*", visitor.press("Close sectors").text)[0]
    visitor.choose("Operations").set("Round trips", True)
    visitor.fill("Safety buffer", 0.5).fill("Length of a step", 30).press("Apply")
    assert visitor.link.items() >= {"round_trips": "True", "buffer": "1", "step_seconds": "30"}.items()
    other = Visitor(f"scenario?{urlencode(visitor.link)}").choose("Close sectors")
    assert closure in other.text
    assert "changes" not in other.press("Reopen").link


def test_three_missions_and_a_zone_file_become_a_solved_scenario():
    files = {
        "bridge.csv": samples.litchi(),
        "depot.plan": samples.plan(),
        "roofs.kmz": samples.wpml(),
        "lyon.txt": samples.openair(more="AA 2025-06-14T08:10Z/2025-06-14T08:20Z\n"),
    }
    visitor = Visitor(IMPORTING).upload(files)
    assert "3 flights, with 1 zone." in visitor.text and "a sector holds 1 flight" in visitor.text
    visitor.set("Repeat every (min)", 10).set("roofs departs", "2025-06-14 08:02Z")
    assert "18 flights" in visitor.text
    assert any("from 08:10 to 08:20" in as_read(zone.label) for zone in visitor.app.checkbox)
    visitor.press("Use this scenario").go_to("Overview")
    assert visitor.figures and "18" in visitor.text
    visitor.go_to("Scenario")
    assert all(words in visitor.text for words in ("In use", "depot.plan", "every 10 min"))


def test_a_teacher_shows_the_price_of_fairness_and_sends_the_same_numbers():
    teacher = Visitor()
    usual = teacher.figures
    assert "A little fairness is cheap" in teacher.go_to("Trade-off").headline
    finding, front_link = teacher.set("Budget", 50).text, urlencode(teacher.link)
    assert teacher.go_to("Learn").go_to("Trade-off").text == finding
    assert "Why is it late?" in teacher.press("Open this schedule").text
    fairest = teacher.go_to("Overview").figures
    assert amount(fairest["Delay cost"]) > amount(usual["Delay cost"])
    assert amount(fairest["Queue jumps (reversals)"]) < amount(usual["Queue jumps (reversals)"])
    assert Visitor(f"trade_off?{front_link}&utm_source=mail").text == finding
    assert Visitor(f"?{urlencode(teacher.link)}").figures == teacher.figures


def test_an_analyst_closes_a_district_and_hands_the_comparison_to_a_colleague():
    analyst = Visitor(IMPORTING).upload({file.name: file.read_bytes() for file in sorted(FILES.iterdir())})
    assert "This run is pinned" in analyst.press("Use this scenario").pin("Open sky").text
    analyst.go_to("Scenario").choose("Close sectors").set("Places", ["Minimes"])
    analyst.set("From", time(8, 30)).set("Until", time(9, 30)).press("Close sectors")
    assert "Minimes: closed from 08:30 to 09:30" in analyst.text
    assert "Prison: closed at all times" in analyst.text
    compared, link = analyst.pin("Closed").text, urlencode(analyst.link)
    assert analyst.headline.startswith("With “Closed”, a drone waits")
    assert "Minimes** as usual → closed from 08:30 to 09:30" in re.search("Against “Open.*", compared)[0]
    analyst.app.session_state["flight_by_flight"] = True
    costs = re.search(r"cost goes from ([\d.,]+) \w+ to ([\d.,]+) min", analyst.run().text)
    before, after = (float(cost.replace(",", "")) for cost in costs.groups())
    analyst.app.session_state["flight_by_flight"] = True
    _, cost, *_ = load_workbook(io.BytesIO(analyst.download("Comparison")))["Totals"].values
    assert after > before and cost[1:3] == pytest.approx((before, after), abs=0.5)

    analyst.work.private_choices |= WITHOUT_TRADE_OFF
    workspace = analyst.go_to("Export").download("Save workspace")
    colleague = Visitor(f"compare?{link}")
    assert "This link needs its scenario" in colleague.text and "Open sky" not in colleague.text
    assert colleague.upload({"workspace.json": workspace}).text == compared


def test_the_exported_files_hold_the_schedule_on_screen():
    visitor = Visitor.opening(queue(3)).go_to("Export")
    assert len(visitor.download("Schedule (CSV)").splitlines()) == 1 + len(visitor.work.scenario.flights)
    assert b"Minimize" in visitor.download("Program (LP)")


def test_a_download_that_fails_says_why(monkeypatch):
    def refuse(_):
        raise InputError("the map is past its limit")

    monkeypatch.setattr(briefing_card, "briefing_html", refuse)
    visitor = Visitor.opening(queue(1)).go_to("Export").press("Briefing")
    assert "briefing.html could not be made. the map is past its limit" in visitor.text


def test_round_trips_that_are_left_out_are_in_the_headline_with_their_remedy():
    visitor = Visitor("?minutes=4&round_trips=True")
    assert re.match(r"\d+ of \d+ flights are left out, because the battery", visitor.headline)
    assert "left out" not in visitor.press("Fly them all").headline


def test_a_closure_is_measured_against_the_open_sky():
    visitor = Visitor.opening(queue(2))
    visitor.work.edit(visitor.work.draft.replace(changes=[closure("A", 0, 3)]))
    assert "Closing A from minute 0 to 3 raises the average wait" in visitor.go_to("Overview").text
    assert visitor.app.metric[0].delta == "+600%"


def test_a_popup_experiment_says_its_size_and_gives_an_answer():
    visitor = Visitor("pop_ups?minutes=8&view.popups_draws=3&view.fractions=[0.3]&view.horizons=[5]")
    assert "(9 solves)" in visitor.choose("Experiment").control("Run ").label
    assert "over 3 draws" in visitor.press("Run ").text


def test_the_briefing_holds_the_studies_that_were_run():
    visitor = Visitor("studies?minutes=10&view.rules_draws=5&view.capacity_draws=1&view.rush=10")
    rules = visitor.press("Compare the rules").headline
    assert "±" in visitor.text
    capacity = visitor.choose("How much traffic?").press("Find the capacity").headline
    assert "an hour" in capacity
    visitor.go_to("Overview").set("And over my neighbourhood?", "Balma")
    assert re.search(r"Drones pass \d+ times within 1 km of Balma", visitor.text)
    visitor.work.private_choices |= WITHOUT_TRADE_OFF
    briefing = unescape(visitor.go_to("Export").download("Briefing").decode())
    assert all(words in briefing for words in (rules, capacity, "Balma"))

    visitor.work.edit(Draft(loaded=queue(2)), source=True)
    assert rules not in unescape(visitor.run().download("Briefing").decode())
    assert rules in unescape(visitor.set("Work on other scenarios", True).download("Briefing").decode())


def test_stop_and_keep_searching():
    visitor = Visitor("?minutes=240&weight=10", settle=False)
    while not visitor.figures:
        visitor.run(settle=False)
    assert "Stopped early" in visitor.press("Stop", settle=False).text
    stopped = visitor.figures
    assert "Searching" in visitor.press("Keep searching", settle=False).text
    while visitor.figures == stopped:
        assert "Searching" in visitor.text
        sleep(0.5)
        visitor.run(settle=False)
    assert "Stopped early" in visitor.press("Stop", settle=False).text


def test_the_live_rule_keeps_its_fairness_and_its_freeze_on_every_page():
    visitor = Visitor("?minutes=8&seed=2").set("Rule", "live").set("Fix slots", 2.0)
    assert (visitor.link["method"], visitor.link["freeze"]) == ("live", "2")
    assert "fairness" in visitor.text
    for page in ("Learn", "Schedule", "Trade-off", "Pop-ups", "What if?", "Export"):
        visitor.go_to(page)
    assert "freeze" not in visitor.set("Rule", "first-filed").link
