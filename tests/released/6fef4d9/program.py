"""A user's program, written against the second release: all that it added to the first.

It passes on that release too. Never change it to suit a later one. Run it in an empty folder.
"""

import contextlib
import io
import json
import shutil
import sys
from importlib.metadata import EntryPoint
from pathlib import Path

import pandas as pd

import tfmp

shutil.copytree(Path(__file__).with_name("samples"), ".", dirs_exist_ok=True)

# Real operations, and the rule of U-space.
scenario = tfmp.toulouse(
    "low", rate=20, minutes=5, seed=2, step_seconds=30, buffer=1, priority_share=0.2, lead={"North": 60}
)
assert scenario.buffer == 1 and any(flight.priority > 1 for flight in scenario.flights)
assert all(flight.filed < 0 for flight in scenario.flights if flight.operator == "North")
served = tfmp.solve(scenario, tfmp.Settings(method="first-filed", booking_window=10))
assert (served.status, served.bound, served.problem_id) == ("feasible", None, scenario.problem_id)
assert served.metrics.head_on_swaps == 0
trips = tfmp.toulouse(rate=20, minutes=5, round_trips=True)
assert all(flight.origin == flight.destination for flight in trips.flights)

# What uses these is version 2, and no later.
tfmp.write_scenario(scenario, "busy.json")
tfmp.write_result(served, "served.json")
assert [json.loads(Path(name).read_bytes())["version"] for name in ("busy.json", "served.json")] == [2, 2]

# Importing.
mine = tfmp.import_files("flights.csv", timezone="Europe/Paris", unit={"height": "m"}, buffer=1)
assert (len(mine.flights), mine.buffer) == (4, 1) and all(isinstance(note, str) for note in mine.notes)

# Studies.
RULES = {"first-filed", "first-filed-window", "fcfs", "optimised", "optimised-fair"}
MEANS = ["mean_delay", "total_delay_cost_per_flight", "reversals_per_flight", "worst_operator_delay"]
RULE_COLUMNS = {"rule", "draws", *MEANS, *(f"{name}_margin" for name in MEANS)}
CAPACITY_COLUMNS = {"rule", "flights_per_hour", "draws", "mean_delay", "p95_delay", "carries"}
STRESS_COLUMNS = {"late", "draws", "flights_in_conflict", "knock_on_delay"}
town = tfmp.toulouse(rate=20, minutes=5, seed=2)
result = tfmp.solve(town)
rules = tfmp.compare_rules("low", tfmp.Settings(), draws=2, booking_window=5, minutes=3, lead={"North": 60})
assert set(rules.to_frame()) >= RULE_COLUMNS and set(rules.to_frame()["rule"]) >= RULES
assert rules.sentences[0] and rules.method[0] and rules.draws == 2
capacity = tfmp.find_capacity(town, tfmp.Settings(effort=0.1), mean_delay=0.5, draws=1, booking_window=5)
assert set(capacity.to_frame()) >= CAPACITY_COLUMNS and set(capacity.to_frame()["rule"]) >= RULES
stress = tfmp.stress_test(town, result, late=[0, 1], draws=3, seed=1, scheduler=None)
assert set(stress.to_frame()) >= STRESS_COLUMNS and list(stress.to_frame()["late"]) == [0, 1]

# Charts.
for figure in (
    tfmp.plot_map(town),
    tfmp.plot_map(town, result=result),
    tfmp.plot_delays(town, result, by_operator=True),
    tfmp.plot_front(tfmp.pareto(town)),
    *map(tfmp.plot_study, (rules, capacity, stress)),
):
    assert figure.data and figure.update_layout(title="Mine").to_json()


# The command line.
def command(line):
    sys.argv, output = ["tfmp", *line.split()], io.TextIOWrapper(io.BytesIO(), "utf-8")
    try:
        with contextlib.redirect_stdout(output):
            EntryPoint("tfmp", "tfmp.cli:main", "console_scripts").load()()
    except SystemExit as ended:
        assert ended.code == 0, line
    output.seek(0)
    return output.read()


command(
    "generate --preset low --rate 20 --minutes 5 --seed 2 --step 30 --buffer 1 --priority-share 0.2 "
    "--lead North=60 --output city.json"
)
assert tfmp.read_scenario("city.json").flights == scenario.flights
written = json.loads(command("solve city.json --method first-filed --booking-window 10"))
assert (written["version"], written["objective"]) == (2, served.objective)

tfmp.write_scenario(town, "town.json")
tfmp.write_result(result, "best.json")
command("rules --preset low --minutes 3 --lead North=60 --draws 2 --charts rules.html --output rules.csv")
assert set(pd.read_csv("rules.csv")) >= RULE_COLUMNS and Path("rules.html").stat().st_size
command("stress town.json best.json --late 0 --late 1 --draws 3 --seed 1 --output stress.csv")
assert set(pd.read_csv("stress.csv")) >= STRESS_COLUMNS
command("briefing town.json best.json --title Ours --part none --output town.html")
assert "Ours" in Path("town.html").read_text(encoding="utf-8")
command("briefing workspace.json --part none --output stored.html")

command("import flights.csv --output mine.json --reference ground --encoding utf-8 --sample 3 --buffer 1")
assert len(tfmp.read_scenario("mine.json").flights) == 3
found = json.loads(command("inspect flights.csv"))
assert {"format", "first_departure", "length_m", "duration_s", "speed_mps", "top_height_m"} <= set(found)
print("It all works.")
