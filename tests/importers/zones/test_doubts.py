"""No zone is lost, inverted or of the wrong size, and one that is partly understood stays closed."""

import json
import sqlite3

import pytest

from tests.importers.samples import FLIGHT, at, gis, item, openair, square, table, waypoint_list, zone
from tfmp.model import InputError


def limits(imported):
    return {zone.name: (zone.floor_metres, zone.ceiling_metres) for zone in imported.zones}


def goes_round(imported):
    """Whether the one flight leaves its straight way, which has six waypoints."""
    [flight] = imported.scenario.flights
    return len(flight.trajectory) > 6


@pytest.mark.parametrize(
    ("name", "file", "options", "ceilings", "detour"),
    [
        ("zero-for-no-time", "zones.csv", {}, {"Airfield": None, "Stadium": None}, True),
        ("limit-marked-alt", "zones.geojson", {}, {"Range": 457.2, "Mast": 152.4}, True),
        ("zone-unit-unread", "zones.geojson", {}, {"Quarry": 91.44}, False),
        ("zone-times-unread", "zones.geojson", {}, {}, False),
        ("refusal-hides-remarks", "zones.geojson", {}, {}, False),
        ("openaip-information-region", "zones.geojson", {}, {"Quarry": 304.8}, True),
        ("fence-list", "fence.waypoints", {}, {"file: exclusion fence 1": None}, True),
        ("shape-in-a-cell", "wkt-zone.csv", {}, {"Quarry": 120}, True),
        ("zone-as-corner-rows", "corners.csv", {}, {"Quarry": 120}, True),
        ("zone-as-corner-rows", "corners-height.csv", {"closed_lines": "zones"}, {"Quarry": 120}, True),
        ("zone-named-operating-area", "heli-area.json", {}, {"Helicopter area": 150}, True),
        ("zone-named-operating-area", "operating-area.json", {}, {"Helicopter operating area": 150}, True),
        ("zone-named-operating-area", "operating-area.openair", {}, {"Military operating area": 304.8}, True),
    ],
)
def test_what_each_file_closes(load, folder, name, file, options, ceilings, detour):
    imported = load(*folder(name, "flight.csv", "across.csv", file), **options)
    assert limits(imported) == {name: (0, ceiling) for name, ceiling in ceilings.items()}
    assert goes_round(imported) == detour
    assert not imported.notes.zone_alert


def test_an_information_region_is_named(load, folder, said):
    remark = "information region or open airspace, and so not applied: 'Wide region'"
    assert remark in said(load(*folder("openaip-information-region")))


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("aanone.openair", {}),
        ("class-g-none.openair", {}),
        ("comment.openair", {"Tight comment": (0, 304.8)}),
        ("shared-centre.openair", {"Inner": (0, 304.8), "Outer": (60.96, 304.8)}),
    ],
)
def test_openair(load, folder, file, expected):
    assert limits(load(*folder("fence-list", "flight.csv"), *folder("openair", file))) == expected


def test_an_unknown_openair_record_is_named(load, said):
    assert "'command AW' is not read" in said(load(FLIGHT, openair(more="AW Mon-Fri\nAF 118.1\n")))


def test_a_map_that_the_server_cut_short(load, folder, said):
    flight = folder("fence-list", "flight.csv")
    assert "sent only part of the map" in said(load(*flight, *folder("faa-truncated")))
    page = {"features": [json.loads(zone())], "numberMatched": 2}
    assert "sent only part of the map" in said(load(FLIGHT, page))
    assert "sent only part" not in said(load(FLIGHT, page | {"numberMatched": 1}))


@pytest.mark.parametrize(
    ("properties", "metres"),
    [
        ({"ceiling": "2,500 ft"}, 762),
        ({"ceiling": "1.500 m"}, 1500),
        ({"ceiling": "400'"}, 121.92),
        ({"ceiling": "1000F ALT"}, 204.8),
        ({"ceiling": "120 m above ground level"}, 120),
        ({"ceiling": "FL 65 STD"}, 1881.2),
        ({"valDistVerUpper": 1000, "uomDistVerUpper": "FT", "codeDistVerUpper": "ALT"}, 204.8),
        ({"max_alt": 400, "max_alt_unit": "feet"}, 121.92),
        ({"UPPERLIMIT": 1000, "UPPERLIMITUOM": "ft AMSL"}, 204.8),
    ],
)
def test_spellings_of_a_ceiling(load, properties, metres):
    imported = load(FLIGHT, zone(**properties), ground=100)
    assert (limits(imported), imported.notes.zone_alert) == ({"Z": (0, metres)}, "")


@pytest.mark.parametrize(
    ("properties", "windows"),
    [
        ({"start": 0, "end": "PERM"}, ()),
        ({"start": "2025-06-01", "end": "1970-01-01T00:00:00Z"}, ()),
        ({"valid_from": 20250614, "valid_to": 20250614}, ()),
        ({"permanent": True, "end": "2020-01-01"}, ()),
        ({"start_date": "2025-06-14", "start_time": "08:10", "END_AT": "2025-06-14 08:20"}, ((10, 20),)),
        ({"periods": [{"from": "2025-06-14T08:10Z", "to": "2025-06-14T08:20Z"}]}, ((10, 20),)),
        ({"windows": ["2025-06-14T08:10Z/2025-06-14T08:20Z"]}, ((10, 20),)),
    ],
)
def test_spellings_of_a_period(load, properties, windows):
    imported = load(FLIGHT, zone(**properties))
    assert (imported.zones[0].windows, imported.notes.zone_alert) == (windows, "")


@pytest.mark.parametrize(
    ("doubtful", "ceiling"),
    [
        ({"ceiling": "see NOTAM"}, None),
        ({"ceiling": 0}, None),
        ({"ceiling": 3, "unit": "furlongs"}, None),
        ({"floor": 200, "ceiling": 100}, None),
        ({"floor": "treetops", "ceiling": 100}, 100),
        ({"ceiling": 100, "start": "Easter", "end": "2020-01-01"}, 100),
        ({"ceiling": 100, "start": "2020-02-01", "end": "2020-01-01"}, 100),
        ({"ceiling": 100, "start": 2019}, 100),
        ({"ceiling": 100, "windows": "weekdays"}, 100),
    ],
)
def test_what_is_in_doubt_stays_closed(load, doubtful, ceiling):
    imported = load(FLIGHT, zone(**doubtful))
    [found] = imported.zones
    assert (found.floor_metres, found.ceiling_metres, found.windows) == (0, ceiling, ())
    assert (
        imported.annotated.notes[0]
        == "1 of 1 zone could be read only in part; what is in doubt stays closed."
    )


def test_only_a_zone_with_no_usable_shape_is_left_out(load):
    broken = {"type": "MultiPolygon", "coordinates": [[square(3000)], [square(4000)[:2]]]}
    features = [json.loads(zone(square(3000)[:2])), json.loads(zone()) | {"geometry": broken}]
    stray = openair("DP 45:45:00 N 004:52:20 E\nDP 45:45:0x\nDA 0.1,0,90").replace("Hôpital", "Y")
    imported = load(FLIGHT, features, stray, zone([*square(4000), [None, 45]], name="X"))
    assert [found.name for found in imported.zones] == ["Z", "Y", "X"]
    assert imported.notes.zone_alert.startswith("3 of 4 zones could be read only in part")
    assert imported.notes.zone_alert.endswith(
        "1 of 4 zones had no usable shape, and so could not be applied."
    )


@pytest.mark.parametrize("properties", [{"name": "Keep in"}, {"type": "Military operating area"}])
def test_words_that_make_no_fence(load, properties):
    assert goes_round(load(FLIGHT, zone(**properties)))


def test_a_list_of_fences_holds_circles_and_several_polygons(load):
    corners = [(x + east, y) for east in (2000, 4000) for x, y in ((0, -50), (99, 0), (0, 50))]
    items = [item(5002, *corner, params=(3, 0, 0, 0)) for corner in corners]
    assert len(load(FLIGHT, waypoint_list(*items, item(5004, 3000, 900, params=(50, 0, 0, 0)))).zones) == 3


def test_corners_need_not_close_where_the_columns_mark_a_zone(load):
    rows = [[name, k, y, x, 90] for name in "AB" for k, (x, y) in enumerate(square(3000)[:4])]
    assert limits(load(FLIGHT, table("name,seq,lat,lon,ceiling (m)", *rows[::-1]))) == {
        "A": (0, 90),
        "B": (0, 90),
    }


def test_a_table_of_only_a_shape_and_a_ceiling(load):
    ring = ", ".join(f"{x} {y}" for x, y in square(3000))
    assert limits(load(FLIGHT, f'geom,ceiling\n"POLYGON (({ring}))",90 m\n')) == {"Zone 1": (0, 90)}


def test_prohibited_sites_are_neither_one_zone_nor_a_flight(load):
    sites = table("name,type,lat,lon", *([k, "prohibited", *at(900 * k, k * k * 99)] for k in range(4)))
    with pytest.raises(InputError, match="three corners, or a radius"):
        load(FLIGHT, sites)


def test_a_circle_in_one_cell_with_nautical_miles(load):
    [found] = load(FLIGHT, "name;position;radius\nZ;{} {};0.1 NM".format(*at(3000))).zones
    eastings = [x for x, _ in found.polygons[0][0]]
    assert max(eastings) - min(eastings) == pytest.approx(370, abs=2)


def test_a_geopackage_with_no_system_takes_the_users(load, tmp_path):
    (path := tmp_path / "zones.gpkg").write_bytes(gis("gpkg"))
    database = sqlite3.connect(path)
    for name in ("gpkg_contents", "gpkg_geometry_columns"):
        database.execute(f"update {name} set srs_id = -1")
    database.commit()
    database.close()
    assert load(FLIGHT, path.read_bytes(), coordinates="EPSG:2154").zones == load(FLIGHT, gis("gpkg")).zones


def test_geoparquet_with_native_geometry(load):
    import pyarrow
    import pyarrow.parquet

    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "polygon"}}}
    columns = {"name": ["Z"], "geometry": [[[{"x": x, "y": y} for x, y in square(3000)]]]}
    sink = pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(pyarrow.table(columns, metadata={"geo": json.dumps(geo)}), sink)
    assert load(FLIGHT, sink.getvalue().to_pybytes()).zones == load(FLIGHT, zone()).zones
