"""The BlueSky scenario's commands. benchmarks/bluesky_check.py flies such files in BlueSky itself."""

import numpy as np
import pytest

from tfmp.io.bluesky import callsigns, scenario_file, speed_warning
from tfmp.model import Grid

GRID = Grid(latitude=0, longitude=0, columns=2, rows=2, layers=1)
OUT = [
    (3600, 1000, 1000, 0),
    (3625, 1000, 1000, 0),
    (3645, 1000, 1000, 50),
    (3695, 2000, 1000, 50),
    (3715, 2000, 1000, 0),
]


def commands(**tracks):
    text = scenario_file({name: np.array(track, float) for name, track in tracks.items()}, GRID, 1852, 30.48)
    return [
        line.replace(" ", ">").replace(",", ">").split(">") for line in text.splitlines() if line[0] != "#"
    ]


def test_a_flight_lifts_off_cruises_and_lands_in_feet_and_knots():
    orders = {(time, verb): rest for time, verb, *rest in commands(A1=OUT)}
    assert (orders["00:00:00.00", "ZONER"], orders["00:00:00.00", "ZONEDH"]) == (["1.00000000"], ["100.0000"])
    assert orders["01:00:25.00", "CRE"][:2] == ["A1", "AMZN"]
    assert orders["01:00:25.00", "ALT"] == ["A1", "164.0", "492.1"]
    # Reaching 20 m/s takes 5.7 s, and half of that comes before the leg.
    assert orders["01:00:42.15", "HDG"] == ["A1", "90.000"]
    assert float(orders["01:00:42.15", "SPD"][1]) == pytest.approx(20 / 0.5144, rel=0.005)
    assert orders["01:01:32.15", "SPD"] == ["A1", "0.000"] and orders["01:01:55.00", "DEL"] == ["A1"]


def test_a_drone_faster_than_the_aircraft_is_warned_of():
    tracks = {f"F{speed}": np.array([(0, 0, 0, 50), (10, 10 * speed, 0, 50)]) for speed in (20, 44, 45, 60)}
    warning = speed_warning(tracks)
    assert "up to 44 m/s, so 2 of the 4 flights" in warning and "'F60', needs 60 m/s" in warning
    assert f"# Warning: {warning}" in scenario_file(tracks, GRID, 150, 30)
    assert speed_warning({"F44": tracks["F44"]}) is None and speed_warning({}) is None


def test_a_drone_on_the_ground_at_its_site_is_not_in_the_simulation():
    back = [(7500 - time, *place) for time, *place in reversed(OUT)]
    assert [verb for _, verb, *_ in commands(A1=OUT + back) if verb in ("CRE", "DEL")] == ["CRE", "DEL"] * 2


def test_a_name_can_be_neither_a_command_nor_a_second_callsign():
    names = ["North-001", "NORTH-001", "ALL", "D_2", "a1\n00:00:00.00>QUIT", "é1"]
    assert list(callsigns(names).values()) == ["NORTH-001", "D_2", "D_3", "D_4", "D_5", "D_6"]
    assert "QUIT" not in [verb for _, verb, *_ in commands(**{names[4]: OUT})]
