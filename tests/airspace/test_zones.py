"""The sectors that a zone closes."""

import pytest

from tfmp.airspace.zones import closures, sectors_touched
from tfmp.model import Grid, InputError, Zone
from tfmp.model.limits import LAST_STEP

GRID = Grid(latitude=43.6, longitude=1.44, columns=5, rows=5, layers=1)


def square(low, high):
    return (low, low), (high, low), (high, high), (low, high)


def zone(*rings, **fields):
    return Zone(name="Z", polygons=[rings], **fields)


def test_a_shared_edge_is_not_enough_but_a_metre_is():
    assert sectors_touched(zone(square(1000, 2000)), GRID) == ["x1y1z0"]
    assert len(sectors_touched(zone(square(1000, 2001)), GRID)) == 4


def test_a_hole_and_what_is_off_the_grid_close_nothing():
    touched = sectors_touched(zone(square(-9000, 9000), square(1900, 3100)), GRID)
    assert len(touched) == 24
    assert "x2y2z0" not in touched
    assert sectors_touched(zone(square(6000, 7000)), GRID) == []


def test_crossed_and_degenerate_outlines():
    bow_tie = (100, 100), (1900, 900), (1900, 100), (100, 900)
    assert sectors_touched(zone(bow_tie), GRID) == ["x0y0z0", "x1y0z0"]
    assert sectors_touched(zone(bow_tie[:2]), GRID) == []


@pytest.mark.parametrize(("floor", "ceiling", "layers"), [(0, 65, "0"), (0, 66, "01"), (65, None, "12")])
def test_heights_choose_the_layers(floor, ceiling, layers):
    tall = zone(square(100, 900), floor_metres=floor, ceiling_metres=ceiling)
    assert sectors_touched(tall, GRID.replace(layers=3)) == [f"x0y0z{layer}" for layer in layers]


def test_each_sector_and_window_is_closed_once():
    always, twice = zone(square(100, 900)), zone(square(200, 800), windows=[(5, 10), (20, 25)])
    changes = closures([always, twice, always], GRID)
    assert [(c.start, c.end, c.capacity) for c in changes] == [(0, LAST_STEP, 0), (5, 10, 0), (20, 25, 0)]


def test_too_many_closures_are_refused():
    with pytest.raises(InputError, match="use larger sectors"):
        closures([zone(square(0, 1e5))], GRID.replace(columns=100, rows=100, layers=100))
