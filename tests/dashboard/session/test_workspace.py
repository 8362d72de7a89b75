"""A workspace is all that its sender saw."""

import json

import pytest

from tests.dashboard.visitor import Visitor
from tests.samples import schedule, slow_then_quick
from tfmp import Settings, solve
from tfmp.dashboard.session.state import opened
from tfmp.dashboard.session.workspace import open_file, saved
from tfmp.io.chosen import Chosen
from tfmp.io.migrations import without_facts
from tfmp.io.workspace import Workspace, workspace_text
from tfmp.model import CapacityChange, limits
from tfmp.model.checks.gate import measured
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.recipe import Recipe

STUDY = "view.rules_draws=1&view.window=2.0&view.within_sideways=400"


@pytest.fixture(scope="module")
def sender():
    visitor = Visitor(f"studies?minutes=6&seed=2&{STUDY}").press("Compare the rules")
    work = visitor.work
    queue = solve(work.scenario, Settings(method="fcfs")).schedule
    stopped = Chosen(results=[measured(work.scenario, work.settings, queue)], how="stopped")
    work.chosen.put(work.scenario, work.settings, stopped)
    work.private_choices |= {"part trade-off": "False", "streets": "True"}
    visitor.go_to("Export").set("Title", "For the council")
    return visitor, visitor.download("Save workspace")


def test_the_receiver_sees_the_senders_work_is_told_what_it_replaced_and_can_go_back(sender):
    sender, file = sender
    receiver = Visitor("studies?minutes=3&view.rules_draws=1").press("Compare the rules")
    receiver.work.private_choices["part trade-off"] = "False"
    receiver.go_to("Export").set("Title", "Mine")
    study, link = receiver.work.answers["rules"], receiver.link

    receiver.upload({"workspace.json": file})
    assert all(f"your {part}" in receiver.text for part in ("scenario “", "study “", "title “Mine”"))
    assert receiver.control("Title").value == "For the council"
    assert (
        receiver.work.last_shown == sender.work.last_shown and "streets" not in receiver.work.private_choices
    )
    for visitor in (sender, receiver):
        visitor.go_to("Overview")
    assert receiver.figures == sender.figures and "400 m" in receiver.text
    assert receiver.go_to("Studies").headline == sender.go_to("Studies").headline
    assert receiver.control("Booking window").value == 2 and "Your last study" not in receiver.text

    receiver.go_to("Export").press("Go back to my work")
    assert (receiver.work.answers["rules"], receiver.control("Title").value) == (study, "Mine")
    assert link.items() <= receiver.link.items()


def test_it_is_version_4_with_the_title_and_distances_in_fields_of_their_own(sender):
    document = json.loads(sender[1])
    assert (document["version"], document["title"]) == (4, "For the council")
    assert document["distances"] == {"horizontal_metres": 400}
    assert [result["settings"]["fairness"] for result in document["results"]] == ["reversals", "none"]


def test_a_workspace_that_uses_nothing_new_keeps_a_version_that_the_last_release_opens():
    visitor = Visitor("?minutes=2&view.layer=0").pin("Mine").go_to("Overview")
    document = json.loads(saved(visitor.work))
    assert document["version"] <= 3 and document["results"] and document["runs"] and document["controls"]
    visitor.work.chosen.put(
        visitor.work.scenario, visitor.work.settings, Chosen(results=visitor.work.last_shown, how="front")
    )
    assert json.loads(saved(visitor.work))["version"] == 4


def test_an_old_workspace_keeps_its_closure_of_a_depot_and_says_when_it_cannot_keep_its_edits():
    loaded = without_facts(Draft(recipe=Recipe(minutes=5)).build()[0])
    pad = next(flight for flight in loaded.flights if flight.origin == "South").route[0][0]
    closure = CapacityChange(kind="sector", resource=pad, start=0, end=limits.LAST_STEP, capacity=0)
    draft = Draft(loaded=loaded, changes=[closure])
    scenario = without_facts(draft.build()[0])
    others = {name: point for name, point in scenario.geometry.vertiports.items() if name != "South"}
    scenario = scenario.replace(geometry=scenario.geometry.replace(vertiports=others))
    work = opened({}, "c" * 32)
    for saved_as, kept in ((scenario, True), (scenario.replace(flights=scenario.flights[1:]), False)):
        file = workspace_text(Workspace(draft=draft, scenario=saved_as, settings=Settings()))
        open_file(work, file.encode(), "workspace.json")
        assert work.scenario.problem_id == saved_as.problem_id and (work.draft == draft) == kept
        assert ("shown as it was saved" in "".join(work.notices)) != kept


def test_odd_values_in_a_workspace_fall_back_to_the_usual_ones(sender):
    document = json.loads(sender[1])
    document |= {"title": "**A** " * 200, "controls": {"layer": "99", "within_height": "x", "shade": "[["}}
    receiver = Visitor("export?minutes=1&view.budget=9")
    receiver.work.private_choices["part trade-off"] = "False"
    receiver.upload({"workspace.json": json.dumps(document)})
    assert receiver.control("Title").value.startswith("**A** ")
    assert json.loads(receiver.download("Save workspace"))["distances"] == {"horizontal_metres": 400}
    assert receiver.go_to("Overview").control("Layer").value == -1


def test_two_runs_of_one_name_both_stay_and_the_senders_keeps_it():
    pair, visitors = slow_then_quick(), [opened({"minutes": "1"}, digit * 32) for digit in "ab"]
    plans = schedule(slow=[0, 4], quick=[4, 5]), schedule(slow=[2, 6], quick=[1, 2])
    for work, plan in zip(visitors, plans):
        work.edit(Draft(loaded=pair), source=True)
        work.pinned["Run 1"] = Run(name="Run 1", scenario=pair, result=measured(pair, Settings(), plan))
    for _ in range(2):
        open_file(visitors[1], saved(visitors[0]).encode(), "workspace.json")
    pinned = {name: run.result.schedule for name, run in visitors[1].pinned.items()}
    assert pinned == {"Run 1": plans[0], "Run 1, yours": plans[1]}


def test_pinning_under_a_name_that_is_taken_keeps_both_runs():
    visitor = Visitor("?minutes=2").pin("Mine").set("Cost of holding", 2.0).pin("Mine")
    alphas = {name: run.result.settings.alpha for name, run in visitor.work.pinned.items()}
    assert alphas == {"Mine": 3, "Mine (2)": 2}
