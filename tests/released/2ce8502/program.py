"""A user's program, written against the first release: all that it exported, and all that its docs showed.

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

# The README.
scenario = tfmp.toulouse("low", rate=25, minutes=6, seed=2)
result = tfmp.solve(scenario, tfmp.Settings(fairness="reversals", weight=0.4))
assert (result.quality, result.status) == ("optimal", "optimal") and result.gap < 1e-4
assert result.to_frame().groupby("operator")["total_delay"].sum().sum() == result.metrics.total_delay
assert result.objective == result.metrics.total_delay_cost + 0.4 * result.metrics.reversals
assert {"id", "option", "departure", "arrival", "delay_cost", "reversals_caused"} <= set(result.to_frame())


# The records.
def request(name, departure):
    return tfmp.Flight(
        id=name,
        operator="Acme",
        origin="depot",
        destination="clinic",
        departure=departure,
        route=[("park", 1), ("bridge", 2)],
        max_airborne=5,
        alternatives=[tfmp.RouteOption(route=[("park", 1), ("ford", 3)])],
    )


town = tfmp.Scenario(
    name="Town",
    step_seconds=60,
    max_delay=10,
    capacity=tfmp.Capacity(sector=1, departure=2, arrival=2),
    flights=[request("A1", 0), request("A2", 1)],
)
closure = tfmp.CapacityChange(kind="sector", resource="bridge", start=0, end=60, capacity=0)
closed = town.replace(capacity_changes=[closure])
stuck = tfmp.solve(scenario=closed)
assert stuck.status == "infeasible" and "bridge" in stuck.diagnosis.message and not stuck.flights
detour = tfmp.solve(closed, settings=tfmp.Settings(reroute=True))
assert [flight.option for flight in detour.flights] == [1, 1]
for method in ("auto", "textbook", "fcfs"):
    settings = tfmp.Settings(alpha=2, epsilon=0, method=method, time_limit=60, effort=1, seed=3)
    assert tfmp.solve(town, settings).objective == 1
for fairness in ("none", "reversals", "overtaking", "time-order", "operators"):
    assert tfmp.solve(town, tfmp.Settings(fairness=fairness, weight=1)).metrics.total_delay == 1
for policy in ("insert", "delay", "replan"):
    assert tfmp.solve(town, tfmp.Settings(horizon=5, popups=policy, popup_fraction=0.5)).bound is None

# Files. What uses nothing new is still version 1.
tfmp.write_scenario(scenario=closed, path="closed.json")
tfmp.write_result(result=detour, path=Path("detour.json"))
assert tfmp.read_scenario(path="closed.json").flights == closed.flights
assert tfmp.read_result(path="detour.json").flights == detour.flights
assert [json.loads(Path(name).read_bytes())["version"] for name in ("closed.json", "detour.json")] == [1, 1]

# Errors.
assert issubclass(tfmp.NoScheduleError, tfmp.InputError) and issubclass(tfmp.InputError, ValueError)
for error, attempt in (
    (tfmp.InputError, lambda: tfmp.Settings(alpha=0)),
    (tfmp.InputError, lambda: tfmp.read_scenario("missing.json")),
    (tfmp.NoScheduleError, lambda: tfmp.pareto(closed)),
):
    with contextlib.suppress(error):
        attempt()
        sys.exit(f"no {error.__name__}")

# Studies.
FRONT = {
    "fairness",
    "weight",
    "mark",
    "status",
    "gap",
    "total_delay_cost",
    "reversals",
    "worst_operator_delay",
}
MEANS = [
    f"{name}_per_flight" for name in ("total_delay_cost", "reversals", "overtaking", "time_order_deviation")
]
MEANS += ["worst_operator_delay", "replanned"]
ARMS = {"fraction", "horizon", "policy", "fairness", "runs", *MEANS, *(f"{name}_margin" for name in MEANS)}
front = tfmp.pareto(town, tfmp.Settings(), fairness="time-order", scheduler=None)
assert set(front) >= FRONT and list(front["mark"][-2:]) == ["baseline", "fcfs"]
assert "fairest at no extra cost" in front["mark"][0]
arms = tfmp.popup_experiment(
    town, None, fractions=[0.5], horizons=[5], policies=["insert"], fairness=["none", "reversals"], runs=2
)
assert set(arms) >= ARMS and list(arms["fairness"]) == ["none", "reversals"]
assert callable(tfmp.reproduce)  # Even its quick run takes minutes.


# The command line.
def command(line, status=0):
    sys.argv, output = ["tfmp", *line.split()], io.TextIOWrapper(io.BytesIO(), "utf-8")
    try:
        with contextlib.redirect_stdout(output):
            EntryPoint("tfmp", "tfmp.cli:main", "console_scripts").load()()
    except SystemExit as ended:
        assert ended.code == status, line
    output.seek(0)
    return output.read()


command("generate --preset low --rate 25 --minutes 6 --seed 2 --output city.json")
assert tfmp.read_scenario("city.json").flights == scenario.flights
written = json.loads(command("solve city.json --fairness reversals --weight 0.4 --alpha 3 --epsilon 0.05"))
assert (written["format"], written["version"]) == ("tfmp-result", 1)
assert abs(written["objective"] - result.objective) < 1e-6
command("solve city.json --horizon 5 --popup-fraction 0.3 --popups replan --reroute --output late.json")
assert any(flight.popup for flight in tfmp.read_result("late.json").flights)
command(
    "solve closed.json --method textbook --time-limit 60 --effort 1 --seed 1 --output none.json", status=1
)
assert tfmp.read_result("none.json").status == "infeasible"
command("solve missing.json", status=2)

tfmp.write_scenario(town, "town.json")
command("pareto town.json --fairness reversals --fairness operators --reroute --seed 1 --output front.csv")
assert set(pd.read_csv("front.csv")) >= FRONT
command(
    "popups town.json --horizon 5 --popup-fraction 0.5 --popups insert --popups replan "
    "--runs 2 --output arms.csv"
)
assert set(pd.read_csv("arms.csv")) >= ARMS

ring = [[1.40, 43.57], [1.41, 43.57], [1.41, 43.58], [1.40, 43.57]]
zone = {
    "type": "Feature",
    "properties": {"name": "Fair"},
    "geometry": {"type": "Polygon", "coordinates": [ring]},
}
Path("zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [zone]}))
for name, kind, count in (
    ("flights.csv", "flights", 4),
    ("points.csv", "flights", 2),
    ("visits.csv", "flights", 2),
    ("zones.geojson", "zones", 1),
    ("town.json", "scenario", 2),
):
    found = json.loads(command(f"inspect {name}"))
    assert (found["kind"], found["count"], type(found["warnings"])) == (kind, count, list), name
    assert kind != "flights" or (found["form"] and found["columns"])
command(
    "import flights.csv zones.geojson --output mine.json --column id=flight --coordinates lat-lon "
    "--unit height=m --dates day-first --timezone Europe/Paris --speed 20 --height 50 --battery 30 "
    "--cell-size 500 --layer-height 60 --step 30 --capacity sector=2 --max-delay 10 --zone Fair"
)
mine = tfmp.read_scenario("mine.json")
assert (len(mine.flights), mine.step_seconds, mine.max_delay, mine.capacity.sector) == (4, 30, 20, 2)
assert (mine.geometry.grid.cell_metres, [zone.name for zone in mine.geometry.zones]) == (500, ["Fair"])
command("import city.json zones.geojson --output fenced.json")
assert tfmp.read_scenario("fenced.json").capacity_changes
print("It all works.")
