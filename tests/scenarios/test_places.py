"""The projection, and the names on the map."""

import pytest

from tfmp.airspace.projection import to_degrees, to_metres
from tfmp.model import Grid
from tfmp.scenarios.places import nearest_town, places_on

GRID = Grid(latitude=43.6048, longitude=1.4428, columns=16, rows=14, layers=1)


def test_the_centre_is_the_middle_and_a_minute_of_latitude_a_nautical_mile():
    east, north = to_metres(GRID, [43.6048, 43.6048 + 1 / 60], [1.4428, 1.4428])
    assert [*east, *north] == pytest.approx([8000, 8000, 7000, 7000 + 1852], abs=1)


def test_degrees_and_metres_are_inverses():
    assert to_metres(GRID, *to_degrees(GRID, 123, 13_456)) == pytest.approx((123, 13_456), abs=1e-3)


def test_places_are_the_main_ones_on_the_grid():
    kinds = {place.name: place.kind for place in places_on(GRID)}
    assert (kinds["Toulouse centre"], kinds["Toulouse-Blagnac Airport"]) == ("town", "airport")
    assert places_on(GRID.replace(latitude=-40, longitude=-130)) == ()


def test_a_city_is_its_centre_among_its_districts_and_whole_on_a_regions_map():
    vienna = GRID.replace(latitude=48.2, longitude=16.37)
    assert {"Vienna centre", "Favoriten"} < {place.name for place in places_on(vienna)}
    assert "Vienna" in {place.name for place in places_on(vienna.replace(cell_metres=10_000))}


def test_the_nearest_town():
    name, metres = nearest_town(43.604, 1.444)
    assert name == "Toulouse"
    assert metres < 1000
    assert nearest_town(-40, -130)[1] > 1_000_000
