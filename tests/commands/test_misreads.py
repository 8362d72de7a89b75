"""Districts, tables of demand and names that are easy to misread, each through its command."""

import shutil
from collections import Counter
from pathlib import Path

import pytest

from tfmp.airspace.projection import to_degrees
from tfmp.airspace.zones import shape_of
from tfmp.io.documents import read_scenario
from tfmp.scenarios.cities import find_city
from tfmp.scenarios.districts import districts_at

MISREADS = Path(__file__).parents[1] / "importers" / "files" / "misreads"
LYON = "generate --minutes 4 --city Lyon --districts"
WARDS = {"Alder": 12_400, "Birch": 8_150, "Cedar": 930}


@pytest.fixture
def run(tfmp, tmp_path):
    """Run a command among a folder's files: its scenario, or None if it is refused, and what it says."""

    def command(folder, line):
        shutil.copytree(MISREADS / folder, tmp_path, dirs_exist_ok=True)
        status, _, said = tfmp(f"{line} --output s.json")
        assert status in (0, 2), said
        return None if status else read_scenario("s.json"), said

    return command


def residents(scenario):
    return {district.name: district.population for district in scenario.geometry.districts}


def by_hour(scenario):
    start = scenario.geometry.start_time
    return Counter((60 * start.hour + start.minute + flight.departure) // 60 for flight in scenario.flights)


def degrees(scenario, vertiport):
    position = to_degrees(scenario.geometry.grid, *scenario.geometry.vertiports[vertiport])
    return pytest.approx(tuple(map(float, position)), abs=0.01)


def ends(scenario):
    return Counter((flight.origin, flight.destination) for flight in scenario.flights)


@pytest.mark.parametrize(
    ("folder", "files"),
    [
        ("population-mixed-separators", "text.geojson text-and-numbers.geojson"),
        ("population-larger-column", "density.geojson daytime.geojson area.geojson"),
        ("population-wrong-year", "forecast.geojson two-digit-years.geojson newer-subgroup.geojson"),
        ("population-total-not-known", "census.geojson mid-year.geojson other-language.geojson"),
        ("districts-nested-levels", "town.gpkg town.geojson"),
    ],
)
def test_the_residents_are_counted_and_their_total_is_shown(run, folder, files):
    for file in files.split():
        scenario, said = run(folder, f"{LYON} {file}")
        assert residents(scenario) == WARDS and "21,480 residents" in said, file


def test_the_names_are_those_of_the_districts(run):
    for file in ("code-first.geojson", "person-first.geojson"):
        assert list(residents(run("district-name-wrong-column", f"{LYON} {file}")[0])) == list(WARDS)


def test_equal_parts_are_added_up(run):
    scenario, said = run("population-equal-parts", f"{LYON} tracts.geojson")
    assert residents(scenario) == {"Alder": 2_400, "Birch": 900} and "outlines of 'Alder'" in said


def test_customers_live_on_reclaimed_land(run):
    line = "generate --city Amsterdam --area 24,14 --districts districts.geojson"
    scenario, said = run("district-on-reclaimed-land", line)
    sites = [scenario.geometry.vertiports[flight.destination] for flight in scenario.flights]
    assert districts_at(scenario.geometry, sites).count("New Island") / len(sites) == pytest.approx(
        0.7, abs=0.15
    )
    assert "water at 'New Island'" in said


def test_a_shapefile_that_names_no_code_page(run):
    scenario, _ = run("shapefile-encoding", f"{LYON} utf8-no-cpg.zip")
    assert list(residents(scenario)) == ["Épinière", "Côte-Brûlée", "Gué"]
    for line in (f"{LYON} cp1250-no-cpg.zip", "import flight.csv --districts cp1250-no-cpg.zip"):
        for flag in ("", "--encoding cp1250"):
            scenario, said = run("shapefile-encoding", f"{line} {flag}")
            assert list(residents(scenario)) == ["Łęgi", "Śródka", "Źródła"]
            assert ("(--encoding)" in said) == (not flag)


def test_districts_given_as_zones_are_a_question(run):
    scenario, said = run("districts-given-as-zones", "import flight.csv districts.geojson")
    assert scenario is None and "use --districts districts.geojson" in said
    for files in ("flight.csv", "flight.csv districts.geojson"):
        scenario, _ = run("districts-given-as-zones", f"import {files} --districts districts.geojson")
        assert residents(scenario) == WARDS and not scenario.geometry.zones


def test_ranges_of_hours(run):
    scenario, said = run("hour-ranges", "import demand.csv")
    assert by_hour(scenario) == {8: 4, 9: 6, 17: 2}
    assert "trips 12 over 9 h" in said and "busiest hour 6 from 09:00" in said


@pytest.mark.parametrize(
    ("folder", "arguments", "flights"),
    [
        ("count-dot-thousands", "demand.csv", 1_550),
        ("count-on-lines", "flows.geojson", 10),
        ("count-on-lines", "flows.geojson --column count=trips", 10),
        ("count-not-noticed", "parcels.csv --column count=parcels", 21),
        ("city-saint-and-mount", "demand.csv", 4),
    ],
)
def test_the_trips_are_counted(run, folder, arguments, flights):
    assert len(run(folder, f"import {arguments}")[0].flights) == flights


def test_a_column_that_may_count_trips_is_a_question(run):
    scenario, said = run("count-not-noticed", "import parcels.csv")
    assert len(scenario.flights) == 2 and "'parcels' (7, 14); to read it, use --column count=parcels" in said


def test_counts_fill_their_period(run):
    monthly = run("count-period", "import monthly.csv")[0].flights
    assert len(monthly) == 240 and max(flight.departure for flight in monthly) // 1440 == 29
    assert by_hour(run("count-period", "import two-hourly.csv")[0]) == dict.fromkeys(range(8, 14), 4)
    assert by_hour(run("count-period", "import weekdays.csv")[0]) == {8: 4, 24 + 8: 6}
    assert by_hour(run("count-not-noticed", "import hours-across.csv")[0]) == {8: 6, 9: 6, 10: 8}


def test_orders_ask_for_their_depot_and_then_fly_from_it(run):
    scenario, said = run("orders-as-one-track", "import orders.csv")
    assert scenario is None and "no origin or depot" in said and "--depot" in said
    for depot, name, position in (("45.76,4.84", "Depot", (45.76, 4.84)), ("Bron", "Bron", (45.74, 4.91))):
        scenario, _ = run("orders-as-one-track", f"import orders.csv --depot {depot}")
        flights = [(flight.id, flight.origin, flight.departure) for flight in scenario.flights]
        assert flights == [("A1", name, 0), ("A2", name, 7), ("A3", name, 15), ("A4", name, 21)]
        assert degrees(scenario, name) == position


def test_trips_between_districts(run):
    scenario, _ = run("trips-between-districts", "import demand.csv --districts districts.geojson")
    assert ends(scenario) == {("Clifton", "Newton"): 4, ("Newton", "Milton"): 6, ("Milton", "Clifton"): 2}
    pads = scenario.geometry.vertiports
    assert districts_at(scenario.geometry, list(pads.values())) == list(pads)


@pytest.mark.parametrize("flag", ["", "--sheet flows"])
def test_a_sheet_of_places_beside_a_sheet_of_flows(run, flag):
    scenario, _ = run("places-and-flows-sheets", f"import demand.xlsx {flag}")
    assert ends(scenario) == {("Hub", "Clinic"): 4, ("Hub", "School"): 6}
    assert degrees(scenario, "Clinic") == (45.79, 4.88)


def test_a_matrix(run):
    trips = ends(run("od-matrix", "import matrix.csv")[0])
    assert (trips.total(), trips["Lyon", "Écully"], trips["Écully", "Lyon"]) == (21, 6, 5)


@pytest.mark.parametrize(
    ("folder", "name", "position"),
    [
        ("town-old-name-of-neighbour", "Falmouth, ME", (43.73, -70.24)),
        ("town-country-column", "Waterloo", (43.47, -80.52)),
    ],
)
def test_the_town_that_a_table_means(run, folder, name, position):
    # Cambridge is too far from Waterloo for the usual battery.
    scenario, _ = run(folder, "import demand.csv --battery 0")
    assert len(scenario.flights) == 4 and degrees(scenario, name) == position


def test_a_province_is_understood_and_a_missing_town_is_named(run):
    scenario, said = run("town-with-province", "import demand.csv")
    assert scenario is None and "no town called 'North York' is known in ON" in said
    assert "Toronto, Canada (43.7" in said


@pytest.mark.parametrize(
    ("folder", "centres"),
    [
        ("city-saint-and-mount", [(48.94, 2.35), (40.91, -73.84), (38.63, -90.20), (47.28, -2.22)]),
        ("city-uk-nation", [(53.23, -4.13)]),
        ("position-sign-and-letter", [(-34.60, -58.38)]),
    ],
)
def test_the_city_that_a_name_means(folder, centres):
    cities = (find_city(name)[0] for name in (MISREADS / folder / "names.txt").read_text().splitlines())
    assert [(round(city.latitude, 2), round(city.longitude, 2)) for city in cities] == centres


def test_points_with_a_buffer_are_circles(run):
    scenario, _ = run("zone-points-with-buffer", "import flight.csv airfields.geojson")
    areas = [shape_of(zone.polygons).area / 1e6 for zone in scenario.geometry.zones]
    assert len(scenario.flights) == 1 and areas == pytest.approx([3.14], abs=0.02)
    assert len(scenario.flights[0].trajectory) > 6


@pytest.mark.parametrize(
    "flags", ["--sheet flows", "--depot 45.7,4.8", "--column sector=trips", "--district-column name=x"]
)
def test_a_flag_with_no_use_is_refused(run, flags):
    scenario, said = run("hour-ranges", f"import demand.csv {flags}")
    assert scenario is None and flags.split()[0] in said


@pytest.mark.parametrize("flag", ["--ground 170", "--polygons zones", "--unit speed=kt", "--repeat-for 30"])
def test_a_needless_flag_is_named(run, flag):
    said = run("hour-ranges", f"import demand.csv {flag}")[1]
    assert f"no effect ({flag.split()[0]}" in said or "no interval is given (--repeat)" in said


def test_an_encoding_with_no_file_is_refused(run):
    assert "--encoding: needs a file" in run("hour-ranges", "generate --encoding cp1250")[1]


def test_districts_that_were_searched_are_named_and_not_advised(run, tmp_path):
    (tmp_path / "other.csv").write_text("origin,destination,trips\nQx,Zy,3\n")
    scenario, said = run("trips-between-districts", "import other.csv --districts districts.geojson")
    assert scenario is None and "nor a place in districts.geojson" in said and "--districts" not in said
