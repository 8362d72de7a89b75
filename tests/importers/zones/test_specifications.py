"""What each format's specification says of a zone's outline, heights and hours."""

import json

import pytest
import shapely

from tests.importers.samples import FLIGHT, at, gis, litchi, openair, square, zone

NIGHT = FLIGHT.replace("T08:00", "T01:00")


def area(found):
    return sum(shapely.Polygon(rings[0], rings[1:]).area for rings in found.polygons)


def ed318(geometry=None, metadata=None, layer=None, **properties):
    geometry = geometry or {"type": "Polygon", "coordinates": [square(3000)]}
    layer = {"lower": 0, "upper": 120, "upperReference": "AGL"} | (layer or {})
    properties = {"name": "Z", "type": "PROHIBITED"} | properties
    feature = {"type": "Feature", "properties": properties, "geometry": geometry | {"layer": layer}}
    return {"type": "FeatureCollection", "metadata": metadata, "features": [feature]}


@pytest.mark.parametrize(
    ("hours", "window"),
    # At Lyon on 14 June the sun rises at 03:51 UTC.
    [({"startTime": "22:00Z", "endEvent": "SR"}, 171), ({"startEvent": "SS", "endTime": "06:00Z"}, 300)],
)
def test_a_night_zone_is_in_force_at_night(load, hours, window):
    zones = ed318(limitedApplicability=[{"schedule": [{"day": ["ANY"]} | hours]}])
    [(start, end)] = load(NIGHT, zones).zones[0].windows
    assert (start, end) == (0, pytest.approx(window, abs=2))


def test_a_prohibited_line_is_a_zone(load):
    imported = load(FLIGHT, ed318({"type": "LineString", "coordinates": square(3000)[:2]}))
    assert (len(imported.scenario.flights), len(imported.zones)) == (1, 1)


def test_u_space_is_open_unless_chosen(load):
    assert not load(FLIGHT, ed318(type="USPACE")).zones
    assert load(FLIGHT, ed318(type="USPACE"), zone=("Z",)).zones


def test_the_validity_of_a_collection(load, said):
    imported = load(FLIGHT, ed318(metadata={"validTo": "2024-12-31T00:00:00Z"}))
    assert not imported.zones and "not valid on the traffic's date" in said(imported)
    assert load(FLIGHT, ed318(metadata={"validFrom": "2024-12-31T00:00:00Z"})).zones


def test_heights_above_the_ellipsoid_get_a_remark(load, said):
    assert "ellipsoid" in said(load(FLIGHT, ed318(layer={"upperReference": "WGS84"})))


def test_a_unit_for_tables_leaves_a_formats_own_metres(load):
    assert load(FLIGHT, ed318(), unit={"height": "ft"}).zones[0].ceiling_metres == 120


@pytest.mark.parametrize(
    ("shape", "share"),
    [
        ("DC 0.1", 1),
        ("DP 45:45:00 N 004:52:20 E\nDA 0.1,0,90", 1 / 4),
        ("DP 45:45:00 N 004:52:20 E\nV D=-\nDA 0.1,0,90", 3 / 4),
        ("DB 45:45:06 N 004:52:20 E, 45:44:54 N 004:52:20 E", 1 / 2),
    ],
)
def test_openair_circles_and_arcs(load, shape, share):
    [found] = load(FLIGHT, openair(shape)).zones
    assert area(found) == pytest.approx(share * 3.1416 * 185.2**2, rel=0.01)


@pytest.mark.parametrize(
    ("floor", "ceiling", "metres"),
    [("GND", "400ft AGL", (0, 121.92)), ("1000ft AMSL", "FL65", (104.8, 1781.2)), ("SFC", "UNL", (0, None))],
)
def test_openair_heights(load, floor, ceiling, metres):
    [found] = load(FLIGHT, openair(floor=floor, ceiling=ceiling), ground=200).zones
    assert (found.floor_metres, found.ceiling_metres) == metres


def test_missions_take_the_clock_of_a_timed_zone(load):
    imported = load(litchi(), openair(more="AA 2025-06-14T08:10Z/2025-06-14T08:20Z\n"))
    assert imported.zones[0].windows == ((0, 10),)
    assert f"{imported.scenario.geometry.start_time:%F %R}" == "2025-06-14 08:10"


@pytest.mark.parametrize(("suffix", "system"), [("shp", "EPSG:2154"), ("gpkg", "EPSG:32631")])
def test_gis_files_are_reprojected(load, suffix, system):
    limits = {"floor": "0", "ceiling": "400 ft", "start": "2025-06-14T08:10Z", "end": "2025-06-14T08:20Z"}
    imported = load(FLIGHT, gis(suffix, system, **limits))
    assert imported.scenario.capacity_changes == load(FLIGHT, zone(**limits)).scenario.capacity_changes
    [found] = imported.zones
    assert (found.ceiling_metres, found.windows) == (121.92, ((10, 20),))
    assert area(found) == pytest.approx(200**2, rel=0.01)


@pytest.mark.parametrize("feet", [0, 100, 400])
def test_a_facility_map_closes_the_air_above_its_ceiling(load, feet):
    cell = {"CEILING": feet, "UNIT": "Feet", "APT1_FAAID": "LYS"}
    for content in (zone(**cell), gis("shp", **cell)):
        imported = load(FLIGHT, content)
        [found] = imported.zones
        assert (found.floor_metres, found.ceiling_metres) == (round(feet * 0.3048, 2), None)
        closed = {change.resource[-2:] for change in imported.scenario.capacity_changes}
        assert ("z0" in closed) == (feet == 0)


def test_a_table_of_circles(load):
    text = json.dumps([{"name": "Z", "lat": at(3000)[0], "lon": at(3000)[1], "radius (m)": 100}])
    assert area(load(FLIGHT, text).zones[0]) == pytest.approx(31_416, rel=0.01)
