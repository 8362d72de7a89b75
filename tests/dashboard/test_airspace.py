"""The Airspace control, with no browser."""

from tests.dashboard.visitor import SMALL, Visitor
from tests.samples import queue
from tfmp import Separation


def test_the_choice_and_its_distances_go_into_the_link_and_can_be_undone():
    visitor = Visitor(f"scenario{SMALL}&view.scenario_section=Operations").set("Airspace", "paths")
    assert visitor.work.scenario.separation == Separation() and visitor.link["separation"] == "150,30,30"
    assert visitor.control("Cost of holding").disabled and visitor.control("Safety buffer").disabled

    visitor.fill("Apart by", 0.0).press("Set the separation")
    assert "should be greater than 0" in visitor.text and visitor.link["separation"] == "150,30,30"
    visitor.fill("Apart by", 62.5).press("Set the separation")
    assert visitor.link["separation"] == "62.5,30,30"
    linked = Visitor(f"scenario{SMALL}&separation=62.5,30,30")
    assert linked.work.scenario == visitor.work.scenario and linked.control("Airspace").value == "paths"

    visitor.press("Undo").press("Undo")
    assert visitor.control("Airspace").value == "sectors" and not visitor.control("Cost of holding").disabled


def test_flights_with_no_trajectories_stay_on_sectors():
    control = Visitor.opening(queue(2)).control("Airspace")
    assert control.disabled and "no trajectories" in control.help
