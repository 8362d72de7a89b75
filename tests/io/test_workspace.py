import json
from pathlib import Path

import pytest

from tests.samples import closure, linear
from tfmp import InputError, solve
from tfmp.io.migrations import without_facts
from tfmp.io.workspace import Workspace, parse_workspace, workspace_text
from tfmp.model import Zone
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.edits import ExtraFlight
from tfmp.scenarios.recipe import Recipe

SAMPLE = Path(__file__).parents[1] / "data" / "formats" / "workspace-2.json"


@pytest.fixture(scope="module")
def workspace():
    draft = Draft(
        recipe=Recipe(minutes=3),
        zones=[Zone(name="Park", polygons=[[[(100, 100), (900, 100), (500, 900)]]])],
        changes=[closure("x8y12z0", 0, 3)],
        removed=["North-001"],
        added=[ExtraFlight(id="Mine", operator="Me", origin="North", east_km=4, north_km=9, departure=2)],
    )
    scenario, settings = draft.build()[0], linear(horizon=2, popups="delay", popup_fraction=0.5, reroute=True)
    run = Run(name="Pinned", scenario=scenario, result=solve(scenario, settings))
    return Workspace(draft=draft, scenario=scenario, settings=settings, runs=[run])


def test_it_comes_back_as_it_was_and_editable(workspace):
    back = parse_workspace(workspace_text(workspace).encode(), "w.json")
    assert back == workspace and back.editable() == workspace.draft


@pytest.mark.parametrize("east_km", [5, 99], ids=["another scenario", "no scenario"])
def test_the_saved_scenario_wins_over_a_draft_that_no_longer_gives_it(workspace, east_km):
    moved = workspace.draft.replace(added=[workspace.draft.added[0].replace(east_km=east_km)])
    assert workspace.replace(draft=moved).editable() == Draft(loaded=workspace.scenario)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["version"], 99, "version: 99 is newer"),
        (["scenario"], None, "scenario: should be an object"),
        (["settings", "alpha"], 0, "settings.alpha"),
        (["draft", "recipe"], None, "draft: needs either"),
        (["runs", 0, "result", "flights"], [], r"runs\[0\]: The run 'Pinned' is not a schedule"),
        (
            ["runs", 0, "result", "flights", 0, "option"],
            9,
            r"runs\[0\]: The run 'Pinned' is not a valid schedule",
        ),
        (
            ["runs", 0, "result", "flights", 0, "times", -1],
            10**12,
            r"runs\[0\]: The run 'Pinned' is not a valid schedule",
        ),
    ],
)
def test_a_damaged_workspace_is_refused(workspace, path, value, message):
    part = document = json.loads(workspace_text(workspace))
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    with pytest.raises(InputError, match=f"^w.json: {message}"):
        parse_workspace(json.dumps(document).encode(), "w.json")


def test_version_2_is_written_only_for_what_is_new(workspace):
    def version(**changes):
        return json.loads(workspace_text(workspace.replace(**changes)))["version"]

    assert version() == version(settings=linear(method="fcfs")) == 1
    assert version(settings=linear(method="first-filed")) == 2
    assert version(draft=Draft(recipe=Recipe(round_trips=True))) == 2
    assert version(runs=opened_sample().runs) == version(answers=opened_sample().answers) == 2


def test_the_sample_of_version_4_opens_whole_and_its_schedule_passes_the_gate():
    data = SAMPLE.with_name("workspace-4.json").read_bytes()
    sample = parse_workspace(data, "w.json")
    assert (sample.title, sample.distances) == ("For the council", {"horizontal_metres": 400})
    assert (sample.controls, sample.private_controls) == ({"budget": "9"}, {"part playback": "False"})
    assert sample.chosen.under(sample.settings).totals.reversals == 0 and not sample.corrections
    document = json.loads(data)
    document["results"][0]["flights"][0]["times"][-1] += 1000
    with pytest.raises(InputError, match=r"^w.json: The stored schedule is not a valid schedule"):
        parse_workspace(json.dumps(document).encode(), "w.json")


def opened_sample():
    """This file must always open. Never rewrite it."""
    return parse_workspace(SAMPLE.read_bytes(), SAMPLE.name)


def test_the_sample_of_version_2_opens_whole():
    sample = opened_sample()
    assert without_facts(sample.editable().build()[0]) == sample.scenario == sample.runs[0].scenario
    assert (sample.scenario.buffer, sample.settings.booking_window, sample.answers[0].draws) == (1, 20, 1)
    assert {(f.priority, f.departure - f.filed) for f in sample.scenario.flights} == {(1, 60), (5, 0)}
    assert sample.draft.recipe.round_trips and sample.runs[0].result.settings.method == "first-filed"
