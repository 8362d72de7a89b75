"""Files that are easy to misread in silence, each with its right reading."""

import json

import pytest

from tests.importers.samples import FLIGHT, at, square, table, zone
from tfmp.model import InputError
from tfmp.scenarios import clock

PARIS = {"timezone": "Europe/Paris"}


@pytest.mark.parametrize(
    ("name", "options", "length", "duration", "top", "remark"),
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
        ("line-beside-timed-points", {}, 807, 300, 60, "only traces them"),
        ("commas-between-points", {}, 3000, 240, 50, ""),
    ],
)
def test_one_flight(load, folder, measured, said, name, options, length, duration, top, remark):
    assert measured(*folder(name), **options) == (length, duration, top)
    assert remark in said(load(*folder(name), **options))


def test_a_round_trip_comes_back_through_its_sectors(load, folder):
    [flight] = load(*folder("round-trip")).scenario.flights
    sectors = [sector for sector, _ in flight.route]
    assert sectors == sectors[::-1] and len(set(sectors)) == 3


def test_a_header_that_says_utc_overrules_the_time_zone(load, folder):
    start = load(*folder("utc-column"), **PARIS).scenario.geometry.start_time
    assert start.isoformat() == "2025-06-14T10:30:00+02:00"


@pytest.mark.parametrize(("name", "second"), [("trip-table", 5), ("landed-between-legs", 11)])
def test_two_flights(load, folder, name, second):
    assert [flight.departure for flight in load(*folder(name)).scenario.flights] == [0, second]


def test_sectors_that_differ_in_case_are_named(load, folder, said):
    assert "'Bridge', 'bridge'" in said(load(*folder("sector-case")))


@pytest.mark.parametrize("name", ["expired-zone", "kml-folder-time", "keep-in-fence"])
def test_a_zone_that_closes_nothing_on_the_way(load, folder, name):
    scenario = load(*folder(name)).scenario
    assert scenario.flights == load(folder(name)[0]).scenario.flights
    assert not scenario.capacity_changes


@pytest.mark.parametrize(
    ("name", "options", "floor"),
    [
        ("facility-map", {}, 121.92),
        ("limits-by-other-names", {}, 152.4),
        ("limits-in-a-nested-volume", {}, 150),
        ("ground-for-zones", {"ground": 60}, 397.2),
    ],
)
def test_the_air_under_a_zone_stays_open(load, folder, name, options, floor):
    [flight] = load(*folder(name), **options).scenario.flights
    [alone] = load(folder(name)[0]).scenario.flights
    assert (flight.duration, flight.trajectory[2][3]) == (alone.duration, alone.trajectory[2][3])
    [zone] = load(*folder(name), **options, layer_height=200).zones
    assert zone.floor_metres == floor


def test_a_flight_passes_under_a_zone_in_a_lower_layer(load, folder):
    [flight] = load(*folder("zone-above-the-flight")).scenario.flights
    assert all(sector.endswith("z0") for sector, _ in flight.route)


def test_a_long_silence_splits_a_track_in_any_format(load, folder):
    for content in folder("gpx-segments"):
        flights = load(content).scenario.flights
        assert [(flight.departure, flight.trajectory[-1][0]) for flight in flights] == [(0, 180), (180, 180)]


def test_timed_points_do_not_replace_a_line_that_goes_elsewhere(measured, folder):
    document = json.loads(*folder("line-beside-timed-points"))
    document["features"][0]["geometry"]["coordinates"] = [[1.4, 43.6], [1.44, 43.6]]
    assert measured(document) == (3230, 251, 50)


def test_times_of_day_in_two_zones_need_a_date(load, folder, said):
    content = folder("time-of-day-in-two-zones")
    assert "with no date the offset of Europe/Paris is unknown" in said(load(*content, **PARIS))
    dated = load(*content, **PARIS, start="2026-06-15T10:00")
    assert [flight.departure for flight in dated.scenario.flights] == [0, 0]
    assert "unknown" not in said(dated)


def test_of_two_cities_the_busier_is_kept(load, folder, said):
    imported = load(*folder("trips-too-far-apart", "two-cities.csv"))
    assert [flight.id[0] for flight in imported.scenario.flights] == ["T"] * 6
    assert "two places" in said(imported) and "near Lille" in said(imported)
    assert [dropped.count for dropped in imported.annotated.dropped] == [2]


def test_a_refusal_keeps_what_explains_it(load, folder):
    with pytest.raises(InputError, match="it never leaves the ground"):
        load(*folder("refusal-hides-remarks", "never-flew.csv"))
    with pytest.raises(InputError, match=r"--skip-zone.*'opening_hours' is not read"):
        load(FLIGHT, zone(square(0), opening_hours="Su 10:00-12:00"))


def test_a_scenario_stores_no_setting_as_a_sentence_and_no_date_that_it_lacks(load):
    scenario = load(FLIGHT.replace("2025-06-14T", ""), airspace="paths").annotated
    assert not [note for note in scenario.notes if "step" in note or "late" in note or "apart" in note]
    assert (clock.start_in_words(scenario), clock.timestamp(scenario, 1)) == ("at 08:00 UTC", "08:01:00")
    assert clock.clock(scenario, 1440) == "08:00 on day 2"
    stale = scenario.replace(notes=["in each step a sector holds 1 flight, and a vertiport allows 2", "kept"])
    assert stale.lasting_notes == ("kept",)


def test_a_dense_track_keeps_its_hover_for_separated_paths(load):
    east = [10 * min(second, 503) + 10 * max(second - 533, 0) for second in range(1000)]
    fixes = ([second, *at(metres), 50] for second, metres in enumerate(east))
    [flight] = load(table("time (s),lat,lon,height", *fixes), airspace="paths").scenario.flights
    assert {503, 533} <= {point[0] for point in flight.trajectory} and len(flight.trajectory) < 60
