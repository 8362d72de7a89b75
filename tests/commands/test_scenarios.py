"""`tfmp generate` and `tfmp solve`, as a script sees them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.samples import flight, scenario
from tfmp import read_result, read_scenario, toulouse, write_scenario
from tfmp.scenarios.generator import generate, preset_recipe
from tfmp.solver.incumbent import Incumbent

pytestmark = pytest.mark.usefixtures("scenarios")


def test_generate_writes_the_same_to_a_file_or_to_standard_output(tfmp):
    line = "generate --preset high --seed 3 --rate 30 --minutes 5"
    assert tfmp(f"{line} --output a.json")[:2] == (0, "")
    assert read_scenario("a.json") == toulouse("high", seed=3, rate=30, minutes=5)
    assert tfmp(line)[:2] == (0, Path("a.json").read_text())


def test_the_operations_flags_reach_the_generator(tfmp):
    flags = "--step 30 --buffer 1 --round-trips --priority-share 0.5 --lead North=60 --lead 10"
    assert tfmp(f"generate --minutes 10 {flags} --output a.json")[:2] == (0, "")
    lead = {"North": 60, "East": 10, "South": 10, "West": 10}
    options = {"step_seconds": 30, "buffer": 1, "round_trips": True, "priority_share": 0.5, "lead": lead}
    written, (scenario, left_out) = (
        read_scenario("a.json"),
        generate(preset_recipe("low", minutes=10, **options)),
    )
    assert written.replace(notes=()) == scenario and left_out[0].id in written.notes[0]
    assert json.loads(Path("a.json").read_text())["version"] == 2
    assert json.loads(tfmp("generate --minutes 5 --step 60 --buffer 0")[1])["version"] == 1


def test_sites_that_cannot_be_served_are_named(tfmp):
    status, output, errors = tfmp("generate --minutes 10 --round-trips")
    missing = set(toulouse(minutes=10).by_id) - {flight["id"] for flight in json.loads(output)["flights"]}
    assert status == 0 and missing and all(name in errors for name in missing) and "battery" in errors


def test_a_booking_window_takes_away_the_early_filers_place(tfmp):
    write_scenario(scenario(flight("early", 1, "AA", filed=-60), flight("late", 0, "AA", filed=0)), "a.json")
    for flags, departures in (("", [1, 3]), ("--booking-window 0", [2, 0])):
        result = json.loads(tfmp(f"solve a.json --method first-filed {flags}")[1])
        assert [row["times"][0] for row in result["flights"]] == departures


def test_solve_prints_the_result_with_the_agreed_keys(tfmp):
    status, output, errors = tfmp("solve pair.json --epsilon 0 --fairness reversals --weight 0.5")
    result = json.loads(output)
    assert status == 0 and errors.startswith("Objective 2.50, optimal")
    head = [result[key] for key in ("format", "version", "status", "objective")]
    assert head == ["tfmp-result", 1, "optimal", 2.5] and result["bound"] == pytest.approx(2.5, rel=1e-4)
    assert (result["metrics"]["total_delay_cost"], result["metrics"]["reversals"]) == (2, 1)
    flights = [(row["id"], row["option"], row["times"]) for row in result["flights"]]
    assert flights == [("slow", 0, [2, 6]), ("quick", 0, [1, 2])]


def test_every_flag_reaches_the_settings(tfmp):
    asked = {
        "alpha": 2,
        "epsilon": 0.5,
        "fairness": "operators",
        "weight": 3,
        "horizon": 4,
        "popups": "delay",
    }
    asked |= {"popup_fraction": 0.5, "method": "fcfs", "time_limit": 9, "effort": 2, "seed": 8}
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in asked.items())
    assert tfmp(f"solve pair.json {flags} --reroute --output r.json")[:2] == (0, "")
    assert dict(read_result("r.json").settings) == asked | {
        "reroute": True,
        "booking_window": None,
        "freeze": 0,
    }


def test_no_schedule_is_status_1_and_the_result_is_still_written(tfmp):
    status, output, errors = tfmp("solve shut.json --output r.json")
    assert (status, output) == (1, "") and "sector A closed throughout" in errors
    assert read_result("r.json").status == "infeasible"


@pytest.mark.parametrize(
    "flags", ["--fairness reversals", "--weight 2", "--popups delay", "--popup-fraction 0.5"]
)
def test_a_flag_with_no_effect_is_pointed_out(tfmp, flags):
    status, _, errors = tfmp(f"solve pair.json {flags}")
    assert status == 0 and f"Note: {flags.split()[0]}" in errors


@pytest.mark.parametrize("method", ["auto", "textbook"])
def test_cbc_never_reaches_standard_output(tmp_path, method):
    """C buffers what it prints until the process ends, so this needs a process of its own."""
    write_scenario(toulouse(rate=40, minutes=3), tmp_path / "a.json")
    command = [sys.executable, "-m", "tfmp", "solve", "a.json", "--method", method]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300, check=True)
    assert json.loads(done.stdout)["objective"] > 0 and len(done.stderr.splitlines()) == 1


def test_light_commands_do_not_load_the_solver():
    command = [sys.executable, "-X", "importtime", "-m", "tfmp", "generate", "--minutes", "1"]
    imported = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True).stderr
    assert "tfmp.cli" in imported and "tfmp.solver" not in imported


def test_the_airspace_flags_mean_the_same_to_generate_and_to_import(tfmp):
    tfmp("generate --minutes 5 --output sectors.json")
    tfmp("generate --minutes 5 --airspace paths --output paths.json")
    tfmp("import sectors.json --separation 150,30,30 --output imported.json")
    tfmp("import paths.json --airspace sectors --output back.json")
    sectors, paths, imported, back = (
        read_scenario(f"{n}.json") for n in ("sectors", "paths", "imported", "back")
    )
    assert imported.problem_id == paths.problem_id != sectors.problem_id == back.problem_id
    assert [json.loads(Path(f"{name}.json").read_text())["version"] for name in ("paths", "back")] == [3, 1]


def test_a_false_bound_ends_in_one_line_and_no_result_file(tfmp, scenarios, monkeypatch):
    monkeypatch.setattr(Incumbent, "prove", lambda self, bound: self.keep(self.best, 1e6))
    status, _, errors = tfmp("solve pair.json --output r.json")
    assert status == 3 and "above the cost" in errors and not Path("r.json").exists()


def test_verbose_reports_the_solvers_rounds(tfmp):
    _, output, errors = tfmp("solve pair.json --verbose")
    assert errors.startswith("First schedule of 2 flights: objective ")
    assert f"Round of size 0.1: objective {json.loads(output)['objective']:.6g}, bound " in errors
    assert len(tfmp("solve pair.json")[2].splitlines()) == 1
