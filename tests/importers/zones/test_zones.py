"""Zones in each format: what they close, when, and what becomes of the flights."""

import pytest

from tfmp.airspace.projection import to_metres
from tfmp.io.documents import scenario_text
from tfmp.model import InputError
from tfmp.model.limits import LAST_STEP
from tfmp.scenarios.generator import generate
from tfmp.scenarios.recipe import Recipe

# Due east for 8 km, on a Saturday.
FLIGHT = "id,origin_lat,origin_lon,dest_lat,dest_lon,departure\nA,43.6,1.40,43.6,1.50,2025-06-14T08:00Z\n"


def box(west=1.447, south=43.597, east=1.453, north=43.603):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def geojson(*rings, geometry=None, **properties):
    geometry = geometry or {"type": "Polygon", "coordinates": list(rings or [box()])}
    return {"type": "Feature", "properties": {"name": "Z"} | properties, "geometry": geometry}


def ed269(shape=None, key="features", volume=None, **zone):
    shape = shape or {"type": "Polygon", "coordinates": [box()]}
    limits = {"uomDimensions": "FT", "lowerLimit": "0", "upperLimit": 200, "upperVerticalReference": "AGL"}
    geometry = [limits | (volume or {}) | {"horizontalProjection": shape}]
    return {key: [{"identifier": "LF1", "name": "Z", "geometry": geometry} | zone]}


def ed318(**properties):
    layer = {"lower": 0, "upper": 200, "upperReference": "AGL", "uom": "ft"}
    geometry = {"type": "Polygon", "coordinates": [box()], "layer": layer}
    return geojson(
        geometry=geometry, name=[{"text": "Zé", "lang": "fr"}, {"text": "Z", "lang": "en-GB"}], **properties
    )


def kml(inside=""):
    corners = " ".join(f"{x},{y},60.96" for x, y in box())
    return (
        f"<kml><Placemark><name>Z</name>{inside}<Polygon><altitudeMode>relativeToGround</altitudeMode>"
        f"<outerBoundaryIs><LinearRing><coordinates>{corners}</coordinates></LinearRing></outerBoundaryIs>"
        "</Polygon></Placemark></kml>"
    )


def is_closed(scenario, latitude, longitude):
    grid = scenario.geometry.grid
    x, y = (int(metres // grid.cell_metres) for metres in to_metres(grid, latitude, longitude))
    return grid.sector(x, y, 0) in {change.resource for change in scenario.capacity_changes}


@pytest.mark.parametrize(
    "zones",
    [
        ed269(),
        ed269(key="UASZoneList", applicability=[{"permanent": "YES", "dailyPeriod": [{"day": []}]}]),
        ed318(),
        kml(),
        geojson(plancher="SFC", plafond="200 ft ASFC"),
        geojson(upperLimit={"value": 200, "unit": 1, "referenceDatum": 0}),
        geojson(box()[:-1], ceiling_ft=200),
    ],
)
def test_every_format_gives_the_same_zone(load, zones):
    assert load(FLIGHT, zones).scenario == load(FLIGHT, geojson(ceiling_m=60.96)).scenario


def test_a_flight_goes_round_a_permanent_zone(load):
    free, scenario = load(FLIGHT).scenario, load(FLIGHT, geojson()).scenario
    closed = {change.resource for change in scenario.capacity_changes}
    assert {(c.start, c.end, c.capacity) for c in scenario.capacity_changes} == {(0, LAST_STEP, 0)}
    assert is_closed(scenario, 43.6, 1.45)
    assert not closed & {sector for option in scenario.flights[0].options for sector, _ in option.route}
    assert scenario.flights[0].trajectory[-1][0] > free.flights[0].trajectory[-1][0]


def test_the_grid_grows_to_leave_a_way_round(load):
    assert len(load(FLIGHT, geojson(box(south=43.565, north=43.635))).scenario.flights) == 1


def test_a_flight_with_an_end_in_a_zone_is_listed(load):
    text = FLIGHT + "B,43.6,1.40,43.6,1.45,2025-06-14T08:00Z\n"
    [omission] = load(text, geojson()).notes.left_out
    assert (omission.id, omission.place) == ("B", "line 3")
    assert "destination is in" in omission.reason
    assert "by the zone 'Z'" in omission.reason


def test_a_zone_over_everything_is_named(load):
    with pytest.raises(InputError, match=r"'Z' covers 100% of the grid.*--skip-zone"):
        load(FLIGHT, geojson(box(-10, 35, 20, 60)))


def test_a_hole_stays_open(load):
    scenario = load(FLIGHT, geojson(box(1.3, 43.5, 1.6, 43.7), box(1.385, 43.585, 1.515, 43.615))).scenario
    assert not is_closed(scenario, 43.6, 1.45)
    assert is_closed(scenario, 43.619, 1.45)


@pytest.mark.parametrize(
    "zones",
    [
        geojson(geometry={"type": "Point", "coordinates": [1.45, 43.6]}, radius_km=1.2),
        geojson(geometry={"type": "Point", "coordinates": [1.45, 43.6], "extent": {"radius": 1200}}),
        ed269({"type": "Circle", "center": [1.45, 43.6], "radius": 3937}),
    ],
)
def test_circles(load, zones):
    [zone] = load(FLIGHT, zones).zones
    eastings = [x for x, _ in zone.polygons[0][0]]
    assert max(eastings) - min(eastings) == pytest.approx(2400, abs=5)


def test_heights_close_only_their_layers(load, said):
    def layers(zones, **options):
        return {change.resource[-2:] for change in load(FLIGHT, zones, **options).scenario.capacity_changes}

    assert layers(geojson(ceiling=65)) == {"z0"}
    assert layers(geojson(floor=65)) == {"z1"}
    assert layers(geojson(floor="FL65")) == set()
    above_sea = ed269(volume={"upperLimit": 650, "upperVerticalReference": "AMSL"})
    assert (layers(above_sea), layers(above_sea, ground=150)) == ({"z0", "z1"}, {"z0"})
    assert "--ground" in said(load(FLIGHT, above_sea))
    assert "read in metres" in said(load(FLIGHT, geojson(ceiling=65)))


def daily(day, start, end):
    return [{"permanent": "NO", "dailyPeriod": [{"day": day, "startTime": start, "endTime": end}]}]


@pytest.mark.parametrize(
    ("zones", "windows"),
    [
        (geojson(start="2025-06-14T10:10:30+02:00", end="2025-06-14T08:19:30Z"), [(10, 20)]),
        (geojson(debut="08:10", fin="08:20"), [(10, 20)]),
        (geojson(start_min=10, end_min=20), [(10, 20)]),
        (geojson(start="2025-06-14T08:10Z"), [(10, LAST_STEP)]),
        (geojson(start="2025-01-01", end="9999-12-31T00:00:00Z"), []),
        (geojson(start="2025-06-14", end="2025-06-14"), []),
        (
            kml("<TimeSpan><begin>2025-06-14T08:10Z</begin><end>2025-06-14T08:20Z</end></TimeSpan>"),
            [(10, 20)],
        ),
        (ed269(applicability=daily(["SAT"], "10:10+02:00", "10:20+02:00")), [(10, 20)]),
        (ed269(applicability=daily(["FRI"], "22:00Z", "08:05Z")), [(0, 5)]),
        (ed269(applicability=daily(["MON"], "08:10Z", "08:20Z")), None),
        (ed318(limitedApplicability=[{"endDateTime": "2019-12-31T15:59:59Z"}]), None),
        (
            ed318(
                limitedApplicability=[
                    {
                        "endDateTime": "2025-06-14T08:15:00Z",
                        "schedule": [{"day": ["ANY"], "startTime": "08:10:00Z", "endTime": "09:00:00Z"}],
                    }
                ]
            ),
            [(10, 15)],
        ),
    ],
)
def test_time_windows(load, said, zones, windows):
    imported = load(FLIGHT, zones)
    spans = {(change.start, change.end) for change in imported.scenario.capacity_changes}
    if windows is None:
        assert not spans
        assert "not in force" in said(imported)
    else:
        assert spans == set(windows or [(0, LAST_STEP)])


def test_the_user_chooses_zones(load, said):
    advice = geojson(box(1.42, 43.61, 1.425, 43.612), name="Park", type="NO_RESTRICTION")
    files = FLIGHT, [geojson(identifier="LF1"), advice, geojson(box(-178, -44, -177, -43), name="Antipodes")]

    def names(**options):
        return [zone.name for zone in load(*files, **options).zones]

    assert (names(), names(zone=["park"]), names(skip_zone=["lf1"]), names(zone=[])) == (
        ["Z"],
        ["Park"],
        [],
        [],
    )
    assert "1 zone outside the grid" in said(load(*files))
    with pytest.raises(InputError, match="no zone is called 'Prak'"):
        names(zone=["Prak"])


def test_bad_zones_are_left_out_with_their_place(load):
    features = [geojson(), geojson(box()[:2]), geojson(box(north=95)), {"geometry": None}]
    left_out = load(FLIGHT, features).notes.left_out
    assert sorted(omission.place for omission in left_out) == ["feature 2", "feature 3", "feature 4"]


def test_swapped_and_projected_zones(load, said):
    assert "swapped" in said(load(FLIGHT, geojson([point[::-1] for point in box()])))
    mercator = {"features": [geojson(box(161_000, 5_403_000, 162_000, 5_404_500))]}
    with pytest.raises(InputError, match="projected"):
        load(FLIGHT, mercator)
    declared = mercator | {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}}
    assert is_closed(load(FLIGHT, declared).scenario, 43.6, 1.45)


def test_a_zone_across_the_date_line(load):
    text = FLIGHT.replace("43.6,1.40,43.6,1.50", "-16.8,179.96,-16.8,-179.96")
    scenario = load(text, geojson(box(179.998, -16.802, -179.998, -16.798))).scenario
    assert is_closed(scenario, -16.8, 180)
    assert not is_closed(scenario, -16.8, 179.97)


def test_zones_on_generated_traffic_match_the_generator(load):
    recipe = Recipe(minutes=15)
    current = generate(recipe)[0]
    alone, with_file = load(geojson(), current=current), load(scenario_text(current), geojson())
    expected, left_out = generate(recipe, alone.zones)
    assert alone.scenario == with_file.scenario
    assert [flight.route for flight in alone.scenario.flights] == [
        flight.route for flight in expected.flights
    ]
    assert {omission.id for omission in alone.notes.left_out} == {flight.id for flight in left_out}


def test_undated_traffic_meets_a_dated_zone(load, said):
    current = generate(Recipe(minutes=5))[0]
    zone = geojson(start="2025-06-14T08:10Z", end="2025-06-14T08:20Z")
    assert load(zone, current=current).zones[0].windows == ((0, 10),)
    assert "start on 2025-06-14 at 08:10" in said(load(zone, current=current))
    assert load(zone, current=current, start="2025-06-14T08:00Z").zones[0].windows == ((10, 20),)
    by_clock = FLIGHT.replace("2025-06-14T08:00Z", "08:05")
    assert load(by_clock, zone).zones[0].windows == ((5, 15),)


def test_zones_need_traffic_with_positions_nearby(load):
    with pytest.raises(InputError, match="zones cannot be laid over it"):
        load("flight,sector,minutes\nF,A,2\n", geojson())
    with pytest.raises(InputError, match=r"no zone bears on the traffic.*latitude 60\.00"):
        load(geojson(box(24, 60, 25, 61)), current=generate(Recipe(minutes=5))[0])


def test_a_limit_under_an_unknown_key_is_reported(load, said):
    assert "'hauteur_autorisee' is not read" in said(
        load(FLIGHT, geojson(hauteur_autorisee=50, colour="red"))
    )
    assert "not read" not in said(load(FLIGHT, ed318(limitedApplicability=[{}]), ed269(), kml()))
