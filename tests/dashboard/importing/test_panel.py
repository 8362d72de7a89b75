"""The page reads files as the command does, and its advice names its own controls."""

import json
from pathlib import Path

from tests.dashboard.visitor import SMALL, Visitor
from tests.importers.samples import FLIGHT, at, square, table, zone
from tfmp.airspace.hubs import pads_of

MISREADS = Path(__file__).parents[2] / "importers" / "files" / "misreads"


def folder(name):
    return {path.name: path.read_bytes() for path in sorted((MISREADS / name).iterdir())}


def uploading(files):
    return Visitor(f"scenario{SMALL}").choose("Load a file").upload(files)


def test_counted_trips_follow_the_period_that_is_typed():
    counts = table("origin_lat,origin_lon,dest_lat,dest_lon,trips", [*at(0), *at(2000), 3])
    visitor = uploading({"demand.csv": counts}).set("Spread over (min)", 9.0).press("Use this scenario")
    assert [flight.departure for flight in visitor.work.scenario.flights] == [0, 3, 6]


def test_a_file_on_the_map_in_force_keeps_its_grid_lines():
    visitor = Visitor(f"scenario{SMALL}")
    grid = visitor.work.scenario.geometry.grid
    orders = table("origin_lat,origin_lon,dest_lat,dest_lon", [43.65, 1.44, 43.595, 1.452])
    visitor.choose("Load a file").upload({"orders.csv": orders}).press("Use this scenario")
    assert visitor.work.scenario.geometry.grid == grid
    assert "keep its grid lines" in visitor.text and "In use" in visitor.text
    visitor.set("Cell size (m)", 1000.0).press("Use this scenario")
    assert not visitor.work.scenario.geometry.grid.has_lines_of(grid)


def test_imported_depots_are_made_hubs_by_their_pads():
    orders = table("origin_lat,origin_lon,dest_lat,dest_lon", *([*at(0), *at(x, 900)] for x in (-2000, 2000)))
    visitor = uploading({"orders.csv": orders}).set("Pads at a depot", 3).press("Use this scenario")
    scenario = visitor.work.scenario
    assert pads_of(scenario) == {scenario.flights[0].origin: 3}


def test_corners_become_a_zone_by_the_control_that_the_remark_names():
    corners = table("lat,lon", *(corner[::-1] for corner in square(3000)))
    visitor = uploading({"flight.csv": FLIGHT, "corners.csv": corners})
    assert "taken as a round trip (“Closed lines”: zones)" in visitor.text
    assert "1 flight, with 1 zone" in visitor.set("Closed lines", "zones").text


def test_a_refusal_names_the_zone_to_untick_and_keeps_its_doubts():
    text = uploading({"flight.csv": FLIGHT, "zone.json": zone(square(0), ceiling="high")}).text
    assert "untick “Z”" in text and "'high' is not a height" in text and "--" not in text


def test_a_question_about_a_column_is_answered_by_a_button():
    counts = table("origin_lat,origin_lon,dest_lat,dest_lon,trips,orders", [*at(0), *at(2000), 2, 5])
    visitor = uploading({"demand.csv": counts})
    assert "Which column of demand.csv holds the count?" in visitor.text and "--" not in visitor.text
    assert "**5 flights.**" in visitor.press("orders: 5").text and "Which column" not in visitor.text


def test_orders_ask_for_their_depot():
    visitor = uploading(folder("orders-as-one-track"))
    assert "Where is the depot?" in visitor.text
    scenario = visitor.set("Depot", "45.76, 4.84").press("Use this scenario").work.scenario
    assert [flight.origin for flight in scenario.flights] == ["Depot"] * 4


def test_trips_between_districts_that_are_uploaded_with_them():
    visitor = uploading(folder("trips-between-districts")).press("Districts").press("Use this scenario")
    scenario = visitor.work.scenario
    assert len(scenario.flights) == 12
    assert [district.population for district in scenario.geometry.districts] == [12_400, 8_150, 930]


def test_a_doubtful_population_is_chosen_before_the_districts_are_used():
    properties = {"name": "Capitole", "population": 900, "residents": 400}
    outline = {"type": "Polygon", "coordinates": [[[1.43, 43.6], [1.45, 43.6], [1.45, 43.61], [1.43, 43.6]]]}
    text = json.dumps({"type": "Feature", "properties": properties, "geometry": outline})
    visitor = Visitor(f"scenario{SMALL}", settle=False).upload({"districts.geojson": text})
    assert (
        "'population' (900), 'residents' (400)" in visitor.text and visitor.control("Use districts").disabled
    )
    visitor.set("Population", "residents").press("Use districts", settle=False)
    assert [district.population for district in visitor.work.scenario.geometry.districts] == [400]
