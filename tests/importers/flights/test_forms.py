"""Track points, sector visits and lines."""

import gzip
import io
import json
import random
import zipfile
from datetime import UTC, datetime

import pytest

from tfmp.model import InputError

OPENSKY = "time,icao24,lat,lon,velocity,callsign,baroaltitude"
KML = '<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="g">{}</kml>'


def track(callsign="DRN1    ", start=1_749_888_000, points=61):
    """North at about 18 m/s, a point every 5 s, from ground at 150 m up to 250 m."""
    return [
        f"{start + 5 * k},abc123,{43.6 + 0.0008 * k:.4f},1.44,18,{callsign},{min(250, 150 + 10 * k)}"
        for k in range(points)
    ]


def line(coordinates=((1.44, 43.6), (1.44, 43.63), (1.47, 43.63)), **properties):
    geometry = {"type": "LineString", "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def test_track_points_in_any_order(load, said):
    rows = track() + track("DRN2", 1_749_888_120)
    ordered = load("\n".join([OPENSKY, *rows]))
    random.Random(1).shuffle(rows)
    assert load("\n".join([OPENSKY, *rows])).scenario == ordered.scenario
    first, second = ordered.scenario.flights
    assert (first.id, first.departure, second.id, second.departure) == ("DRN1", 0, "DRN2", 2)
    assert (first.trajectory[0][3], first.trajectory[-1][3], first.trajectory[-1][0]) == (0, 100, 300)
    assert "ground is taken to be at the lowest point, 150 m" in said(ordered)


def test_a_dense_track_is_thinned_without_changing_its_route(load):
    def flight(every):
        rows = [f"A,{k},{43.6 + k / 6000:.6f},{1.44 + k / 9000:.6f}" for k in range(0, 601, every)]
        return load("\n".join(["flight,time,lat,lon", *rows])).scenario.flights[0]

    assert flight(1).route == flight(600).route
    assert len(flight(1).trajectory) < 80


def test_the_traffic_library_writes_feet_and_milliseconds(load, said):
    records = [
        {"timestamp": 1_749_888_000_000 + 60_000 * k, "icao24": "39b415", "callsign": None if k else "CAL"}
        | {"latitude": 43.6 + k / 100, "longitude": 1.4, "groundspeed": 40, "altitude": 500 + 100 * k}
        for k in range(3)
    ]
    imported = load(gzip.compress(json.dumps(records).encode()))
    [flight] = imported.scenario.flights
    assert (flight.id, flight.trajectory[-1][3]) == ("CAL", 61)
    assert "read in ft" in said(imported)


def test_a_callsign_that_flies_twice_is_two_flights(load):
    imported = load("\n".join([OPENSKY, *track(), *track(start=1_749_891_600), *track("ONE", points=1)]))
    assert [(f.id, f.departure) for f in imported.scenario.flights] == [("DRN1", 0), ("DRN1 (2)", 60)]
    assert [(omission.id, omission.place) for omission in imported.notes.left_out] == [("ONE", "line 124")]


def test_an_airliner_gets_larger_sectors(load, said):
    rows = ['J1,0,"42.8,141.7",0', 'J1,2500,"39.0,141.0",36000', 'J1,5000,"35.5,139.8",0']
    text = "\n".join(["Callsign,Time,Position,Altitude (ft)", *rows])
    with pytest.raises(InputError, match="--cell-size 20000 --layer-height 2000"):
        load(text, cell_size=1000)
    imported = load(text)
    assert "a sector is 20 km wide and 2,000 m high" in said(imported)
    [flight] = imported.scenario.flights
    assert flight.max_airborne is None
    assert 83 <= flight.duration < 100
    with pytest.raises(InputError, match="too far for the battery"):
        load(text, cell_size=20_000, layer_height=2000, battery=60)


def test_sector_visits(load, said):
    imported = load("Vol;Secteur;Durée\n01;A;2\n;B;1,5\n02;B;1\n02;C;1\n02;B;2\n02;D;0,2\n")
    first, second = imported.scenario.flights
    assert (first.id, first.route, first.origin, first.destination) == ("01", (("A", 2), ("B", 2)), "A", "B")
    assert second.route == (("B", 1), ("C", 1), ("B", 2), ("D", 1))
    assert imported.scenario.geometry is None
    for assumption in ("belongs to the flight above", "no departure", "rounded"):
        assert assumption in said(imported)


@pytest.mark.parametrize("rows", ["entry\nF,B,3,08:02\nF,A,2,08:00", "sequence\nF,B,3,2\nF,A,2,1"])
def test_visits_are_ordered_by_time_or_sequence(load, rows):
    assert load(f"flight,sector,minutes,{rows}").scenario.flights[0].route == (("A", 2), ("B", 3))


def test_one_bad_visit_leaves_out_its_whole_flight(load):
    imported = load("flight,sector,minutes\nF,A,2\nF,B,soon\nG,A,1\n")
    assert [flight.id for flight in imported.scenario.flights] == ["G"]
    assert [omission.place for omission in imported.notes.left_out] == ["line 2", "line 3"]


def test_visits_cannot_be_mixed_with_positions(load, trips):
    with pytest.raises(InputError, match="cannot be joined by flights with positions"):
        load("flight,sector,minutes\nF,A,2\n", trips)


def test_a_bare_line_takes_departure_and_speed_from_the_user(load, said):
    usual, slow = load(line()), load(line(), speed=10, height=100, start="2025-06-14T08:00Z")
    for assumption in ("20 m/s is used", "50 m is used", "time counts from the start"):
        assert assumption in said(usual)
    assert slow.scenario.flights[0].duration > usual.scenario.flights[0].duration
    assert slow.scenario.geometry.start_time == datetime(2025, 6, 14, 8, tzinfo=UTC)
    # The corner is flown, not cut.
    assert len(usual.scenario.flights[0].trajectory) == 7


def test_lines_with_properties_times_and_faults(load):
    times = ["2025-06-14T08:03:00Z", "2025-06-14T08:06:00Z", "2025-06-14T08:08:00Z"]
    features = [
        line(name="planned", operator="Alpha", departure="2025-06-14T08:00:00Z"),
        line(name="flown", coordTimes=times),
        line(name="backwards", times=times[::-1]),
        line([[1.44, 43.6]], name="dot"),
        {"type": "Feature", "properties": None, "geometry": None},
    ]
    imported = load({"type": "FeatureCollection", "features": features})
    planned, flown = imported.scenario.flights
    assert (planned.operator, planned.departure, flown.departure, flown.trajectory[-1][0]) == (
        "Alpha",
        0,
        3,
        300,
    )
    assert sorted(omission.place for omission in imported.notes.left_out) == [
        f"feature {k}" for k in (3, 4, 5)
    ]


def test_points_with_times_are_a_track(load):
    features = [
        {"type": "Feature", "properties": {"flight": "P", "time": time}}
        | {"geometry": {"type": "Point", "coordinates": [1.44, latitude]}}
        for time, latitude in (("08:00", 43.6), ("08:02", 43.62))
    ]
    assert load(features).scenario.flights[0].trajectory[-1][0] == 120


def test_kml_and_kmz_lines_match_geojson(load):
    text = KML.format(
        "<Folder><Placemark><name>K</name><ExtendedData><Data name='speed'><value>15</value></Data>"
        "</ExtendedData><LineString><altitudeMode>relativeToGround</altitudeMode><coordinates>\n"
        "1.44, 43.6, 40\n 1.44,43.63,90 </coordinates></LineString></Placemark></Folder>"
    )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("files/icon.png", b"")
        archive.writestr("doc.kml", text)
    same = load(line([[1.44, 43.6, 40], [1.44, 43.63, 90]], name="K", speed=15)).scenario
    assert load(text).scenario == load(packed.getvalue()).scenario == same


def test_a_kml_track_above_sea_level(load):
    text = KML.format(
        "<Placemark><gx:Track><altitudeMode>absolute</altitudeMode>"
        "<when>2025-06-14T08:00:00Z</when><when>2025-06-14T08:02:00Z</when>"
        "<gx:coord>1.44 43.6 190</gx:coord><gx:coord>1.44 43.62 250</gx:coord></gx:Track></Placemark>"
    )
    trajectory = load(text, ground=150).scenario.flights[0].trajectory
    assert [(point[0], point[3]) for point in trajectory] == [(0, 40), (120, 100)]
