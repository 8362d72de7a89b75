"""The Scenario page loses no edit, and two ways to one state show the same figures everywhere."""

import io
import random
import re
from datetime import time

import openpyxl
import pytest

from tests.dashboard.visitor import Visitor
from tests.scenarios.actions import INDEPENDENT, STARTS, orders, zone_file
from tfmp.analysis.exports import EXPORTS
from tfmp.analysis.sentences.assumptions import missing_flights
from tfmp.dashboard.session.workspace import open_file, saved
from tfmp.scenarios.clock import clock
from tfmp.scenarios.restrictions import restrictions

QUICK = "scenario?minutes=5&method=first-filed"


def with_orders():
    visitor = Visitor(f"{QUICK}&view.scenario_section=Load+a+file")
    return visitor.upload({"orders.csv": orders()}).press("Use this scenario")


def test_zones_over_a_closure_erase_no_order_and_undo_takes_their_message_back():
    visitor = with_orders()
    loaded = visitor.work.scenario
    visitor.choose("Close sectors").set("Places", ["Toulouse centre"]).set("For good", True).press(
        "Close for good"
    )
    assert visitor.work.left_out and missing_flights(visitor.work.scenario) in visitor.text
    visitor.choose("Load a file").upload({"zone.json": zone_file("Z", 5.1, 4.5, 5.3, 4.7)})
    assert "The zones are applied" in visitor.press("Apply these zones").text
    assert "The zones are applied" not in visitor.press("Undo").text
    visitor.upload({"zone.json": zone_file("Z", 5.1, 4.5, 5.3, 4.7)}).press("Apply these zones")
    assert visitor.choose("Close sectors").press("Reopen").press("Reopen").work.scenario == loaded


def test_edits_may_come_before_the_first_order():
    visitor = with_orders().choose("Flights").fill("New flight", "Early").fill("Leaving at", time(8, 30))
    visitor.press("Add flight").choose("Close sectors").set("Places", ["Toulouse centre"])
    scenario = visitor.fill("From", time(8)).set("Until", time(8, 45)).press("Close sectors").work.scenario
    assert [clock(scenario, scenario.by_id[id].departure) for id in ("Early", "O0")] == ["08:30", "09:05"]
    assert [each.state(scenario) for each in restrictions(scenario)] == ["closed from 08:00 to 08:45"]


def test_the_grid_under_loaded_traffic_is_shifted_and_reads_back():
    visitor = with_orders().choose("Operations")
    loaded = visitor.work.scenario
    shifted = visitor.fill("Grid shift", "250,500").press("Apply").work.scenario
    assert visitor.control("Grid shift").value == "250,500" and shifted.traffic_id == loaded.traffic_id
    assert shifted.geometry.grid.columns == loaded.geometry.grid.columns + 1
    assert visitor.fill("Grid shift", "0,0").press("Apply").work.scenario == loaded


def test_the_same_city_keeps_the_edits_and_another_names_those_that_it_drops():
    visitor = Visitor(f'{QUICK}&closed=[["Balma",1]]').fill("Width", 18.0).press("Show")
    edited = visitor.work.draft
    visitor.fill("City", "Toulouse").press("Show")
    assert visitor.work.draft == edited and edited.closed and not visitor.control("Reset").disabled
    visitor.fill("City", "48.86,2.35").press("Show")
    assert "could not keep the closure of “The sky within 1 km of Balma”" in visitor.text
    assert "could not keep" not in visitor.press("Undo").text and visitor.work.draft == edited


def on_show(visitor):
    """Return the sentence and the figures of each page, and the content of each file."""
    shown = {}
    for page in ("Overview", "Schedule", "Playback", "Pop-ups"):
        visitor.go_to(page)
        shown[page] = visitor.headline, visitor.figures, visitor.charts
        assert missing_flights(visitor.work.scenario) in visitor.text, page
    visitor.work.private_choices["part trade-off"] = "False"
    visitor.go_to("Export")
    files = {each.file: each for each in EXPORTS.values() if each.file[-3:] in ("csv", "scn", "son", "lsx")}
    shown |= {name: visitor.download(each.label) for name, each in files.items()}
    for name in [name for name in files if name.endswith("xlsx")]:
        shown[name] = [list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(shown[name]))]
    briefing = visitor.download("Briefing").decode()
    shown["briefing"] = re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", briefing).split()
    return shown


@pytest.mark.parametrize("start", STARTS)
def test_two_ways_to_one_state_and_its_workspace_give_the_same_figures(start):
    draw = random.Random(f"figures {start}")
    one, other, colleague = (Visitor("scenario?minutes=5&view.scenario_section=Flights") for _ in range(3))
    for visitor in (one, other):
        visitor.work.edit(STARTS[start](), source=True)
    actions = [action for make in draw.sample(INDEPENDENT, 4) if (action := make(draw, one.work))]
    for action in actions:
        one.work.edit(action.edit(one.work))
    for action in reversed(actions):
        other.work.edit(action.edit(other.work))
    # The other visitor also tries an edit and a setting, sees their schedules, and takes them back.
    other.work.edit(other.work.draft.without_flights(list(other.work.scenario.by_id)[:1]))
    other.go_to("Overview").work.undo()
    for settings in (other.work.settings.replace(alpha=2.5, weight=2), other.work.settings):
        other.work.use_settings(settings)
        other.run()
    figures = on_show(one)
    open_file(colleague.work, saved(one.work).encode(), "workspace.json")
    assert one.work.scenario.dropped
    for visitor in (other, colleague):
        for name, shown in on_show(visitor).items():
            assert shown == figures[name], name
