import csv
import io
import json

import pytest
from openpyxl import load_workbook

from tests.samples import flight, linear, queue, scenario, slow_then_quick
from tfmp import InputError, RouteOption, solve
from tfmp.analysis.exports import routes_geojson, schedule_csv, schedule_excel
from tfmp.model import Geometry, Grid, Plan
from tfmp.model.checks.gate import checked_result

NAMES = ["=1+1", "<b>x</b>", "![a](b)", "@a", "#N/A", "007", 'é,"\nx']
MAP = Geometry(grid=Grid(latitude=43.6, longitude=1.4, columns=1, rows=3, layers=2))


def with_result(case):
    return case, solve(case, linear())


def csv_rows(case, result):
    return list(csv.DictReader(io.StringIO(schedule_csv(case, result).decode("utf-8-sig"), newline="")))


def workbook(case, result):
    return load_workbook(io.BytesIO(schedule_excel(case, result)))


def features(case, result):
    return json.loads(routes_geojson(case, result))["features"]


@pytest.fixture(scope="module")
def odd_names():
    flights = (flight(name, k, "A", operator=name) for k, name in enumerate(NAMES))
    return with_result(scenario(*flights, name="=2+2", geometry=MAP))


def test_csv_gives_minutes():
    slow, _ = csv_rows(*with_result(slow_then_quick(step_seconds=30)))
    assert [slow[f"{name} (min)"] for name in ("Requested", "Departure", "Arrival")] == ["0", "1", "3"]


def test_names_stay_text_in_csv(odd_names):
    rows = csv_rows(*odd_names)
    defused = ["'=1+1", "<b>x</b>", "![a](b)", "'@a", *NAMES[4:]]
    assert [row["Flight"] for row in rows] == [row["Operator"] for row in rows] == defused


def test_names_stay_text_in_excel(odd_names):
    book = workbook(*odd_names)
    for title in ("Flights", "Sectors", "Operators"):
        assert sorted(cell.value for cell in book[title]["A"][1:]) == sorted(NAMES)
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type in "fe"]


def test_names_stay_text_in_geojson(odd_names):
    assert [feature["properties"]["Operator"] for feature in features(*odd_names)] == NAMES


def test_a_character_that_excel_forbids_is_replaced():
    assert workbook(*with_result(scenario(flight("a\x07", 0, "A"))))["Flights"]["A2"].value == "a\ufffd"


def test_the_workbook_adds_up(city, solved):
    book = workbook(city, solved)
    delay = sum(cell.value for cell in book["Flights"]["C"][1:])
    assert delay == dict(book["Summary"].values)["Total delay (min)"] == solved.totals.total_delay
    assert book["Sectors"].max_row - 1 == sum(len(request.route) for request in city.flights)


def test_geojson_shows_the_route_as_flown_longitude_first():
    higher = RouteOption(route=[("x0y1z1", 1), ("x0y2z1", 1)])
    case = scenario(flight("F", 0, ["x0y1z0", "x0y2z0"], alternatives=[higher]), geometry=MAP)
    (feature,) = features(case, checked_result(case, linear(reroute=True), {"F": Plan(1, (0, 1, 2))}))
    start, *_, end = feature["geometry"]["coordinates"]
    assert (start, end) == ([1.4, 43.6, 97.5], pytest.approx([1.4, 43.609, 97.5], abs=1e-4))
    assert feature["properties"]["Rerouted"] is True


def test_geojson_needs_geometry():
    with pytest.raises(InputError, match="no geometry"):
        routes_geojson(*with_result(queue(1)))


def test_no_flights_export_as_empty_tables():
    empty = with_result(queue(0, geometry=MAP))
    assert csv_rows(*empty) == features(*empty) == [] and workbook(*empty)["Flights"].max_row == 1
