"""Files that are easy to misread in silence, each with its right reading."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "files" / "misreads"
PARIS = {"timezone": "Europe/Paris"}


def files(folder):
    return [path.read_bytes() for path in sorted((FOLDER / folder).iterdir())]


@pytest.mark.parametrize(
    ("folder", "options", "length", "duration", "top", "remark"),
    [
        ("log-in-milliseconds", {}, 2405, 180, 61, ""),
        ("two-height-columns", {}, 2405, 180, 40, ""),
        ("callsign-is-not-feet", {}, 2405, 180, 100, "read in m "),
        ("equal-times", {}, 3400, 170, 50, "keep the file's order"),
        ("wild-fix", {}, 1200, 60, 50, "bad fix"),
        ("no-fix-yet", {}, 2000, 190, 50, "0, 0"),
        ("clocks-go-back", PARIS, 2405, 240, 50, "clocks go back"),
        ("waypoint-mission", {}, 3540, 394, 50, ""),
        ("radians", {}, 3000, 180, 50, "radians"),
        ("scaled-integers", {}, 3000, 180, 50, "millimetres"),
        ("commas-between-points", {}, 3000, 240, 50, ""),
    ],
)
def test_one_flight(load, measured, said, folder, options, length, duration, top, remark):
    assert measured(*files(folder), **options) == (length, duration, top)
    assert remark in said(load(*files(folder), **options))


def test_a_round_trip_comes_back_through_its_sectors(load):
    [flight] = load(*files("round-trip")).scenario.flights
    sectors = [sector for sector, _ in flight.route]
    assert sectors == sectors[::-1] and len(set(sectors)) == 3


def test_a_header_that_says_utc_overrules_the_time_zone(load):
    start = load(*files("utc-column"), **PARIS).scenario.geometry.start_time
    assert start.isoformat() == "2025-06-14T10:30:00+02:00"


@pytest.mark.parametrize(("folder", "second"), [("trip-table", 5), ("landed-between-legs", 11)])
def test_two_flights(load, folder, second):
    assert [flight.departure for flight in load(*files(folder)).scenario.flights] == [0, second]


def test_sectors_that_differ_in_case_are_named(load, said):
    assert "'Bridge', 'bridge'" in said(load(*files("sector-case")))


@pytest.mark.parametrize("folder", ["expired-zone", "kml-folder-time", "keep-in-fence"])
def test_a_zone_that_closes_nothing_on_the_way(load, folder):
    scenario = load(*files(folder)).scenario
    assert scenario.flights == load(files(folder)[0]).scenario.flights
    assert not scenario.capacity_changes


@pytest.mark.parametrize(
    ("folder", "options", "floor"),
    [
        ("facility-map", {}, 121.92),
        ("limits-by-other-names", {}, 152.4),
        ("limits-in-a-nested-volume", {}, 150),
        ("ground-for-zones", {"ground": 60}, 397.2),
    ],
)
def test_the_air_under_a_zone_stays_open(load, folder, options, floor):
    [flight] = load(*files(folder), **options).scenario.flights
    [alone] = load(files(folder)[0]).scenario.flights
    assert (flight.duration, flight.trajectory[2][3]) == (alone.duration, alone.trajectory[2][3])
    [zone] = load(*files(folder), **options, layer_height=200).zones
    assert zone.floor_metres == floor


def test_a_flight_passes_under_a_zone_in_a_lower_layer(load):
    [flight] = load(*files("zone-above-the-flight")).scenario.flights
    assert all(sector.endswith("z0") for sector, _ in flight.route)
