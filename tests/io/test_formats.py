"""Files of every format version must always open. Add samples for a new version; never rewrite these."""

import json
from pathlib import Path

import pytest

from tests.samples import leaves
from tfmp import read_result, read_scenario
from tfmp.io.workspace import parse_workspace
from tfmp.model.metrics import measure
from tfmp.model.run import Run

FOLDER = Path(__file__).parents[1] / "data" / "formats"
READERS = {
    "scenario": read_scenario,
    "result": read_result,
    "workspace": lambda path: parse_workspace(path.read_bytes(), path.name),
}


def opened(kind, version=1):
    return READERS[kind](FOLDER / f"{kind}-{version}.json")


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("kind", READERS)
def test_every_value_in_the_file_is_read(kind, version):
    written = leaves(json.loads((FOLDER / f"{kind}-{version}.json").read_bytes()))
    lost = written - leaves(opened(kind, version).model_dump(mode="json"))
    assert lost == {(("format",), f"tfmp-{kind}"), (("version",), version)}


def test_a_stored_result_still_belongs_to_its_scenario():
    scenario, result = opened("scenario", 2), opened("result", 2)
    assert result.problem_id == scenario.problem_id != scenario.replace(buffer=0).problem_id
    measured = measure(scenario, result.schedule, result.settings)[0]
    assert dict(measured) == pytest.approx(dict(result.totals))


def test_the_samples_still_mean_the_same():
    scenario, result, workspace = map(opened, READERS)
    assert scenario.geometry.zones and any(flight.alternatives for flight in scenario.flights)
    assert workspace.runs == (Run(name="Pinned", scenario=scenario, result=result),)
    assert workspace.editable().build()[0] == scenario
    measured = measure(scenario, result.schedule, result.settings)[0].replace(head_on_swaps=None)
    assert dict(measured) == pytest.approx(dict(result.totals))
