"""Generated traffic in any city: its map, its water, its depots and its airports."""

import math

import pytest
import shapely

from tfmp import InputError, toulouse
from tfmp.airspace.projection import to_metres
from tfmp.model import Zone
from tfmp.scenarios import depots
from tfmp.scenarios.cities import TOULOUSE, City, find_city
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.generator import INVENTED
from tfmp.scenarios.recipe import Recipe
from tfmp.scenarios.water import water_on

START = Draft(recipe=Recipe(minutes=20))


def draft_in(name):
    return START.in_city(find_city(name)[0])


@pytest.mark.parametrize(
    ("centre", "wet", "dry"),
    [
        # Lake Michigan and the Loop; Sydney's harbour and the city; each side of the date line on Taveuni.
        ((41.85, -87.65), (41.88, -87.58), (41.88, -87.64)),
        ((-33.868, 151.207), (-33.853, 151.257), (-33.875, 151.207)),
        ((-16.85, 179.99), (-16.80, 179.93), (-16.85, -179.97)),
    ],
)
def test_water_is_where_it_is_on_earth(centre, wet, dry):
    grid = City(name="Here", latitude=centre[0], longitude=centre[1]).grid()
    water = water_on(grid)
    assert shapely.contains_xy(water.area, *to_metres(grid, *wet))
    assert shapely.contains_xy(water.land, *to_metres(grid, *dry))
    assert water.area.area + water.land.area == pytest.approx(16e3 * 14e3)


def test_the_papers_map_is_all_land_as_the_generator_assumes():
    assert water_on(TOULOUSE.with_size(18, 18).grid()).area.area < 1


@pytest.mark.parametrize("name", ["Chicago", "Singapore", "Venice"])
def test_no_depot_or_customer_is_in_the_water(name):
    scenario, left_out = draft_in(name).build()
    water, sites = water_on(scenario.geometry.grid), scenario.geometry.vertiports
    assert water.area.area > 40e6 and len(sites) > 20 and not left_out
    assert not any(shapely.intersects_xy(water.area, *point) for point in sites.values())
    assert scenario.name.startswith(f"{name}, ") and INVENTED in scenario.notes[0]
    assert scenario.format_version == 1


def test_toulouse_by_name_is_the_papers_scenario_even_after_another_city():
    back = draft_in("Chicago").in_city(find_city("TOULOUSE, france")[0])
    assert back == START and back.format_version == 1
    assert back.build()[0] == toulouse(minutes=20)
    assert START.in_city(TOULOUSE.with_size(30, 9)).in_city(TOULOUSE) == START


@pytest.mark.parametrize("typed", ["-33.9,151.2", "33.9 S, 151.2 E", "(−33.9; 151.2)", "33.9°s 151.2°e"])
def test_a_position_as_people_type_it(typed):
    city, _ = find_city(typed)
    assert (city.latitude, city.longitude) == (-33.9, 151.2) and city.name == "Sydney"


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("45,-20", "is at sea"),
        ("42,-87", "in a lake"),
        ("151.2,-33.9", "latitude"),
        ("45,7,4,8", "in degrees"),
    ],
)
def test_an_impossible_position_is_refused(typed, words):
    with pytest.raises(InputError, match=words):
        find_city(typed)


def test_a_large_area_is_served_within_the_batterys_reach_up_to_a_limit():
    scenario, left_out = START.in_city(TOULOUSE.with_size(60, 40)).build()
    assert scenario.geometry.grid.size == (60_000, 40_000) and scenario.flights and not left_out
    with pytest.raises(InputError, match="from 4 to 60 km"):
        TOULOUSE.with_size(61, 10)


def test_an_operator_with_two_depots_files_alike_from_both_and_others_keep_their_flights():
    recipe = depots.with_depot_added(START.recipe, "North", (4500, 4500)).with_leads({"North": 7})
    before, after = START.build()[0], START.with_recipe(recipe).build()[0]
    assert after.operators == before.operators
    assert {f.origin for f in after.flights if f.departure - f.filed == 7} == {"North", "North 2"}
    assert [f.route for f in after.flights if f.origin != "North 2"] == [f.route for f in before.flights]
    assert depots.without_depot(recipe, "North 2") == START.recipe.with_leads({"North": 7})


def test_a_moved_depot_stays_put_when_the_map_grows_and_cannot_go_into_the_lake():
    chicago = draft_in("Chicago")
    moved = chicago.with_recipe(depots.with_depot_moved(chicago.recipe, "West", (3500, 4500)))
    grown = moved.in_city(moved.recipe.city.with_size(20, 20)).recipe
    assert grown.depots["West"] == (5500, 7500) and grown.depots["South"] == (10_000, 1429)
    with pytest.raises(InputError, match="must be on land"):
        depots.with_depot_moved(chicago.recipe, "West", (15_500, 9500))
    wet = chicago.recipe.replace(warehouses=[chicago.recipe.warehouses[0].replace(east_km=15)])
    with pytest.raises(InputError, match="North is in the sea or a lake"):
        Draft(recipe=wet).build()


def test_no_route_or_depot_is_in_an_airports_circle():
    scenario, _ = START.with_airport_radius(3).build()
    assert any("Blagnac" in z.name and "not the legal zone" in z.name for z in scenario.geometry.zones)
    assert "West" in scenario.operators
    airport = shapely.Point(1626, 9703)
    lines = [shapely.LineString([p[1:3] for p in o.trajectory]) for f in scenario.flights for o in f.options]
    assert shapely.distance(lines, airport).min() >= 3000
    assert math.dist(START.recipe.depots["West"], airport.coords[0]) < 3000


def test_a_loaded_scenario_lends_its_map_and_zones():
    zone = Zone(name="Fair", polygons=[[[(0, 0), (900, 0), (900, 900)]]], windows=[(5, 10)])
    lyon = draft_in("Lyon").build()[0]
    grid = lyon.geometry.grid.replace(cell_metres=500, columns=12, rows=10)
    loaded = lyon.replace(flights=(), geometry=lyon.geometry.replace(grid=grid, zones=[zone]))
    scenario, left_out = Draft(loaded=loaded).with_generated_traffic(START.recipe).build()
    assert scenario.geometry.grid == grid and scenario.flights and not left_out
    assert scenario.step_seconds == 30 and scenario.geometry.zones == (zone.replace(windows=[(10, 20)]),)
    with pytest.raises(InputError, match="no map to lend"):
        Draft(loaded=loaded.replace(geometry=None)).with_generated_traffic()
