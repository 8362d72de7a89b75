"""Files of every format version must always open. Add samples for a new version; never rewrite these."""

import json
from pathlib import Path

import pytest

from tests.samples import leaves
from tfmp import read_result, read_scenario
from tfmp.io.migrations import without_facts
from tfmp.io.workspace import parse_workspace
from tfmp.model.figures.metrics import measure
from tfmp.model.run import Run

FOLDER = Path(__file__).parents[1] / "data" / "formats"
READERS = {
    "scenario": read_scenario,
    "result": read_result,
    "workspace": lambda path: parse_workspace(path.read_bytes(), path.name),
}


def opened(kind, version=1):
    return READERS[kind](FOLDER / f"{kind}-{version}.json")


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("kind", READERS)
def test_every_value_in_the_file_is_read(kind, version):
    written = leaves(json.loads((FOLDER / f"{kind}-{version}.json").read_bytes()))
    lost = written - leaves(opened(kind, version).model_dump(mode="json"))
    assert lost == {(("format",), f"tfmp-{kind}"), (("version",), version)}


@pytest.mark.parametrize(("version", "change"), [(2, {"buffer": 0}), (3, {"separation": None})])
def test_a_stored_result_still_belongs_to_its_scenario(version, change):
    scenario, result = opened("scenario", version), opened("result", version)
    assert result.problem_id == scenario.problem_id != scenario.replace(**change).problem_id
    measured = measure(scenario, result.schedule, result.settings)[0]
    assert dict(measured) == pytest.approx(dict(result.totals))


def test_a_workspace_of_another_city_stays_editable():
    workspace = opened("workspace", 3)
    assert workspace.editable() == workspace.draft and workspace.scenario == opened("scenario", 3)
    assert [(run.result, run.corrections) for run in workspace.runs] == [(opened("result", 3), ())]


def test_the_samples_still_mean_the_same():
    scenario, result, workspace = map(opened, READERS)
    assert scenario.geometry.zones and any(flight.alternatives for flight in scenario.flights)
    assert workspace.runs == (Run(name="Pinned", scenario=scenario, result=result),)
    assert without_facts(workspace.editable().build()[0]) == scenario
    measured = measure(scenario, result.schedule, result.settings)[0].replace(head_on_swaps=None)
    assert dict(measured) == pytest.approx(dict(result.totals))


def test_every_value_of_a_stored_talk_is_read():
    written, talk = (
        json.loads((FOLDER / "workspace-4.json").read_bytes())["talk"],
        opened("workspace", 4).talk,
    )
    assert [slide.model_dump(mode="json") for slide in talk] == written
    chart, film = talk
    assert (chart.claim, chart.held_back, chart.figure["data"][0]["y"]) == (
        "South waits <longest>",
        True,
        [1, 3],
    )
    assert [side["managed"] for side in film.film["sides"]] == [False, True]


def test_hubs_make_a_scenario_version_4_and_another_problem():
    scenario, plain = opened("scenario", 4), opened("scenario", 3)
    assert scenario == plain.replace(hubs={"Port": 300})
    assert (scenario.format_version, scenario.replace(hubs={}).format_version) == (4, 3)
    assert scenario.problem_id != plain.problem_id
