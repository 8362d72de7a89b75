"""A user's program, written against the third release: all that it added to the second.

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

# Separated paths, and the live optimiser.
apart = tfmp.Separation(horizontal_metres=200, vertical_metres=30, margin_seconds=20)
paths = tfmp.toulouse(rate=20, minutes=5, seed=2, step_seconds=30, lead=10, separation=apart)
assert paths.separation == apart and paths.capacity.sector > 1
assert all(len(point) == 4 for flight in paths.flights for point in flight.trajectory)
live = tfmp.solve(paths, tfmp.Settings(method="live", freeze=2))
assert (live.status, live.bound, live.metrics.airborne_delay) == ("feasible", None, 0)
assert len(live.to_frame()) == len(paths.flights) and live.quality and live.gap is None

# What uses these is version 3, and no later.
tfmp.write_scenario(paths, "paths.json")
tfmp.write_result(live, "live.json")
assert [json.loads(Path(name).read_bytes())["version"] for name in ("paths.json", "live.json")] == [3, 3]

# Importing.
mine = tfmp.import_files("flights.csv", "zones.geojson", timezone="Europe/Paris", airspace="paths")
assert len(mine.flights) == 4 and mine.separation == tfmp.Separation()
assert [zone.name for zone in mine.geometry.zones] == ["Prison"]
short = tfmp.read_scenario("short_battery.json")
assert sum(entry.count for entry in short.dropped) == 3 and all(entry.reason for entry in short.dropped)

# Studies.
rules = tfmp.compare_rules("low", draws=1, freeze=2, minutes=3, lead=10, separation=apart)
assert "optimised-live" in set(rules.to_frame()["rule"])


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


def columns(line):
    return set(pd.read_csv(io.StringIO(command(line))))


command("generate --rate 20 --minutes 5 --seed 2 --step 30 --lead 10 --separation 200,30,20 --output a.json")
assert tfmp.read_scenario("a.json").flights == paths.flights
assert json.loads(command("solve a.json --method live --freeze 2"))["objective"] == live.objective
command("generate --city Lyon,FR --area 12 --airport-radius 1 --minutes 3 --airspace paths --output b.json")
command("generate --map-of b.json --minutes 3 --output c.json")
assert (
    tfmp.read_scenario("c.json").geometry.grid.latitude == tfmp.read_scenario("b.json").geometry.grid.latitude
)

PAIRS = {"flight", "other", "seconds", "horizontal_metres", "vertical_metres"}
assert columns("encounters paths.json --within 500,100") >= PAIRS
assert columns("encounters paths.json live.json") >= PAIRS
POINTS = {"flight", "seconds", "east_metres", "north_metres", "height_metres", "latitude", "longitude"}
assert columns("export paths.json live.json --format tracks") >= POINTS
assert "CRE " in command("export paths.json live.json --format bluesky")
safety = pd.read_csv(io.StringIO(command("safety --preset low --minutes 3 --draws 1 --timing-error 10")))
assert set(safety) >= {"design", "draws", "mean_delay", "encounters", "encounters_between_operators"}
assert set(safety["design"]) >= {
    "unmanaged",
    "sectors",
    "sectors-buffer",
    "paths-first-filed",
    "paths-optimised",
}
command("briefing workspace.json --part studies --part other-scenarios --output stored.html")
print("It all works.")
