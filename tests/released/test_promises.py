"""Programs, files and links of each release keep working. It wrote its `samples/`: never edit those."""

import hashlib
import inspect
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import openpyxl
import pytest
from typer.main import get_command

import tfmp
from tests.samples import leaves
from tfmp.analysis.exports import schedule_excel
from tfmp.cli import cli
from tfmp.dashboard.session import link, state
from tfmp.execution.displayed import chosen_by_role, comparison, displayed
from tfmp.io.migrations import without_facts
from tfmp.io.workspace import parse_workspace
from tfmp.model.checks.feasibility import check_pair

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
RELEASES = ("2ce8502", "6fef4d9", "cae1d57")
PROMISED = {name: json.loads((HERE / name / "samples/interface.json").read_bytes()) for name in RELEASES}
each_release = pytest.mark.parametrize("release", RELEASES)
READERS = {
    "scenario": tfmp.read_scenario,
    "result": tfmp.read_result,
    "rolling": tfmp.read_result,
    "short_battery": tfmp.read_scenario,
    "infeasible": tfmp.read_result,
    "workspace": lambda path: parse_workspace(path.read_bytes(), path.name),
}


def sample_file(release, name):
    return HERE / release / "samples" / f"{name}.json"


def opened(release, name):
    return READERS[name](sample_file(release, name))


def of_all_releases(kind):
    return [item for release in RELEASES for item in PROMISED[release][kind].items()]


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


@each_release
def test_a_program_that_uses_everything_still_runs(release, tmp_path):
    done = subprocess.run(
        [sys.executable, HERE / release / "program.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, "It all works.\n"), done.stderr


@pytest.mark.parametrize(("name", "promised"), of_all_releases("functions"))
def test_functions_keep_their_arguments_and_need_no_more(name, promised):
    parameters = list(inspect.signature(getattr(tfmp, name)).parameters.values())
    now = [
        str(p.replace(annotation=p.empty)) + (" (by name)" if p.kind == p.KEYWORD_ONLY else "")
        for p in parameters
    ]
    in_order = [text for text in promised if not text.endswith("(by name)") and not text.startswith("**")]
    assert name in tfmp.__all__ and now[: len(in_order)] == in_order and set(promised) <= set(now)
    assert all("=" in text or text.startswith("*") for text in set(now) - set(promised))


def test_classes_commands_and_pages_keep_their_names():
    for name, fields in of_all_releases("fields"):
        assert name in tfmp.__all__ and set(fields) <= set(getattr(getattr(tfmp, name), "model_fields", ()))
    commands = get_command(cli).commands
    for name, flags in of_all_releases("flags"):
        assert set(flags) <= {flag for parameter in commands[name].params for flag in parameter.opts}
    menu = (ROOT / "app.py").read_text(encoding="utf-8")
    assert all(f'"pages/{page}.py"' in menu for release in RELEASES for page in PROMISED[release]["pages"])


@pytest.mark.parametrize(("name", "flights"), of_all_releases("presets"))
def test_a_preset_with_a_seed_gives_the_same_flights(name, flights):
    preset, seed = name.split()
    assert digest(tfmp.toulouse(preset, seed=int(seed))) == flights


@pytest.mark.parametrize("sample", [sample for release in RELEASES for sample in PROMISED[release]["links"]])
def test_a_link_opens_the_same_flights_and_settings(sample):
    draft, settings, notices = link.decode(dict(parse_qsl(sample["query"])))
    scenario = draft.build()[0]
    assert (digest(scenario), settings.model_dump(), notices) == (sample["flights"], sample["settings"], [])
    if "problem_id" in sample:  # Results and links name their scenario by it.
        assert scenario.problem_id == sample["problem_id"]


@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in RELEASES for name in READERS if sample_file(release, name).exists()],
)
def test_every_value_in_a_file_is_read(release, name):
    written = leaves(json.loads(sample_file(release, name).read_bytes()))
    lost = written - leaves(opened(release, name).model_dump(mode="json"))
    assert {path for path, _ in lost} == {("format",), ("version",)}


@each_release
def test_the_files_still_mean_the_same(release, tmp_path):
    scenario, result, workspace = (opened(release, name) for name in ("scenario", "result", "workspace"))
    draft = workspace.editable()
    assert (
        draft.replace(loaded=draft.loaded and without_facts(draft.loaded)) == workspace.draft
        and workspace.runs
    )
    check_pair(scenario, result)
    assert tfmp.solve(scenario, result.settings).objective == pytest.approx(result.objective)
    tfmp.write_scenario(scenario, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == sample_file(release, "scenario").read_bytes()


@each_release
def test_the_exported_schedule_keeps_its_sheets_and_columns(release):
    scenario, result = opened(release, "scenario"), opened(release, "result")
    book = openpyxl.load_workbook(io.BytesIO(schedule_excel(scenario, result, result)))
    for title, columns in PROMISED[release]["sheets"].items():
        assert set(columns) <= {cell.value for cell in book[title][1]}, title


@pytest.mark.parametrize("release", RELEASES[1:])
def test_a_link_shows_the_schedule_that_it_holds(release):
    promised = PROMISED[release]["link_with_schedule"]
    work = state.opened(dict(parse_qsl(promised["query"])), "0" * 32)
    tasks = comparison(work.scenario, work.settings)
    searched = tfmp.solve(work.scenario, work.settings)
    chosen = chosen_by_role(work.chosen.get(work.scenario, work.settings), tasks)
    shown = displayed(work.scenario, {"main": searched}, chosen)["main"]
    assert urlencode(work.address) == promised["query"]
    assert [list(flight.times) for flight in shown.flights] == promised["times"]
    assert shown.schedule != searched.schedule and shown.bound == searched.bound


@pytest.mark.parametrize("release", RELEASES[1:])
def test_a_visitor_finds_their_import_pin_study_and_undo(release, tmp_path, monkeypatch):
    visitor = PROMISED[release]["visitor"]
    shutil.copytree(HERE / release / "samples/work", tmp_path / "work")
    monkeypatch.setenv("TFMP_WORK", str(tmp_path / "work"))
    work = state.opened(dict(parse_qsl(visitor["query"])), visitor["secret"])
    assert (digest(work.scenario), work.missing, work.notices) == (visitor["flights"], None, [])
    assert [run.name for run in work.pinned.values()] == ["Imported"]
    assert [answer.study for answer in work.answers.values()] == ["rules"]
    if "kept" in visitor:
        (kept,) = work.chosen.get(work.scenario, work.settings).results
        assert [list(flight.times) for flight in kept.flights] == visitor["kept"]
        assert work.private_choices["briefing_title"] == visitor["title"]
    work.undo()
    assert digest(work.scenario) == visitor["before"]
