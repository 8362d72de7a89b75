"""A reading that could not have been flown gives way to the one that could, or is refused."""

import math

import pytest

from tests.importers.samples import HOME, archive, at, gpx, log, square, table
from tfmp.model import InputError

SYDNEY, DENVER = (-33.87, 151.2), (39.74, -104.99)


def track(time=1, height=1, angle=float, home=HOME):
    """3,000 m in 200 s at 60 m, with each value multiplied or converted."""
    rows = ([20 * k * time, *map(angle, at(300 * k, 0, home)), 60 * height] for k in range(11))
    return table("time,lat,lon,height", *rows)


def degrees_and_minutes(angle):
    return math.copysign(abs(int(angle)) * 100 + abs(angle) % 1 * 60, angle)


@pytest.mark.parametrize(
    ("written", "remark"),
    [
        ({"time": 1000}, "milliseconds"),
        ({"time": 10**6}, "microseconds"),
        ({"time": 1 / 60}, "minutes"),
        ({"height": 1000}, "millimetres"),
        ({"angle": math.radians, "home": SYDNEY}, "radians"),
        ({"angle": math.radians, "home": DENVER}, "radians"),
        ({"angle": lambda angle: round(angle * 1e7), "home": SYDNEY}, "10^7"),
        ({"angle": lambda angle: round(angle * 1e6), "home": DENVER}, "10^6"),
        ({"angle": degrees_and_minutes, "home": DENVER}, "degrees and minutes"),
    ],
)
def test_the_one_plausible_reading_is_taken_and_said(load, measured, said, written, remark):
    assert measured(track(**written)) == (3000, 200, 60)
    assert remark in said(load(track(**written)))


def test_with_no_plausible_reading_the_column_is_named(load):
    with pytest.raises(InputError, match=r"column 'height' names no unit.*--unit height="):
        load(track(height=10**5))


def test_a_unit_that_the_user_gives_is_not_overruled(measured):
    assert measured(track(time=1000), unit={"time": "s"}) == (3000, 200_000, 60)


def test_a_wild_first_fix_goes(measured):
    rows = [[0, *at(0, 40_000)], *([20 + 20 * k, *at(300 * k)] for k in range(6))]
    assert measured(table("time,lat,lon", *rows)) == (1500, 100, 50)


def test_nmea_positions(load, origin_of):
    text = table("time,lat,lon", [0, "5130.000N", "00007.200W"], [60, "5130.500N", "00007.200W"])
    assert origin_of(load(text)) == (51.5, -0.12)


def test_logs_and_gpx(load, measured):
    assert measured(log()) == (1200, 120, 61)
    assert measured(gpx()) == (1200, 120, 60)
    assert measured(gpx("rte"), speed=10) == (1200, 120, 60)
    logs = archive(**{"a.csv": log(), "b.csv": log(5), "c.gpx": gpx(), "notes.txt": "Windy"})
    imported = load(logs)
    assert {f.id: f.departure for f in imported.scenario.flights} == {"a": 0, "b": 5, "Rhône": 0}
    assert [omission.file for omission in imported.notes.left_out] == ["file/notes.txt"]


def test_a_date_that_a_spreadsheet_left_as_a_number_beats_a_stopwatch(load):
    rows = ([60_000 * k, 45822.25 + k / 1440, *at(600 * k)] for k in range(3))
    start = load(table("time(millisecond),datetime(utc),lat,lon", *rows)).scenario.geometry.start_time
    assert start.isoformat() == "2025-06-14T06:00:00+00:00"


def test_a_closed_line_is_a_trip_or_an_outline_as_the_user_says(load, said):
    line = {"type": "LineString", "coordinates": square(600, 2500, side=1500)}
    imported = load(log(), line)
    assert (len(imported.scenario.flights), len(imported.zones)) == (2, 0)
    assert "taken as a round trip" in said(imported)
    imported = load(log(), line, closed_lines="zones")
    assert (len(imported.scenario.flights), len(imported.zones)) == (1, 1)
    assert "no ceiling was found" in said(imported)


def test_a_polygon_may_be_switched_to_a_fence(load):
    field = {"type": "Polygon", "coordinates": [square(600, side=1500)]}
    with pytest.raises(InputError, match="no flight can be flown"):
        load(log(), field)
    scenario = load(log(), field, polygons="fences").scenario
    assert scenario.flights and scenario.capacity_changes


def test_priority_and_filing_time(load):
    header = "id,origin_lat,origin_lon,dest_lat,dest_lon,departure,filed,priority"
    rows = ([k, *at(0), *at(2000), "08:10", "08:00", level] for k, level in enumerate(["", 3, "medical", 0]))
    imported = load(table(header, *rows))
    assert [(f.priority, f.filed, f.departure) for f in imported.scenario.flights] == [
        (level, 0, 10) for level in (1, 3, 5)
    ]
    assert "is not a priority" in imported.notes.left_out[0].reason
