"""Sectors, closures and times in people's words."""

from datetime import datetime

import pytest

from tests.samples import closure, queue
from tfmp.model import Geometry, Grid, Place, limits
from tfmp.scenarios.clock import clock, period
from tfmp.scenarios.naming import labels, place_name
from tfmp.scenarios.places import places_on
from tfmp.scenarios.restrictions import restrictions

GRID = Grid(latitude=0, longitude=0, columns=9, rows=9, layers=2)
TOWN = Geometry(grid=GRID, places=[Place(name="Ash", kind="town", position=(4500, 4000))])


@pytest.mark.parametrize(
    ("geometry", "resource", "name"),
    [
        (TOWN, "x4y4z0", "near Ash, lower layer"),
        (TOWN, "x8y3z1", "4 km east of Ash, upper layer"),
        (TOWN.replace(grid=GRID.replace(layers=5)), "x4y4z1", "near Ash, 65 to 130 m up"),
        (Geometry(grid=GRID.replace(layers=1)), "x4y0z0", "4 km south of the map's centre"),
        (TOWN, "A", "in sector A"),
        (None, "x4y4z0", "in sector x4y4z0"),
        (None, ("arrival", "Depot"), "at the landing pad of Depot"),
    ],
)
def test_where_a_resource_is(geometry, resource, name):
    assert place_name(queue(1, geometry=geometry), resource) == name


def test_toulouse_and_an_imported_city_have_real_names(city):
    assert place_name(city, "x12y7z0") == "near Balma, lower layer"
    vienna = Grid(latitude=48.2085, longitude=16.372, columns=15, rows=15, layers=1)
    case = queue(1, geometry=Geometry(grid=vienna, places=places_on(vienna)))
    assert place_name(case, "x7y7z0") == "near Vienna centre"


def test_no_two_rows_share_a_label(city):
    pair = labels(queue(1, geometry=TOWN), [("sector", "x4y4z0"), ("sector", "x4y3z0")])
    assert list(pair.values()) == ["Just north of Ash, lower layer", "Just south of Ash, lower layer"]
    sectors = [("sector", Grid.sector(x, y, z)) for x in range(16) for y in range(14) for z in range(2)]
    assert len(set(labels(city, sectors).values())) == len(sectors)


def test_times_follow_the_users_clock():
    timed = queue(1, step_seconds=30, geometry=TOWN.replace(start_time=datetime(2025, 6, 1, 23, 30)))
    assert [clock(timed, step) for step in (0, 1, 60)] == ["23:30", "23:30:30", "00:00 on 2 Jun"]
    assert period(queue(1, step_seconds=30), 1, 40) == "from minute 0.5 to 20"


def test_closures_are_gathered_by_their_hours():
    changes = [closure("x4y4z0", 5, 9), closure("x4y3z0", 5, 9), closure("x4y4z1", 0, limits.LAST_STEP, 2)]
    case = queue(1, geometry=TOWN, capacity_changes=changes)
    assert [limit.words(case) for limit in restrictions(case)] == [
        "2 sectors centred near Ash: closed from minute 5 to 9",
        "Near Ash, upper layer: room for 2 at all times",
    ]
