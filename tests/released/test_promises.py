"""Programs, files and links of the first release keep working. It wrote `samples/`: never edit those."""

import hashlib
import inspect
import io
import json
import os
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl

import openpyxl
import pytest
from typer.main import get_command

import tfmp
from tests.samples import leaves
from tfmp.analysis.downloads import schedule_excel
from tfmp.cli import cli
from tfmp.dashboard.session import link
from tfmp.io.workspace import parse_workspace
from tfmp.model.feasibility import check_pair

HERE = Path(__file__).parent
ROOT, SAMPLES = HERE.parents[1], HERE / "samples"
PROMISED = json.loads((SAMPLES / "interface.json").read_bytes())
READERS = {
    "scenario": tfmp.read_scenario,
    "result": tfmp.read_result,
    "rolling": tfmp.read_result,
    "infeasible": tfmp.read_result,
    "workspace": lambda path: parse_workspace(path.read_bytes(), path.name),
}


def opened(name):
    return READERS[name](SAMPLES / f"{name}.json")


def digest(scenario):
    flights = [
        (
            f.id,
            f.operator,
            f.origin,
            f.destination,
            f.departure,
            f.filed,
            [(o.route, o.max_airborne) for o in f.options],
        )
        for f in scenario.flights
    ]
    changes = [(c.kind, c.resource, c.start, c.end, c.capacity) for c in scenario.capacity_changes]
    content = [flights, changes, scenario.max_delay, dict(scenario.capacity)]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def test_a_program_that_uses_everything_still_runs(tmp_path):
    done = subprocess.run(
        [sys.executable, HERE / "program.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, "It all works.\n"), done.stderr


@pytest.mark.parametrize(("name", "promised"), PROMISED["functions"].items())
def test_functions_keep_their_arguments_and_need_no_more(name, promised):
    parameters = list(inspect.signature(getattr(tfmp, name)).parameters.values())
    now = [str(p.replace(annotation=p.empty)) + " (by name)" * (p.kind == p.KEYWORD_ONLY) for p in parameters]
    in_order = [text for text in promised if not text.endswith("(by name)")]
    assert name in tfmp.__all__ and now[: len(in_order)] == in_order and set(promised) <= set(now)
    assert all("=" in text or text.startswith("*") for text in set(now) - set(promised))


def test_classes_commands_and_pages_keep_their_names():
    for name, fields in PROMISED["fields"].items():
        assert name in tfmp.__all__ and set(fields) <= set(getattr(getattr(tfmp, name), "model_fields", ()))
    commands = get_command(cli).commands
    for name, flags in PROMISED["flags"].items():
        assert set(flags) <= {flag for parameter in commands[name].params for flag in parameter.opts}
    menu = (ROOT / "app.py").read_text(encoding="utf-8")
    assert all(f'"pages/{page}.py"' in menu for page in PROMISED["pages"])


@pytest.mark.parametrize(("name", "flights"), PROMISED["presets"].items())
def test_a_preset_with_a_seed_gives_the_same_flights(name, flights):
    preset, seed = name.split()
    assert digest(tfmp.toulouse(preset, seed=int(seed))) == flights


@pytest.mark.parametrize("sample", PROMISED["links"], ids=range(len(PROMISED["links"])))
def test_a_link_opens_the_same_flights_and_settings(sample):
    draft, settings, notices = link.decode(dict(parse_qsl(sample["query"])))
    assert (digest(draft.build()[0]), settings.model_dump(), notices) == (
        sample["flights"],
        sample["settings"],
        [],
    )


@pytest.mark.parametrize("name", READERS)
def test_every_value_in_a_file_is_read(name):
    lost = leaves(json.loads((SAMPLES / f"{name}.json").read_bytes())) - leaves(
        opened(name).model_dump(mode="json")
    )
    assert {path for path, _ in lost} == {("format",), ("version",)}


def test_the_files_still_mean_the_same(tmp_path):
    scenario, result, workspace = map(opened, ("scenario", "result", "workspace"))
    assert workspace.editable() == workspace.draft and len(workspace.runs) == 2
    check_pair(scenario, result)
    assert tfmp.solve(scenario, result.settings).objective == pytest.approx(result.objective)
    tfmp.write_scenario(scenario, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (SAMPLES / "scenario.json").read_bytes()


def test_the_exported_schedule_keeps_its_sheets_and_columns():
    scenario, result = opened("scenario"), opened("result")
    book = openpyxl.load_workbook(io.BytesIO(schedule_excel(scenario, result, result)))
    for title, columns in PROMISED["sheets"].items():
        assert set(columns) <= {cell.value for cell in book[title][1]}, title
